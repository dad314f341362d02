/** What the analyst is looking at, and the edits that act on it. The panes draw from here. */

import { bearing } from "../map/projection.js";
import { clamp } from "../numbers.js";
import { segmentAt, snapped } from "../signal/series.js";
import { Station, sameStation } from "./stations.js";
import { Timeline } from "./timeline.js";

export const PRESETS = [
  [0.5, 2],
  [0.5, 5],
  [1, 10],
  [3, 8],
  [5, 10],
  [5, 20],
  [1, null],
  [3, null],
  [null, 5],
];

/** The settings that carry over from one event to the next. */
const REMEMBERED_SETTINGS = ["align", "rotation", "filtering", "band", "showSpectrum", "showSpectrogram"];

/** Sorts a station with no distance or arrival after all the others. */
const UNRANKED = 1e12;

/** Fires "change" when anything on screen may differ. */
export class PickerState extends EventTarget {
  /** @type {Station[]} */
  stations = [];
  /** @type {Station | undefined} */
  station;
  phase = "P";
  component = 0;
  align = "origin";
  rotation = "raw";
  filtering = false;
  band = { low: 1, high: 10, zeroPhase: false };
  showSpectrum = false;
  showSpectrogram = false;
  /** The pick that is being dragged, as {slot, time}. */
  dragged = null;
  /** @type {import("./live.js").LiveLocation | undefined} */
  live;
  /** @type {import("./amplitudes.js").Amplitudes | undefined} */
  amplitudes;
  #chosen;

  /** @param {object} setup what the server put in the page @param {import("./picks.js").PickStore} picks */
  constructor(setup, picks) {
    super();
    Object.assign(this, { setup, picks, window: setup.window_s });
    this.zero = setup.event?.time_s ?? this.window[0];
    this.section = new Timeline(this.window[0] - this.zero, this.window[1] - this.zero);
    this.zoom = new Timeline(0, Math.min(8, this.window[1] - this.window[0]));
    this.cursor = this.zero;
    this.zoom.centreOn(this.cursor);
    picks.addEventListener("change", () => this.changed());
    Object.assign(this, JSON.parse(sessionStorage.getItem("nido-picker")));
    addEventListener("pagehide", () =>
      sessionStorage.setItem(
        "nido-picker",
        JSON.stringify(Object.fromEntries(REMEMBERED_SETTINGS.map((name) => [name, this[name]]))),
      ),
    );
  }

  changed(changes = {}) {
    Object.assign(this, changes);
    this.dispatchEvent(new Event("change"));
  }

  /**
   * Add a row for each picked station without waveforms, and sort by distance or, failing that, by arrival.
   * Rows are sorted only when asked, so that they do not move under an analyst who is stepping down them.
   */
  arrange(sort = true) {
    for (const { about, pick } of this.picks.slots) {
      if (pick && !this.stations.some((station) => sameStation(station, about)))
        this.stations.push(new Station(about.network, about.station));
    }
    const { source, predicted } = this.live?.result ?? {};
    for (const station of this.stations) {
      station.place ??= this.setup.stations.find(({ network, code }) =>
        sameStation(station, { network, station: code }),
      );
      station.predicted = station.place && predicted?.[`${station.place.network}.${station.place.code}`];
      station.backAzimuth = source && station.place ? bearing(station.place, source) : null;
    }
    if (!sort) return;
    const rank = new Map(
      this.stations.map((station) => [
        station,
        (source ? station.predicted?.distance_km : this.setup.event && this.timeOf(station, "P")) ?? UNRANKED,
      ]),
    );
    this.stations.sort((a, b) => rank.get(a) - rank.get(b) || a.key.localeCompare(b.key));
  }

  trace(station, index) {
    return station?.trace(index, this.rotation, this.filtering ? this.band : null);
  }

  /** A component of the chosen station. A trace simulated for a magnitude scale is neither rotated nor filtered. */
  zoomedTrace(index) {
    return (this.amplitudes?.simulating ? this.amplitudes : this).trace(this.station, index);
  }

  /** The component that keys act on. */
  get activeIndex() {
    return clamp(this.component, 0, Math.max((this.station?.channels.length ?? 0) - 1, 0));
  }

  get activeTrace() {
    return this.zoomedTrace(this.activeIndex);
  }

  get sampleInterval() {
    const segments = this.activeTrace?.segments ?? [];
    return 1 / ((segmentAt(segments, this.cursor) ?? segments[0])?.rate ?? 100);
  }

