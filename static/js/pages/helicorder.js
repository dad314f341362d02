/** A channel's day, line under line. The server sends each pixel's least and greatest sample, by the hour. */

import { byId, element, pageData } from "../dom.js";
import { fetchPacked } from "../http.js";
import { gettext, interpolate, ngettext } from "../i18n.js";
import { clamp, clock, multiples, utc } from "../numbers.js";
import { gestures, label, line, Surface } from "../surface.js";
import { colour } from "../theme.js";

const [HOUR, DAY] = [3600, 86400];
const MARGIN = { left: 44, right: 10, top: 12, bottom: 34 };
const NOISE_SHARE = 0.35; // of the distance between lines, taken by a usual pixel at gain 1
const CLIP_LINES = 3;
const BROWSED_S = 120;

const { start_s: start, hours, events } = pageData("state");
const [drum, form] = [byId("drum"), byId("choices")];
const fields = form.elements;
const lineSeconds = 60 * fields.minutes.value;
const [lineCount, linesAnHour] = [DAY / lineSeconds, HOUR / lineSeconds];
const query = () => new URLSearchParams(new FormData(form));
const asked = Object.fromEntries(query());

/** By line: `lows` and `highs` about its own middle. By hour: its gaps. */
const loaded = { columns: 0, lines: [], gaps: new Map(), swing: 1 };
let gain = Number(asked.gain);

const surface = new Surface(drum.querySelector("canvas"), paint);
const width = () => surface.width - MARGIN.left - MARGIN.right;
const spacing = () => (surface.height - MARGIN.top - MARGIN.bottom) / lineCount;
const yOf = (row) => MARGIN.top + (row + 0.5) * spacing();
const xOf = (seconds) => MARGIN.left + (width() * seconds) / lineSeconds;

function timeAt(x, y) {
  const [share, row] = [(x - MARGIN.left) / width(), Math.floor((y - MARGIN.top) / spacing())];
  return share < 0 || share > 1 || row < 0 || row >= lineCount ? null : start + (row + share) * lineSeconds;
}

function median(values) {
  const sorted = Float32Array.from(values)
    .filter((each) => !Number.isNaN(each))
    .sort();
  return sorted[sorted.length >> 1];
}

function centred(lows, highs) {
  const middle = median(lows.map((low, at) => (low + highs[at]) / 2));
  const swing = median(lows.map((low, at) => highs[at] - low));
  return { lows: lows.map((each) => each - middle), highs: highs.map((each) => each - middle), swing };
}

async function loadHour(hour, columns) {
  const count = columns * linesAnHour;
  const wanted = { channel: asked.channel, filter: asked.filter, start_s: start + hour * HOUR, columns: count };
  const { header, next } = await fetchPacked(`${drum.dataset.hour}?${new URLSearchParams(wanted)}`);
  if (columns !== loaded.columns) return;
  const bounds = [next(count), next(count)];
  for (let part = 0; part < linesAnHour; part++) {
    const own = bounds.map((each) => each.subarray(part * columns, (part + 1) * columns));
    loaded.lines[hour * linesAnHour + part] = centred(...own);
  }
  loaded.gaps.set(hour, header.gaps_s);
  loaded.swing = median(loaded.lines.flatMap((each) => each.swing || Number.NaN)) ?? 1;
  surface.invalidate();
}

/** Two hours at a time, which leaves the server free for others. */
async function load() {
  const columns = clamp(Math.round(width() * surface.ratio), 100, 8000);
  if (columns === loaded.columns) return;
  loaded.columns = columns;
  delete drum.dataset.ready;
  const waiting = [...hours];
  const work = async () => {
    while (waiting.length && columns === loaded.columns) {
      await loadHour(waiting.shift(), columns).catch((error) => {
        Object.assign(byId("problem"), { hidden: false, textContent: error.message });
      });
    }
  };
  await Promise.all([work(), work()]);
  if (columns !== loaded.columns) return;
  surface.draw();
  drum.dataset.ready = "";
}

function paintGaps(pen) {
  pen.fillStyle = colour("gap");
  for (let row = 0; row < lineCount; row++) {
    const [hour, first] = [Math.floor(row / linesAnHour), start + row * lineSeconds];
    for (const gap of hours.includes(hour) ? (loaded.gaps.get(hour) ?? []) : [[start, start + DAY]]) {
      const [from, to] = gap.map((time) => xOf(clamp(time - first, 0, lineSeconds)));
      const [top, bottom] = [row - 0.5, row + 0.5].map((each) => Math.round(yOf(each)));
      if (to > from) pen.fillRect(from, top, Math.max(to - from, 2), bottom - top);
    }
  }
}

