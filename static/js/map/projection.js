/** Web Mercator, with the world one unit wide. It keeps shapes, so the scale is equal in every direction. */

import { clamp } from "../numbers.js";

export const RADIANS = Math.PI / 180;
export const EQUATOR_KM = 40075;

export const toX = (longitude) => longitude / 360;
export const toY = (latitude) => -Math.asinh(Math.tan(clamp(latitude, -89.9, 89.9) * RADIANS)) / (2 * Math.PI);
export const toLatitude = (y) => Math.atan(Math.sinh(-2 * Math.PI * y)) / RADIANS;
export const wrapLongitude = (longitude) => longitude - 360 * Math.round(longitude / 360);

/** The direction from one place to another, clockwise from north. */
export function bearing(from, to) {
  const [a, b, turn] = [from.latitude, to.latitude, to.longitude - from.longitude].map((degrees) => degrees * RADIANS);
  const north = Math.cos(a) * Math.sin(b) - Math.sin(a) * Math.cos(b) * Math.cos(turn);
  return (Math.atan2(Math.sin(turn) * Math.cos(b), north) / RADIANS + 360) % 360;
}