  /** The pick that keys act on: that of the chosen phase at the chosen station. */
  get slot() {
    const here = this.station ? this.picks.at(this.station).filter(({ about }) => about.phase === this.phase) : [];
    return here.includes(this.#chosen) ? this.#chosen : here.at(-1);
  }

  /** When a phase arrives at a station: as picked, else as predicted, else roughly. */
  timeOf(station, phase) {
    const slots = this.picks.at(station);
    const picked =
      slots.find(({ about }) => about.phase === phase) ?? slots.find(({ about }) => about.phase[0] === phase);
    return picked?.pick.time_s ?? station.predicted?.[phase[0]] ?? (phase === "P" ? station.onset : null);
  }

  /** The time that is drawn at zero in the record section. */
  zeroOf(station) {
    return this.align === "origin"
      ? this.zero
      : (this.timeOf(station, this.align) ?? this.timeOf(station, "P") ?? this.zero);
  }

  choose(station, time) {
    if (!station) return;
    this.station = station;
    this.cursor = time ?? this.timeOf(station, this.phase) ?? this.timeOf(station, "P") ?? this.cursor;
    this.zoom.centreOn(this.cursor);
    this.changed();
  }

  /** Bring a pick into view, and make it the one that keys act on. */
  focus(slot, recentre = true) {
    if (!slot) return;
    this.#chosen = slot;
    this.changed({ phase: slot.about.phase });
    if (recentre)
      this.choose(
        this.stations.find((station) => sameStation(station, slot.about)),
        slot.pick?.time_s,
      );
  }

  step(rows) {
    this.choose(this.stations[clamp(this.stations.indexOf(this.station) + rows, 0, this.stations.length - 1)]);
  }

  choosePhase(phase) {
    this.phase = phase;
    this.arrange();
    if (this.station && this.timeOf(this.station, phase)) this.choose(this.station);
    this.changed({ component: phase[0] === "S" ? Math.max(this.component, 1) : phase[0] === "P" ? 0 : this.component });
  }

  setAlignment(align) {
    const { length } = this.section;
    this.align = align;
    this.arrange();
    if (align === "origin") this.showEvent();
    else this.section.shift(-0.25 * length - this.section.start);
    this.changed();
  }

  /** Frame the section around the arrivals, or show the whole window while there are none. */
  showEvent() {
    const known = this.stations.filter((station) => station.channels.length);
    const times = known
      .flatMap((station) => [station.predicted?.S, ...this.picks.at(station).map(({ pick }) => pick.time_s)])
      .filter(Boolean);
    this.zero = this.live?.result?.source?.time_s ?? this.zero;
    const reach = Math.max(Math.max(...times) - this.zero, 4);
    const [start, end] = this.live?.result?.source
      ? [this.zero - 0.15 * reach - 1, this.zero + 1.6 * reach]
      : this.window;
    Object.assign(this.section, {
      start: Math.max(start, this.window[0]) - this.zero,
      end: Math.min(end, this.window[1]) - this.zero,
    });
    if (this.section.length < 1)
      Object.assign(this.section, { start: this.window[0] - this.zero, end: this.window[1] - this.zero });
  }

  moveCursor(seconds) {
    this.cursor = this.snap(this.cursor + Math.sign(seconds) * Math.max(Math.abs(seconds), this.sampleInterval));
    this.zoom.reveal(this.cursor);
    this.changed();
  }

  snap(time) {
    return snapped(this.activeTrace?.segments ?? [], time);
  }

  /** Pick the chosen phase at the cursor, or move its pick there. */
  pickAtCursor() {
    const trace = this.activeTrace;
    if (!this.setup.editable || !trace) return;
    const slot = this.slot ?? this.picks.slotFor(this.station, this.phase);
    const { network, station, phase } = slot.about;
    const fresh = { network, station, phase, weight_code: phase[0] === "P" ? 0 : 1, onset: "", polarity: "" };
    this.picks.set(slot, {
      ...(slot.pick ?? fresh),
      location: trace.location,
      channel: trace.channel,
      time_s: this.snap(this.cursor),
    });
  }

  /** Change the chosen pick; null deletes it. */
  edit(changes) {
    const { slot } = this;
    if (!this.setup.editable || !slot) return;
    if (changes && Object.entries(changes).every(([name, value]) => slot.pick[name] === value)) return;
    this.picks.set(slot, changes && { ...slot.pick, ...changes });
  }

  nudge(samples) {
    if (!this.slot || !this.setup.editable) return this.moveCursor(samples * this.sampleInterval);
    this.cursor = this.slot.pick.time_s;
    this.moveCursor(samples * this.sampleInterval);
    this.edit({ time_s: this.cursor });
  }

  /** How a pick enters the live location. A first arrival that is switched off still gets its residual. */
  arrivalOf(slot) {
    const arrival = this.live?.arrivals.get(slot.stored?.id);
    if (!arrival || arrival.residual !== null || !/^[PS][gnb]?$/.test(slot.about.phase)) return arrival;
    const predicted = this.stations.find((station) => sameStation(station, slot.about))?.predicted;
    if (!predicted) return arrival;
    const residual = slot.stored.time_s - predicted[slot.about.phase[0]];
    return { ...arrival, residual, distance: predicted.distance_km, azimuth: predicted.azimuth_deg };
  }

  uncertaintyOf(pick) {
    return pick.uncertainty_s ?? this.setup.weight_table_s[pick.weight_code] ?? null;
  }
}