function paintAxes(pen) {
  const bottom = surface.height - MARGIN.bottom;
  for (const seconds of multiples(0, lineSeconds, lineSeconds > 900 ? 300 : 60)) {
    const x = Math.round(xOf(seconds)) + 0.5;
    line(pen, x, MARGIN.top, x, bottom + 3, colour("line"));
    label(pen, String(seconds / 60), x, bottom + 11, colour("muted"), "center");
  }
  label(
    pen,
    gettext("Minutes after the start of the line (UTC)"),
    xOf(lineSeconds / 2),
    bottom + 26,
    colour("muted"),
    "center",
  );
  for (let hour = 0; hour < 24; hour++) {
    label(pen, clock(hour * HOUR).slice(0, 5), MARGIN.left - 6, yOf(hour * linesAnHour), colour("muted"), "right");
  }
}

function paint(pen) {
  paintGaps(pen);
  paintAxes(pen);
  const [scale, limit] = [(gain * NOISE_SHARE * spacing()) / loaded.swing, CLIP_LINES * spacing()];
  loaded.lines.forEach(({ lows, highs }, row) => {
    const [middle, step] = [yOf(row), width() / lows.length];
    pen.fillStyle = colour(row % 2 ? "accent" : "trace");
    for (let column = 0; column < lows.length; column++) {
      if (Number.isNaN(lows[column])) continue;
      const top = middle - clamp(highs[column] * scale, -limit, limit);
      const bottom = middle - clamp(lows[column] * scale, -limit, limit);
      pen.fillRect(MARGIN.left + column * step, top - 0.4, step, bottom - top + 0.8);
    }
  });
  const apart = Number((spacing() / scale).toPrecision(2));
  const text = ngettext("lines are %(count)s count apart", "lines are %(count)s counts apart", apart);
  byId("scale").textContent = loaded.lines.length ? `· ${interpolate(text, { count: apart })}` : "";
}

const marks = events.map(({ name, time_s, url }) =>
  element("a", {
    href: url,
    title: `${name}, ${clock(time_s)}`,
    ariaLabel: interpolate(gettext("Event %(name)s"), { name }),
  }),
);
byId("marks").append(...marks);

let resizing;
new ResizeObserver(() => {
  events.forEach(({ time_s }, index) => {
    const [row, seconds] = [Math.floor((time_s - start) / lineSeconds), (time_s - start) % lineSeconds];
    Object.assign(marks[index].style, { left: `${xOf(seconds)}px`, top: `${yOf(row) - 2}px` });
  });
  clearTimeout(resizing);
  resizing = setTimeout(load, loaded.columns ? 300 : 0);
}).observe(surface.canvas);

gestures(surface.canvas, {
  hover: (x, y) => byId("pointed").replaceChildren(timeAt(x, y) === null ? "" : `${clock(timeAt(x, y))} ·`),
  leave: () => byId("pointed").replaceChildren(),
  click(x, y) {
    if (timeAt(x, y) === null) return;
    const window = { start: utc(timeAt(x, y) - BROWSED_S / 4), length_s: BROWSED_S };
    location.assign(`${drum.dataset.browse}?${new URLSearchParams(window)}`);
  },
});

function setGain(value) {
  gain = Number(clamp(value || gain, 0.001, 1000).toPrecision(4));
  fields.gain.value = gain;
  history.replaceState(null, "", `?${query()}`);
  surface.invalidate();
}

/** The form stays as it is, so that it is still true if the reader comes back to this page. */
function go(name, value) {
  if (value) location.search = new URLSearchParams({ ...asked, gain, [name]: value });
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("change", ({ target }) => {
  if (target === fields.gain) return setGain(target.valueAsNumber);
  go(target.name, target.value);
  target.value = asked[target.name];
});
for (const button of [byId("before"), byId("after")]) {
  button.addEventListener("click", () => go("day", button.dataset.day));
}

const dayAfter = (days) => utc(start + days * DAY).slice(0, 10);
const optionAfter = ({ options, selectedIndex }, step) =>
  [...options].at((selectedIndex + step) % options.length).value;
const KEYS = {
  ArrowLeft: (shift) => go("day", shift ? byId("before").dataset.day : dayAfter(-1)),
  ArrowRight: (shift) => go("day", shift ? byId("after").dataset.day : dayAfter(1)),
  ArrowUp: () => go("channel", optionAfter(fields.channel, -1)),
  ArrowDown: () => go("channel", optionAfter(fields.channel, 1)),
  "+": () => setGain(2 * gain),
  "=": () => setGain(2 * gain),
  "-": () => setGain(gain / 2),
  f: () => go("filter", optionAfter(fields.filter, 1)),
  F: () => go("filter", optionAfter(fields.filter, -1)),
};
addEventListener("keydown", (event) => {
  if (event.target.matches("input, select") || event.ctrlKey || event.metaKey || event.altKey) return;
  if (!Object.hasOwn(KEYS, event.key)) return;
  event.preventDefault();
  KEYS[event.key](event.shiftKey);
});
