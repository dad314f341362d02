/** The event's amplitudes and codas, the magnitudes that they give, and the traces that they are read on. */

import { fetchPacked, post, request } from "../http.js";
import { gettext, interpolate } from "../i18n.js";
import { sameStation } from "./stations.js";

const isPeak = (scale) => scale.kind !== "coda";

export class Amplitudes {
  /** The current amplitudes, each with the fields of catalog.records.AmplitudeRecord. */
  list;
  /** The magnitudes that a commit would save, with that of the chosen scale first. */
  magnitudes = [];
  /** Whether the zoomed traces simulate the instrument of the scale. */
  simulating = false;
  /** How many requests are waiting or in progress. */
  pending = 0;
  /** How many of them are changes. */
  saving = 0;
  /** Whether the last change failed. */
  failed = false;
  #queue = Promise.resolve();
  #views = new Map();

  /** @param {import("./state.js").PickerState} state */
  constructor(state, url) {
    Object.assign(this, { state, url, list: state.setup.amplitudes, scaleName: state.setup.scale });
    addEventListener("beforeunload", (event) => this.saving && event.preventDefault());
  }

  get scale() {
    return this.state.setup.scales.find(({ name }) => name === this.scaleName);
  }

  /** The chosen scale if it is of the kind wanted, or else the first that is. */
  #scaleFor(peak) {
    return [this.scale, ...this.state.setup.scales].find((scale) => isPeak(scale) === peak);
  }

  get peakScale() {
    return this.#scaleFor(true) ?? this.scale;
  }

  get settled() {
    return this.#queue;
  }

  at(station, { location, channel }) {
    return this.list.filter(
      (amplitude) =>
        sameStation(amplitude, station) && amplitude.channel === channel && [location, ""].includes(amplitude.location),
    );
  }

  /** The amplitude on the active trace that is nearest to the cursor. */
  get nearest() {
    const { station, activeTrace, cursor } = this.state;
    const distance = (amplitude) => Math.abs(amplitude.time_s - cursor);
    return activeTrace && this.at(station, activeTrace).sort((a, b) => distance(a) - distance(b))[0];
  }

  choose(scaleName) {
    this.scaleName = scaleName;
    this.update();
  }

  #query(scale = this.scale) {
    const { time_s, latitude, longitude, depth_km } = this.state.live.result?.origin ?? {};
    return { scale: scale.name, ...(time_s ? { time_s, latitude, longitude, depth_km } : {}) };
  }

  /** Requests go one at a time. The amplitudes and magnitudes are fetched after a change, and when the queue ends. */
  #enqueue(work) {
    this.pending++;
    this.#queue = this.#queue.then(async () => {
      await work?.();
      try {
        if (work || this.pending === 1) {
          const answer = await (await request(`${this.url}/magnitudes?${new URLSearchParams(this.#query())}`)).json();
          Object.assign(this, { list: answer.amplitudes, magnitudes: answer.magnitudes });
        }
      } catch (error) {
        this.state.notice ||= interpolate(gettext("The magnitudes did not load. %(reason)s"), {
          reason: error.message,
        });
      }
      this.pending--;
      this.state.changed();
    });
    this.state.changed();
  }

  update() {
    this.#enqueue();
  }

  /** Save a change, which the picks' history can undo. Its body is made when its turn comes. */
  #change(action, body) {
    if (!this.state.setup.editable) return;
    let last;
    const send = (to, makeBody) => {
      this.saving++;
      this.#enqueue(async () => {
        try {
          const sent = await makeBody();
          if (sent) last = await post(`${this.url}/amplitudes/${to}`, sent);
          this.failed = false;
        } catch (error) {
          this.failed = true;
          this.state.notice = interpolate(gettext("Not saved: %(reason)s"), { reason: error.message });
        }
        this.saving--;
      });
    };
    send(action, body);
    this.state.picks.remember(() => send("exchange", () => last && { added: last.withdrawn, withdrawn: last.added }));
  }

  /** Read the peak amplitude at the cursor, or mark the end of the coda there. */
  readAtCursor(peak) {
    const { state } = this;
    const scale = this.#scaleFor(peak);
    const { station, cursor } = state;
    if (!scale || !state.activeTrace) return;
    this.simulating ||= peak;
    const { location, channel } = state.activeTrace;
    const reach_s = Math.min(Math.max(state.zoom.length / 100, 2 * state.sampleInterval), 10);
    this.#change("read", async () => {
      await state.picks.settled; // a coda counts from the saved P
      return {
        scale: scale.name,
        network: station.network,
        station: station.station,
        location,
        channel,
        time_s: cursor,
        reach_s,
        based_on: this.at(station, { location, channel }).find(({ kind }) => kind === scale.kind)?.id,
      };
    });
  }

  measureAll(peak = isPeak(this.scale)) {
    const scale = this.#scaleFor(peak);
    if (!scale) return;
    this.simulating ||= peak;
    const makeBody = async () => {
      await this.state.picks.settled;
      if (!this.state.live.current) await this.state.live.update();
      return this.#query(scale);
    };
    this.#change("measure", makeBody);
  }

  /** Leave an amplitude out, or use it again. */
  toggle(amplitude = this.nearest) {
    if (amplitude) this.#change("switch", () => ({ based_on: amplitude.id, use: Boolean(amplitude.note) }));
  }

  remove(amplitude = this.nearest) {
    if (amplitude) this.#change("exchange", () => ({ withdrawn: [amplitude.id] }));
  }

  /**
   * A component as the scale's instrument would record it.
   * Until that has loaded, or if it cannot be made, the trace is in counts and its note says why.
   * @param {import("./stations.js").Station} station @returns {import("./stations.js").Trace | undefined}
   */
  trace(station, index) {
    if (!station?.channels[index]) return undefined;
    const { code, location, segments, dip } = station.channels[index];
    const scale = this.peakScale;
    const key = JSON.stringify([station.key, scale.name, this.state.window]);
    if (!this.#views.has(key)) this.#load(key, station, scale);
    const view = this.#views.get(key);
    const simulated = view.get(`${location}.${code}`);
    const recorded = {
      name: dip > 60 ? interpolate(gettext("%(channel)s, positive down"), { channel: code }) : code,
      channel: code,
      location,
    };
    const reason = simulated?.note || (view.get("note") ?? gettext("no samples"));
    return simulated?.segments.length
      ? { ...recorded, segments: simulated.segments, unit: scale.unit, kind: scale.kind }
      : { ...recorded, segments, note: interpolate(gettext("in counts: %(reason)s"), { reason: reason }) };
  }

  async #load(key, { station }, scale) {
    const view = new Map([["note", gettext("removing the response")]]);
    const [start_s, end_s] = this.state.window;
    this.#views.set(key, view);
    try {
      const query = new URLSearchParams({ start_s, end_s, station, scale: scale.name });
      const { header, next } = await fetchPacked(`${this.state.setup.base}_/simulated?${query}`);
      for (const { location, channel, start_s: start, sample_rate_hz: rate, count, note } of header) {
        const name = `${location}.${channel}`;
        if (!view.has(name)) view.set(name, { segments: [], note });
        if (count) view.get(name).segments.push({ start, rate, samples: next(count) });
      }
      view.delete("note");
    } catch (error) {
      view.set("note", error.message);
    }
    this.state.changed();
  }
}

/** Rows for the table in commands.js. @param {import("./state.js").PickerState} state */
export function amplitudeCommands(state) {
  const { amplitudes } = state;
  return [
    [
      "simulate",
      ["b"],
      "B",
      gettext("Simulate the scale's instrument, such as Wood-Anderson"),
      () => {
        amplitudes.simulating = !amplitudes.simulating;
        state.changed();
      },
    ],
    [
      "amplitude",
      ["h", "q"],
      "H, Q",
      gettext("Read the peak amplitude, or the end of the coda, at the cursor"),
      (key) => amplitudes.readAtCursor(!key),
    ],
    [
      "amplitudes",
      ["Shift+h", "Shift+q"],
      "Shift+H, Q",
      gettext("Measure all peaks, or all codas"),
      (key) => amplitudes.measureAll(!key),
    ],
    [
      "useAmplitude",
      ["z"],
      "Z",
      gettext("Leave the nearest amplitude out, or use it again"),
      () => amplitudes.toggle(),
    ],
    [
      "deleteAmplitude",
      ["Shift+Delete", "Shift+Backspace"],
      "Shift+Delete",
      gettext("Delete the nearest amplitude"),
      () => amplitudes.remove(),
    ],
  ];
}
