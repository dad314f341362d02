/** A posterior cloud in map and in two sections, all at one scale, around its hypocentre. */

import { gettext } from "./i18n.js";
import { roundStep } from "./numbers.js";
import { label, line, Surface } from "./surface.js";
import { colour } from "./theme.js";

/** Each panel's title, and which of east, north and down run across it and down it. */
const PANELS = [
  [gettext("Map"), 0, 1, -1],
  [gettext("West–east"), 0, 2, 1],
  [gettext("South–north"), 1, 2, 1],
];

export class CloudView {
  #offsets = [];

  /** @param {HTMLElement} box holds a canvas */
  constructor(box) {
    this.box = box;
    this.surface = new Surface(box.firstElementChild, (context) => this.#paint(context));
  }

  /** @param {number[] | null} [offsets] km east, north and down to each draw, one after another */
  show(offsets) {
    this.#offsets = offsets ?? [];
    this.box.hidden = !this.#offsets.length;
    this.surface.invalidate();
  }

  #paint(context) {
    const offsets = this.#offsets;
    const [width, height] = [this.surface.width / 3, this.surface.height];
    const perKm = (0.44 * Math.min(width, height)) / Math.max(0.005, ...offsets.map(Math.abs));
    for (const [index, [title, across, down, sign]] of PANELS.entries()) {
      const [x, y] = [(index + 0.5) * width, height / 2];
      Object.assign(context, { strokeStyle: colour("line"), fillStyle: `${colour("bad")}70` }).strokeRect(
        index * width + 1.5,
        0.5,
        width - 3,
        height - 1,
      );
      for (let index = 0; index < offsets.length; index += 3)
        context.fillRect(x + offsets[index + across] * perKm - 1, y + sign * offsets[index + down] * perKm - 1, 2, 2);
      line(context, x - 5, y, x + 5, y, colour("ink"));
      line(context, x, y - 5, x, y + 5, colour("ink"));
      label(context, title, index * width + 6, 10);
    }
    const km = roundStep(width / 6 / perKm);
    line(context, 7, height - 6, 7 + km * perKm, height - 6, colour("ink"));
    label(context, `${Number(km.toPrecision(1))} km`, 7, height - 14, colour("ink"));
  }
}
