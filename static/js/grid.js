/** A 3D model in the browser. Its axes are depth, latitude and longitude. */

import { fetchPacked } from "./http.js";
import { clamp } from "./numbers.js";

/** The cell of an axis that holds a value, and the share of the way across it. */
function place(axis, value, blocks) {
  const cell = clamp(
    axis.findLastIndex((node) => node <= value),
    0,
    axis.length - 2,
  );
  const share = clamp((value - axis[cell]) / (axis[cell + 1] - axis[cell]), 0, 1);
  return [cell, blocks ? Math.round(share) : share];
}

export class Grid {
  static async load(url) {
    const { header, next } = await fetchPacked(url);
    const size = header.axes.reduce((count, axis) => count * axis.length, 1);
    const fields = Object.fromEntries(header.fields.map((name) => [name, next(size)]));
    if (fields.vs) fields.ratio = fields.vp.map((vp, index) => vp / fields.vs[index]);
    return Object.assign(new Grid(), header, { fields });
  }

  /** A field as it is, or in percent from the mean at each depth. */
  values(name, percent) {
    const field = this.fields[name];
    if (!percent) return field;
    const size = this.axes[1].length * this.axes[2].length;
    const means = this.axes[0].map(
      (_, level) => field.subarray(level * size, (level + 1) * size).reduce((sum, value) => sum + value) / size,
    );
    return field.map((value, index) => 100 * (value / means[Math.floor(index / size)] - 1));
  }

  /** Rows of values: one for each depth, with a value for each [latitude, longitude]. */
  sample(field, depths, places) {
    const [, rows, columns] = this.axes.map((axis) => axis.length);
    const cells = places.map(([latitude, longitude]) => [
      ...place(this.axes[1], latitude, this.blocks),
      ...place(this.axes[2], longitude, this.blocks),
    ]);
    return depths.map((depth) => {
      const [k, w] = place(this.axes[0], depth, this.blocks);
      return cells.map(([j, v, i, u]) => {
        const at = (dj, di) => {
          const index = (k * rows + j + dj) * columns + i + di;
          return (1 - w) * field[index] + w * field[index + rows * columns];
        };
        return (1 - v) * ((1 - u) * at(0, 0) + u * at(0, 1)) + v * ((1 - u) * at(1, 0) + u * at(1, 1));
      });
    });
  }
}
