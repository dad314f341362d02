/** The stations on screen, and their traces as recorded, rotated and filtered. */

import { fetchPacked } from "../http.js";
import { gettext } from "../i18n.js";
import { filtered } from "../signal/filter.js";
import { axis, mixed, mixFor } from "../signal/rotation.js";
import { roughOnset } from "../signal/series.js";

const ORIENTATIONS = { Z: [0, -90], N: [0, 0], E: [90, 0] };
const ORDER = "Z3NR1ET2";

export const sameStation = (a, b) => a.station === b.station && (a.network === b.network || !a.network || !b.network);

/** @typedef {{name: string, channel: string, location: string, segments: import("../signal/series.js").Segment[]}} Trace */

export class Station {
  /** The channels of each sensor, by location and the first letters of their codes. */
  instruments = new Map();
  instrument = "";
  #cache = new Map();
  #onset;

  constructor(network, station) {
    Object.assign(this, { network, station, key: `${network}.${station}` });
  }

  get channels() {
    return this.instruments.get(this.instrument) ?? [];
  }

  get onset() {
    if (this.#onset === undefined) this.#onset = roughOnset(this.channels[0]?.segments ?? []);
    return this.#onset;
  }

  add({ location, channel: code, start_s, sample_rate_hz, mean, azimuth_deg, dip_deg, sensitivity }, samples) {
    const name = `${location}.${code.slice(0, -1)}`;
    if (!this.instruments.has(name)) this.instruments.set(name, []);
    const channels = this.instruments.get(name);
    if (!channels.some((channel) => channel.code === code)) {
      const usual = ORIENTATIONS[code.at(-1)] ?? [null, null];
      const dip = dip_deg ?? usual[1];
      channels.push({
        code,
        location,
        sensitivity,
        dip,
        azimuth: azimuth_deg ?? (Math.abs(dip) === 90 ? 0 : usual[0]),
        segments: [],
      });
      const rank = (channel) => (Math.abs(channel.dip) > 60 ? -1 : ORDER.indexOf(channel.code.at(-1)));
      channels.sort((a, b) => rank(a) - rank(b));
    }
    channels
      .find((channel) => channel.code === code)
      .segments.push({ start: start_s, rate: sample_rate_hz, samples, mean });
  }

  /** Prefer a seismometer to an accelerometer, then three components, then the higher rate. */
  chooseInstrument() {
    const preference = ([name, channels]) =>
      (/\..[HLP]$/.test(name) ? 1e7 : 0) + 1e6 * Math.min(channels.length, 3) + channels[0].segments[0].rate;
    this.instrument = [...this.instruments].sort((a, b) => preference(b) - preference(a))[0]?.[0] ?? "";
  }

  /**
   * One component, as it is drawn.
   * @param {number} index @param {"raw" | "ZNE" | "ZRT"} rotation @param {?import("../signal/filter.js").Band} band
   * @returns {Trace | undefined}
   */
  trace(index, rotation, band) {
    if (!this.channels[index]) return undefined;
    const backAzimuth = rotation === "ZRT" && index ? Math.round(this.backAzimuth ?? -1) : 0;
    const cacheKey = JSON.stringify([this.instrument, rotation, backAzimuth, band]);
    if (this.#cache.get(index)?.cacheKey !== cacheKey) {
      const trace = this.#rotated(index, rotation, backAzimuth);
      if (band)
        trace.segments = trace.segments.map(({ start, rate, samples }) => ({
          start,
          rate,
          samples: filtered(samples, rate, band),
        }));
      this.#cache.set(index, { cacheKey, trace });
    }
    return this.#cache.get(index).trace;
  }

  #rotated(index, rotation, backAzimuth) {
    const { code, location, dip, segments } = this.channels[index];
    const recorded = { name: code, channel: code, location, segments };
    const azimuths = rotation === "ZRT" ? [0, backAzimuth + 180, backAzimuth + 270] : [0, 0, 90];
    const shares =
      rotation !== "raw" && backAzimuth >= 0 && mixFor(this.channels, axis(azimuths[index] ?? 0, index ? 0 : -90));
    if (shares)
      return { ...recorded, name: code.slice(0, -1) + rotation[index], segments: mixed(this.channels, shares) };
    // A vertical that points down is turned over, so that up on screen is always the ground going up.
    if (dip > 60) return { ...recorded, name: `${code} × −1`, segments: mixed([this.channels[index]], [-1]) };
    if (rotation !== "raw" && index)
      recorded.note =
        backAzimuth < 0 ? gettext("not rotated: no location") : gettext("not rotated: orientations unknown");
    return recorded;
  }
}

/** The stations that have samples in a window. */
export async function loadStations(base, [start, end]) {
  const { header, next } = await fetchPacked(`${base}_/samples?start_s=${start}&end_s=${end}`);
  const stations = new Map();
  for (const segment of header) {
    const key = `${segment.network}.${segment.station}`;
    if (!stations.has(key)) stations.set(key, new Station(segment.network, segment.station));
    stations.get(key).add(segment, next(segment.count));
  }
  for (const station of stations.values()) station.chooseInstrument();
  return [...stations.values()];
}
