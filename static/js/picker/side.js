/** The panel beside the traces: the hypocentre, its map and the residuals. */

import { CloudView } from "../cloud.js";
import { byId, definitionList, element } from "../dom.js";
import { gettext, interpolate, ngettext, pgettext } from "../i18n.js";
import { originLayer, stationLayer } from "../map/layers.js";
import { EQUATOR_KM, RADIANS, wrapLongitude } from "../map/projection.js";
import { MapView } from "../map/view.js";
import { clamp, signed, utc } from "../numbers.js";
import { phaseColour } from "../theme.js";
import { Wadati } from "./wadati.js";

function shift(from, to) {
  const east = wrapLongitude(to.longitude - from.longitude) * Math.cos(to.latitude * RADIANS);
  const km = (Math.hypot(east, to.latitude - from.latitude) * EQUATOR_KM) / 360;
  if (from.depth_km === null) return `${km.toFixed(2)} km`;
  return interpolate(gettext("%(distance)s km, depth %(depth)s km"), {
    distance: km.toFixed(2),
    depth: signed(to.depth_km - from.depth_km, 2),
  });
}

function solution({ result, failure, doing }, stored) {
  if (doing) return [element("p", { className: "muted" }, doing)];
  if (failure) return [element("p", { className: "bad" }, failure)];
  if (!result?.origin)
    return [
      element(
        "p",
        { className: "muted" },
        result
          ? interpolate(gettext("No location yet: %(reason)s."), { reason: result.reason ?? "" })
          : gettext("Locating"),
      ),
    ];
  const { origin, ellipse } = result;
  const count = origin.phase_count;
  const phases = interpolate(ngettext("%(count)s phase", "%(count)s phases", count), { count });
  return [
    definitionList([
      [gettext("Origin time"), `${utc(origin.time_s, 2)} UTC`],
      [gettext("Epicentre"), `${origin.latitude.toFixed(4)}°, ${origin.longitude.toFixed(4)}°`],
      [gettext("Depth"), `${origin.depth_km.toFixed(2)} ± ${origin.depth_error_km.toFixed(2)} km`],
      [
        gettext("68% ellipse semi-axes"),
        `${ellipse.major_km.toFixed(2)} × ${ellipse.minor_km.toFixed(2)} km, ${ellipse.azimuth_deg.toFixed(0)}°`,
      ],
      ["RMS", `${origin.rms_s.toFixed(3)} s, ${phases}`],
      [gettext("Gap, nearest station"), `${origin.gap_deg.toFixed(0)}°, ${origin.nearest_km.toFixed(1)} km`],
      ...(stored ? [[gettext("From saved origin"), shift(stored, origin)]] : []),
      ...("q_edt" in origin.quality ? [["Q_EDT", origin.quality.q_edt.toFixed(2)]] : []),
    ]),
    ...origin.flags.map((flag) => element("span", { className: "tag warn" }, flag)),
  ];
}

export class SidePanel {
  #fingerprint;
  #station;
  #slot;
  #rows = new Map();

  /** @param {import("./state.js").PickerState} state */
  constructor(state) {
    this.state = state;
    this.map = new MapView(byId("map"));
    this.cloud = new CloudView(byId("cloud"));
    this.wadati = new Wadati(byId("wadati").firstElementChild, state);
  }

  /** Cheap when nothing that it shows has changed, since it is called on every move of the mouse. */
  update() {
    const { live, picks, station, slot, stations } = this.state;
    byId("solution").classList.toggle("stale", !live.current);
    const fingerprint = [
      live.result?.job,
      live.failure,
      live.doing,
      stations.length,
      picks.slots.filter(({ pick }) => pick).length,
    ].join();
    if (fingerprint === this.#fingerprint && station === this.#station && slot === this.#slot) return;
    this.#rows.get(this.#slot)?.classList.remove("chosen");
    if (fingerprint !== this.#fingerprint) {
      byId("solution").replaceChildren(...solution(live, this.state.setup.stored));
      byId("solution").dataset.job = live.result?.job ?? "";
      this.cloud.show(live.result?.origin?.cloud_km);
      this.#listResiduals();
    }
    this.#rows.get(slot)?.classList.add("chosen");
    if (slot !== this.#slot) this.#rows.get(slot)?.scrollIntoView({ block: "nearest" });
    this.#fingerprint = fingerprint;
    this.#station = station;
    this.#slot = slot;
    this.#drawMap();
    this.wadati.surface.invalidate();
  }

  #listResiduals() {
    const { state } = this;
    const slots = state.stations.flatMap((station) =>
      state.picks.at(station).sort((a, b) => a.pick.time_s - b.pick.time_s),
    );
    const fullScale = Math.max(0.1, 3 * (state.live.result?.origin?.rms_s ?? 0));
    this.#rows = new Map(slots.map((slot) => [slot, this.#row(slot, fullScale)]));
    byId("residuals").tBodies[0].replaceChildren(...this.#rows.values());
  }

  #row(slot, fullScale) {
    const { residual, weight, distance, azimuth, note } = this.state.arrivalOf(slot) ?? {};
    const cell = (text, className = "") => element("td", { className }, text ?? "");
    const row = element("tr", {
      className: note ? "muted" : "",
      title: note ?? "",
      onclick: () => this.state.focus(slot),
    });
    row.append(cell(slot.about.station), cell(slot.about.phase, `phase-${slot.about.phase[0]}`));
    if (!Number.isFinite(residual)) {
      row.append(element("td", { colSpan: 5 }, note ?? ""));
      return row;
    }
    const share = 50 * clamp(residual / fullScale, -1, 1);
    const bar = element("i");
    Object.assign(bar.style, {
      color: phaseColour(slot.about.phase),
      width: `${Math.abs(share)}%`,
      marginLeft: `${50 + Math.min(share, 0)}%`,
    });
    row.append(
      cell(distance.toFixed(1)),
      cell(azimuth.toFixed(0)),
      cell(
        weight
          ? weight.toFixed(2)
          : weight === 0
            ? pgettext("weight of an outlier", "outlier")
            : pgettext("weight of a pick that is switched off", "unused"),
      ),
      cell(signed(residual, 2), weight === 0 ? "bad" : ""),
      cell(bar, "residual"),
    );
    return row;
  }

  #drawMap() {
    const { state, map } = this;
    const { origin, ellipse, source } = state.live.result ?? {};
    const placed = state.stations.filter((station) => station.place);
    const picked = placed.filter((station) => state.picks.at(station).length);
    const choose = (place) => state.choose(placed.find((station) => station.place === place));
    const options = { used: new Set(picked.map((station) => station.station)), chosen: state.station?.station, choose };
    map.layers = [
      stationLayer(
        placed.map((station) => station.place),
        options,
      ),
      originLayer(origin ? { ...origin, ellipse } : source, state.setup.stored ? [state.setup.stored] : []),
    ];
    if (map.moved) map.redraw();
    else
      map.fit([...(source ? [source] : []), ...(picked.length > 3 ? picked : placed).map((station) => station.place)]);
  }
}
