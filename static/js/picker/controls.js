/** The toolbar and the pick's fields: they show the desk's state, and change it. */

import { byId, element } from "../dom.js";
import { gettext, interpolate } from "../i18n.js";
import { clock } from "../numbers.js";
import { segmentAt } from "../signal/series.js";
import { unitName } from "../vocabulary.js";
import { PRESETS } from "./desk.js";

const presetName = ([low, high]) =>
  low && high
    ? `${low}–${high} Hz`
    : low
      ? interpolate(gettext("high-pass %(low)s Hz"), { low })
      : interpolate(gettext("low-pass %(high)s Hz"), { high });
const positive = (text) => (Number(text) > 0 ? Number(text) : null);

/** @param {import("./desk.js").Desk} desk */
function bindings(desk) {
  const setBand = (changes) => {
    const band = { ...desk.band, ...changes };
    if (band.low && band.high && band.low > band.high) [band.low, band.high] = [band.high, band.low];
    desk.changed({ band, filtering: true });
  };
  const pick = () => desk.slot?.pick;
  const field = (name) => [() => pick()?.[name], (value) => desk.edit({ [name]: value })];
  return {
    align: [() => desk.align, (value) => desk.setAlignment(value)],
    component: [() => desk.component, (value) => desk.changed({ component: Number(value) })],
    rotation: [() => desk.rotation, (rotation) => desk.changed({ rotation })],
    preset: [
      () => PRESETS.findIndex(([low, high]) => low === desk.band.low && high === desk.band.high),
      (index) => index >= 0 && setBand({ low: PRESETS[index][0], high: PRESETS[index][1] }),
    ],
    low: [() => desk.band.low, (text) => setBand({ low: positive(text) })],
    high: [() => desk.band.high, (text) => setBand({ high: positive(text) })],
    "zero-phase": [() => desk.band.zeroPhase, (zeroPhase) => setBand({ zeroPhase })],
    instrument: [() => desk.station?.instrument, (instrument) => Object.assign(desk.station, { instrument })],
    phase: [() => desk.phase, (text) => text.trim() && desk.choosePhase(text.trim())],
    weight: [
      () => pick()?.weight_code,
      (text) => text && desk.edit({ weight_code: Number(text), uncertainty_s: null }),
    ],
    uncertainty: [
      () => pick() && desk.uncertaintyOf(pick()),
      (text) => positive(text) && desk.edit({ uncertainty_s: positive(text), weight_code: null }),
    ],
    onset: field("onset"),
    polarity: field("polarity"),
  };
}

export class Controls {
  #station;

  /** @param {import("./desk.js").Desk} desk */
  constructor(desk) {
    this.desk = desk;
    const options = PRESETS.map((band, value) => element("option", { value }, presetName(band)));
    byId("preset").append(...options, element("option", { value: -1 }, gettext("custom band")));
    this.bound = Object.entries(bindings(desk))
      .map(([id, pair]) => [byId(id), ...pair])
      .filter(([input]) => input);
    for (const [input, , write] of this.bound) {
      input.addEventListener("change", () => {
        write(input.type === "checkbox" ? input.checked : input.value);
        input.blur(); // gives the keys back to the traces
        desk.changed();
      });
    }
  }

  update() {
    const { desk } = this;
    if (desk.station !== this.#station) {
      this.#station = desk.station;
      byId("station-name").textContent = desk.station.key.replace(/^\./, "");
      byId("instrument").replaceChildren(
        ...[...desk.station.instruments.keys()].map((name) => element("option", {}, name)),
      );
      byId("instrument").hidden = desk.station.instruments.size < 2;
    }
    for (const [input, read] of this.bound) {
      const [property, value] = input.type === "checkbox" ? ["checked", read()] : ["value", String(read() ?? "")];
      if (input !== document.activeElement && input[property] !== value) input[property] = value;
    }
    const pressed = {
      "filter-on": desk.filtering,
      "spectrum-on": desk.showSpectrum,
      "spectrogram-on": desk.showSpectrogram,
    };
    for (const [id, on] of Object.entries(pressed)) byId(id).ariaPressed = String(on);
    const usable = { "pick-fields": desk.slot, undo: desk.picks.past.length, redo: desk.picks.future.length };
    for (const [id, on] of Object.entries(usable)) byId(id)?.toggleAttribute("disabled", !on);
    byId("spectrum").hidden = !desk.showSpectrum;
    const segment = segmentAt(desk.activeTrace?.segments ?? [], desk.cursor);
    const value =
      segment && segment.samples[Math.round((desk.cursor - segment.start) * segment.rate)] + (segment.mean ?? 0);
    const unit = unitName(desk.activeTrace?.unit || "counts");
    byId("readout").textContent =
      clock(desk.cursor, 3) + (Number.isFinite(value) ? `, ${Number(value.toPrecision(6))} ${unit}` : "");
  }
}
