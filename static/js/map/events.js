/** A selection's events as columns, and how each is coloured and sized. */

import { fetchPacked } from "../http.js";
import { gettext, interpolate } from "../i18n.js";
import { clamp, utc } from "../numbers.js";
import { viridis } from "../theme.js";
import { categoryName } from "../vocabulary.js";
import { toY } from "./projection.js";

const SHADES = 64;
const UNKNOWN = [150, 150, 150];
// Okabe and Ito's colours, then two of Tol's.
const DISTINCT = ["0072b2", "e69f00", "009e73", "cc79a7", "d55e00", "56b4e9", "f0e442", "882255", "999933"].map((hex) =>
  hex.match(/../g).map((band) => Number.parseInt(band, 16)),
);

/** An event is an index into every column. What is unknown is NaN. */
export class Events {
  #names;

  /** What observatory/web/views/catalogue.py's map_points sends. */
  static async load(url, base) {
    return new Events(await fetchPacked(url), base);
  }

  constructor({ header, next }, base) {
    Object.assign(this, { base, count: header.count, labels: header.labels, stations: header.stations, columns: {} });
    this.#names = header.names;
    for (const [name, parts] of Object.entries(header.parts)) {
      let values = next(this.count);
      if (parts === 2) {
        const rest = next(this.count);
        values = new Float64Array(values);
        for (let at = 0; at < this.count; at++) values[at] += rest[at];
      }
      this.columns[name] = values;
    }
    const { longitude, latitude } = this.columns;
    // Longitudes run on past the date line if that keeps the events closer together.
    const [[west, east], around] = [span(longitude), longitude.map((each) => (each < 0 ? each + 360 : each))];
    const [from, to] = span(around);
    if (to - from < east - west - 1) this.columns.longitude = around;
    this.worldY = latitude.map(toY);
  }

  name(at) {
    if (typeof this.#names === "string") this.#names = this.#names.split("\x1f");
    return this.#names[at];
  }

  url(at) {
    return `${this.base}events/${this.columns.key[at]}/`;
  }

  /** Three places that span the epicentres, with the middle first. */
  corners() {
    const [[west, east], [south, north]] = [span(this.columns.longitude), span(this.columns.latitude)];
    if (west > east) return [];
    const shares = west === east && south === north ? [0.5] : [0.5, 0, 1];
    return shares.map((share) => ({
      longitude: west + share * (east - west),
      latitude: south + share * (north - south),
    }));
  }

  /** @returns {import("./view.js").Hit} */
  describe(at) {
    const { time, depth_km, magnitude } = this.columns;
    const [depth, size] = [depth_km[at].toFixed(1), magnitude[at].toFixed(1)];
    const lines = [this.name(at), `${utc(time[at], 1)} UTC`].filter(Boolean);
    if (depth !== "NaN") lines.push(interpolate(gettext("%(depth)s km deep"), { depth }));
    if (size !== "NaN") lines.push(`M ${size}`);
    return { url: this.url(at), text: lines.join("\n"), event: at };
  }
}

/** The least and the greatest of the known values, among those in a mask if there is one. */
export function span(values, mask) {
  let [low, high] = [Infinity, -Infinity];
  for (let at = 0; at < values.length; at++) {
    if (mask && !mask[at]) continue;
    if (values[at] < low) low = values[at];
    if (values[at] > high) high = values[at];
  }
  return [low, high];
}

/** The same without the last hundredth at each end, so that a few wild values do not flatten a scale. */
export function usualSpan(values) {
  const step = Math.ceil(values.length / 4000);
  const sample = [];
  for (let at = 0; at < values.length; at += step) if (!Number.isNaN(values[at])) sample.push(values[at]);
  const [sorted, spare] = [Float64Array.from(sample).sort(), Math.floor(sample.length / 100)];
  return sample.length ? [sorted[spare], sorted.at(-1 - spare)] : span(values);
}

function colouring(events, name) {
  const [values, labels, shades] = [events.columns[name], events.labels[name], new Uint8Array(events.count)];
  if (labels) {
    const counts = labels.map(() => 0);
    for (const each of values) if (each >= 0) counts[each]++;
    const commonest = [...labels.keys()].filter((at) => counts[at]).sort((a, b) => counts[b] - counts[a]);
    const kept = commonest.slice(0, DISTINCT.length).sort((a, b) => a - b);
    for (let at = 0; at < shades.length; at++) shades[at] = kept.indexOf(values[at]) + 1;
    const names = kept.map((at) => categoryName(name, labels[at]));
    return { shades, palette: [UNKNOWN, ...DISTINCT], names };
  }
  const [low, high] = usualSpan(values);
  const scale = (SHADES - 1) / (high - low || 1);
  for (let at = 0; at < shades.length; at++) shades[at] = 1.5 + clamp((values[at] - low) * scale, 0, SHADES - 1);
  const ramp = Array.from({ length: SHADES }, (_, step) => viridis(0.1 + (0.9 * step) / (SHADES - 1))); // its darkest is lost on a dark page
  return { shades, palette: [UNKNOWN, ...(name === "depth_km" ? ramp.reverse() : ramp)], ends: [low, high] };
}

function sizing(events, name) {
  const values = events.columns[name];
  const [least, most] = events.count > 5000 ? [1, 4.5] : events.count > 50 ? [2.2, 8] : [3.5, 10];
  const radii = new Float32Array(events.count).fill(least);
  const [low, high] = !values ? [0, 0] : name === "magnitude" ? span(values) : usualSpan(values);
  if (!(high > low)) return { radii };
  const top = name === "magnitude" ? Math.min(9, least * 1.6 ** (high - low)) : most * 0.7;
  const radiusOf = (value) => least * (top / least) ** clamp((value - low) / (high - low), 0, 1);
  for (let at = 0; at < radii.length; at++) if (values[at] > low) radii[at] = radiusOf(values[at]);
  return { radii, samples: [low, high].map((value) => [value, radiusOf(value)]) };
}

/** Each event's shade in a palette, where 0 is unknown, and its radius in pixels. */
export const lookOf = (events, colourBy, sizeBy) => ({
  colourBy,
  sizeBy,
  ...colouring(events, colourBy),
  ...sizing(events, sizeBy),
});
