/** A channel's day, line under line. The server sends each pixel's minimum and maximum sample, an hour at a time. */

import { byId, element, pageData } from "../dom.js";
import { fetchPacked } from "../http.js";
import { gettext, interpolate, ngettext } from "../i18n.js";
import { clamp, clock, multiples, utc } from "../numbers.js";
import { gestures, label, line, Surface } from "../surface.js";
import { colour } from "../theme.js";

const HOUR = 3600;
const DAY = 86400;
const MARGIN = { left: 44, right: 10, top: 12, bottom: 34 };
const NOISE_SHARE = 0.35; // the median peak-to-peak amplitude at gain 1, as a share of the line spacing
const CLIP_LINES = 3;
const BROWSED_S = 120;

const { start_s: start, hours, events } = pageData("state");
const drum = byId("drum");
const form = byId("choices");
const fields = form.elements;
const lineSeconds = 60 * fields.minutes.value;
const lineCount = DAY / lineSeconds;
const linesAnHour = HOUR / lineSeconds;
const query = () => new URLSearchParams(new FormData(form));
const requested = Object.fromEntries(query());

/** `lines` holds the `lows` and `highs` of each line, about its median. `gaps` holds the gaps of each hour. */
const loaded = { columns: 0, lines: [], gaps: new Map(), peakToPeak: 1 };
let gain = Number(requested.gain);

const surface = new Surface(drum.querySelector("canvas"), paint);
const width = () => surface.width - MARGIN.left - MARGIN.right;
const spacing = () => (surface.height - MARGIN.top - MARGIN.bottom) / lineCount;
const yOf = (row) => MARGIN.top + (row + 0.5) * spacing();
const xOf = (seconds) => MARGIN.left + (width() * seconds) / lineSeconds;

function timeAt(x, y) {
  const share = (x - MARGIN.left) / width();
  const row = Math.floor((y - MARGIN.top) / spacing());
  return share < 0 || share > 1 || row < 0 || row >= lineCount ? null : start + (row + share) * lineSeconds;
}

function median(values) {
  const sorted = Float32Array.from(values)
    .filter((value) => !Number.isNaN(value))
    .sort();
  return sorted[sorted.length >> 1];
}

function centred(lows, highs) {
  const middle = median(lows.map((low, index) => (low + highs[index]) / 2));
  const peakToPeak = median(lows.map((low, index) => highs[index] - low));
  return { lows: lows.map((low) => low - middle), highs: highs.map((high) => high - middle), peakToPeak };
}

async function loadHour(hour, columns) {
  const count = columns * linesAnHour;
  const wanted = { channel: requested.channel, filter: requested.filter, start_s: start + hour * HOUR, columns: count };
  const { header, next } = await fetchPacked(`${drum.dataset.hour}?${new URLSearchParams(wanted)}`);
  if (columns !== loaded.columns) return;
  const bounds = [next(count), next(count)];
  for (let part = 0; part < linesAnHour; part++) {
    const lineBounds = bounds.map((bound) => bound.subarray(part * columns, (part + 1) * columns));
    loaded.lines[hour * linesAnHour + part] = centred(...lineBounds);
  }
  loaded.gaps.set(hour, header.gaps_s);
  loaded.peakToPeak = median(loaded.lines.flatMap((trace) => trace.peakToPeak || Number.NaN)) ?? 1;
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

function paintGaps(context) {
  context.fillStyle = colour("gap");
  for (let row = 0; row < lineCount; row++) {
    const hour = Math.floor(row / linesAnHour);
    const first = start + row * lineSeconds;
    for (const gap of hours.includes(hour) ? (loaded.gaps.get(hour) ?? []) : [[start, start + DAY]]) {
      const [from, to] = gap.map((time) => xOf(clamp(time - first, 0, lineSeconds)));
      const [top, bottom] = [row - 0.5, row + 0.5].map((edge) => Math.round(yOf(edge)));
      if (to > from) context.fillRect(from, top, Math.max(to - from, 2), bottom - top);
    }
  }
}

function paintAxes(context) {
  const bottom = surface.height - MARGIN.bottom;
  for (const seconds of multiples(0, lineSeconds, lineSeconds > 900 ? 300 : 60)) {
    const x = Math.round(xOf(seconds)) + 0.5;
    line(context, x, MARGIN.top, x, bottom + 3, colour("line"));
    label(context, String(seconds / 60), x, bottom + 11, colour("muted"), "center");
  }
  label(
    context,
    gettext("Minutes after the start of the line (UTC)"),
    xOf(lineSeconds / 2),
    bottom + 26,
    colour("muted"),
    "center",
  );
  for (let hour = 0; hour < 24; hour++) {
    label(context, clock(hour * HOUR).slice(0, 5), MARGIN.left - 6, yOf(hour * linesAnHour), colour("muted"), "right");
  }
}

function paint(context) {
  paintGaps(context);
  paintAxes(context);
  const scale = (gain * NOISE_SHARE * spacing()) / loaded.peakToPeak;
  const limit = CLIP_LINES * spacing();
  loaded.lines.forEach(({ lows, highs }, row) => {
    const middle = yOf(row);
    const step = width() / lows.length;
    context.fillStyle = colour(row % 2 ? "accent" : "trace");
    for (let column = 0; column < lows.length; column++) {
      if (Number.isNaN(lows[column])) continue;
      const top = middle - clamp(highs[column] * scale, -limit, limit);
      const bottom = middle - clamp(lows[column] * scale, -limit, limit);
      context.fillRect(MARGIN.left + column * step, top - 0.4, step, bottom - top + 0.8);
    }
  });
  const countsPerLine = Number((spacing() / scale).toPrecision(2));
  const text = ngettext("lines are %(count)s count apart", "lines are %(count)s counts apart", countsPerLine);
  byId("scale").textContent = loaded.lines.length ? `· ${interpolate(text, { count: countsPerLine })}` : "";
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
    const row = Math.floor((time_s - start) / lineSeconds);
    const seconds = (time_s - start) % lineSeconds;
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
  if (value) location.search = new URLSearchParams({ ...requested, gain, [name]: value });
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("change", ({ target }) => {
  if (target === fields.gain) return setGain(target.valueAsNumber);
  go(target.name, target.value);
  target.value = requested[target.name];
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
