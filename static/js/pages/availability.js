/** The time axis over the availability bars, and their gestures and keys. */

import { byId, element } from "../dom.js";
import { clamp, multiples, roundStep, utc } from "../numbers.js";
import { gestures } from "../surface.js";

const DAY = 86400;
const STEPS = [1, 5, 15, 60, 300, 900, 1800, 3600, 3 * 3600, 6 * 3600, 12 * 3600, DAY];
const table = byId("bars");
const [start, end] = [table.dataset.start, table.dataset.end].map(Number);
const bars = table.querySelectorAll(".coverage");

function drawTicks() {
  const width = bars[0].clientWidth;
  const minStep = ((end - start) * 90) / width;
  const step = STEPS.find((seconds) => seconds >= minStep) ?? DAY * roundStep(minStep / DAY);
  const inset = bars[0].getBoundingClientRect().left - byId("ticks").getBoundingClientRect().left;
  const ticks = multiples(start, end - 0.7 * minStep, step).map((time) => {
    const tick = element("span", {}, time % DAY ? utc(time).slice(11, step < 60 ? 19 : 16) : utc(time).slice(0, 10));
    tick.style.left = `${inset + (width * (time - start)) / (end - start)}px`;
    return tick;
  });
  byId("ticks").replaceChildren(...ticks);
}
new ResizeObserver(drawTicks).observe(bars[0]);

for (const bar of bars) {
  const { channel } = bar.closest("tr").dataset;
  const timeAt = (x) => start + (end - start) * clamp(x / bar.clientWidth, 0, 1);
  const showTime = (x) => byId("pointed").replaceChildren(`${utc(timeAt(x))} ·`);
  const dragRange = (from) => {
    const shade = element("i");
    let to = from;
    return {
      move(x) {
        to = clamp(x, 0, bar.clientWidth);
        Object.assign(shade.style, { left: `${Math.min(from, to)}px`, width: `${Math.abs(to - from)}px` });
        bar.append(shade);
        showTime(x);
      },
      end() {
        shade.remove();
        const first = Math.floor(timeAt(Math.min(from, to)));
        const last = Math.ceil(timeAt(Math.max(from, to)));
        location.search = new URLSearchParams({ start: utc(first), end: utc(last), channel });
      },
    };
  };
  const open = (x) => {
    const day = utc(Math.floor(timeAt(x))).slice(0, 10);
    location.assign(`${table.dataset.helicorder}?${new URLSearchParams({ channel, day })}`);
  };
  gestures(bar, { press: dragRange, hover: showTime, click: open, leave: () => byId("pointed").replaceChildren() });
}

table.querySelector(".chosen").scrollIntoView({ block: "nearest" });

addEventListener("keydown", (event) => {
  if (event.target.matches("input") || event.ctrlKey || event.metaKey || event.altKey) return;
  [...document.querySelectorAll("[data-keys]")]
    .find((control) => control.dataset.keys.split(" ").includes(event.key))
    ?.click();
});
