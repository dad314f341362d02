/** Each event's 68% error ellipse, in the plane of any figure. */

import { gettext } from "../i18n.js";
import { label } from "../surface.js";
import { colour } from "../theme.js";

export const ELLIPSE_COLUMNS = ["ee", "en", "ez", "nn", "nz", "zz", "error_km", "depth_error_km"];
const CHI_SQUARED_68 = 2.2958; // of two degrees of freedom
const MAX_DRAWN = 3000;

/** An origin that has errors but no covariance is taken to be as uncertain in every horizontal direction. */
function covariance({ ee, en, ez, nn, nz, zz, error_km, depth_error_km }, index) {
  if (!Number.isNaN(ee[index])) return [ee, en, ez, en, nn, nz, ez, nz, zz].map((column) => column[index]);
  const horizontal = error_km[index] ** 2 / CHI_SQUARED_68;
  return [horizontal, 0, 0, 0, horizontal, 0, 0, 0, depth_error_km[index] ** 2];
}

const product = (a, matrix, b) =>
  matrix.reduce((sum, term, index) => {
    const weight = a[Math.floor(index / 3)] * b[index % 3];
    return weight ? sum + weight * term : sum;
  }, 0);

/**
 * Those of the brushed events, or of all with no brush.
 * @param {(index: number) => number[][]} axes pixels rightward, then downward, for a km east, north and down
 */
export function drawEllipses(context, scene, dots, axes) {
  if (!scene.get("ellipses") || !scene.events.columns.ee) return;
  const shown = scene.marked ? dots.shown.filter((index) => scene.marked[index]) : dots.shown;
  const [left, top, width, height] = dots.box;
  if (shown.length > MAX_DRAWN)
    return label(
      context,
      gettext("Zoom in or brush to see ellipses"),
      left + width / 2,
      top + height - 22,
      colour("warn"),
      "center",
    );
  Object.assign(context, { strokeStyle: `${colour("ink")}66`, lineWidth: 0.7 });
  for (const index of shown) {
    const matrix = covariance(scene.events.columns, index);
    const [right, down] = axes(index);
    const xx = product(right, matrix, right);
    const xy = product(right, matrix, down);
    const yy = product(down, matrix, down);
    const mean = (xx + yy) / 2;
    const spread = Math.hypot((xx - yy) / 2, xy);
    if (!(mean > 0)) continue;
    const [major, minor] = [mean + spread, mean - spread].map((variance) =>
      Math.sqrt(CHI_SQUARED_68 * Math.max(variance, 0)),
    );
    context.beginPath();
    context.ellipse(dots.x[index], dots.y[index], major, minor, Math.atan2(2 * xy, xx - yy) / 2, 0, 2 * Math.PI);
    context.stroke();
  }
}
