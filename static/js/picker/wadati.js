/** The small Wadati diagram beside the traces. */

import { gettext } from "../i18n.js";
import { disc } from "../map/layers.js";
import { digitsFor, multiples, roundStep } from "../numbers.js";
import { gestures, label, line, Surface } from "../surface.js";
import { colour } from "../theme.js";

export class Wadati {
  #dots = [];

  /** @param {import("./desk.js").Desk} desk */
  constructor(canvas, desk) {
    this.desk = desk;
    this.surface = new Surface(canvas, (pen) => this.#paint(pen));
    gestures(canvas, {
      click: (x, y) => {
        const dot = this.#dots.find((each) => Math.hypot(each.x - x, each.y - y) < 7);
        if (dot) desk.focus(desk.picks.slots.find((slot) => slot.stored?.id === dot.pick_id));
      },
    });
  }

  #paint(pen) {
    const { width, height } = this.surface;
    const { wadati, source } = this.desk.live.result ?? {};
    const times = wadati?.points.map((point) => point.p_s) ?? [];
    const trusted = wadati?.vp_vs && times.length > 2 && Math.max(...times) - Math.min(...times) > 0.5; // else any slope fits
    this.#dots = [];
    label(
      pen,
      trusted ? `Vp/Vs ${wadati.vp_vs.toFixed(2)}±${wadati.error.toFixed(2)}` : "Wadati",
      width - 2,
      7,
      colour("ink"),
      "right",
    );
    if (!wadati?.points.length)
      return label(pen, gettext("needs P and S"), width / 2, height / 2, colour("muted"), "center");
    const zero = Math.min(source?.time_s ?? Infinity, ...wadati.points.map((point) => point.p_s - 0.5));
    const right = 1.1 * Math.max(...wadati.points.map((point) => point.p_s - zero));
    const top = 1.1 * Math.max(0.1, ...wadati.points.map((point) => point.lag_s));
    const toX = (seconds) => 24 + (seconds / right) * (width - 30);
    const toY = (seconds) => height - 27 - (seconds / top) * (height - 45);
    const [xStep, yStep] = [roundStep(right / 4), roundStep(top / 4)];
    for (const tick of multiples(0, right, xStep))
      label(pen, tick.toFixed(digitsFor(xStep)), toX(tick), height - 19, colour("muted"), "center");
    for (const tick of multiples(0, top, yStep)) {
      line(pen, toX(0), toY(tick), toX(right), toY(tick), colour("line"));
      label(pen, tick.toFixed(digitsFor(yStep)), 20, toY(tick), colour("muted"), "right");
    }
    label(pen, "S−P (s)", 0, 7);
    label(pen, gettext("P time (s)"), width / 2 + 10, height - 6, colour("muted"), "center");
    if (trusted) {
      const [slope, start] = [wadati.vp_vs - 1, wadati.origin_time_s - zero];
      const [from, to] = [Math.max(start, 0), Math.min(right, start + top / slope)];
      line(pen, toX(from), toY(slope * (from - start)), toX(to), toY(slope * (to - start)), colour("muted"));
    }
    this.#dots = wadati.points.map((point) => ({ ...point, x: toX(point.p_s - zero), y: toY(point.lag_s) }));
    for (const { x, y, station, outlier } of this.#dots)
      disc(pen, x, y, 3, colour(outlier ? "bad" : "s"), station === this.desk.station?.station ? colour("ink") : "");
  }
}
