/** Each event's 68% error ellipse, in the plane of any figure. */

import { gettext } from "../i18n.js";
import { label } from "../surface.js";
import { colour } from "../theme.js";

export const ELLIPSE_COLUMNS = ["ee", "en", "ez", "nn", "nz", "zz", "error_km", "depth_error_km"];
const CHI_SQUARED_68 = 2.2958; // of two degrees of freedom
const MOST_DRAWN = 3000;

/** An origin that has errors but no covariance is taken to be as uncertain in every horizontal direction. */
function covariance({ ee, en, ez, nn, nz, zz, error_km, depth_error_km }, at) {
  if (!Number.isNaN(ee[at])) return [ee, en, ez, en, nn, nz, ez, nz, zz].map((each) => each[at]);
  const level = error_km[at] ** 2 / CHI_SQUARED_68;
  return [level, 0, 0, 0, level, 0, 0, 0, depth_error_km[at] ** 2];
}

const product = (a, matrix, b) =>
  matrix.reduce((sum, each, at) => {
    const weight = a[Math.floor(at / 3)] * b[at % 3];
    return weight ? sum + weight * each : sum;
  }, 0);

/**
 * Those of the brushed events, or of all with no brush.
 * @param {(at: number) => number[][]} axes pixels rightward, then downward, for a km east, north and down
 */
export function drawEllipses(pen, scene, dots, axes) {
  if (!scene.get("ellipses") || !scene.events.columns.ee) return;
  const shown = scene.marked ? dots.shown.filter((at) => scene.marked[at]) : dots.shown;
  const [left, top, width, height] = dots.box;
  if (shown.length > MOST_DRAWN)
    return label(
      pen,
      gettext("Zoom in or brush to see ellipses"),
      left + width / 2,
      top + height - 22,
      colour("warn"),
      "center",
    );
  Object.assign(pen, { strokeStyle: `${colour("ink")}66`, lineWidth: 0.7 });
  for (const at of shown) {
    const [matrix, [right, down]] = [covariance(scene.events.columns, at), axes(at)];
    const [xx, xy, yy] = [product(right, matrix, right), product(right, matrix, down), product(down, matrix, down)];
    const [mean, spread] = [(xx + yy) / 2, Math.hypot((xx - yy) / 2, xy)];
    if (!(mean > 0)) continue;
    const [major, minor] = [mean + spread, mean - spread].map((each) => Math.sqrt(CHI_SQUARED_68 * Math.max(each, 0)));
    pen.beginPath();
    pen.ellipse(dots.x[at], dots.y[at], major, minor, Math.atan2(2 * xy, xx - yy) / 2, 0, 2 * Math.PI);
    pen.stroke();
  }
}
