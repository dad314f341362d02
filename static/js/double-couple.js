/**
 * The geometry of a double couple, in Aki and Richards' convention. Angles are in degrees.
 * @typedef {number[]} Vector north, east and down
 * @typedef {number[]} Plane strike, dip and rake
 */

import { RADIANS } from "./map/projection.js";

export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
export const scaled = (a, factor) => a.map((component) => component * factor);
export const mixed = (a, ofA, b, ofB) => a.map((component, index) => component * ofA + b[index] * ofB);
export const unit = (a) => scaled(a, 1 / (Math.hypot(...a) || 1));
export const lower = (a) => (a[2] < 0 ? scaled(a, -1) : a);

/** @param {number} azimuth @param {number} takeoff from straight down @returns {Vector} */
export function direction(azimuth, takeoff) {
  const horizontal = Math.sin(takeoff * RADIANS);
  return [
    horizontal * Math.cos(azimuth * RADIANS),
    horizontal * Math.sin(azimuth * RADIANS),
    Math.cos(takeoff * RADIANS),
  ];
}

/** @param {Plane} plane @returns {Vector[]} the normal, and the slip */
export function coupleOf([strike, dip, rake]) {
  const along = direction(strike, 90);
  const normal = direction(strike + 90, 180 - dip);
  return [normal, mixed(along, Math.cos(rake * RADIANS), cross(normal, along), Math.sin(rake * RADIANS))];
}

/** @param {Vector} normal @param {Vector} slip @returns {Plane} */
export function planeOf(normal, slip) {
  if (normal[2] > 1e-12) return planeOf(scaled(normal, -1), scaled(slip, -1));
  const strike = Math.atan2(-normal[0], normal[1]) / RADIANS;
  const along = direction(strike, 90);
  const dip = Math.atan2(Math.hypot(normal[0], normal[1]), Math.abs(normal[2])) / RADIANS;
  return [(strike + 360) % 360, dip, Math.atan2(dot(slip, cross(normal, along)), dot(slip, along)) / RADIANS];
}

export const auxiliary = (plane) => planeOf(...coupleOf(plane).reverse());

/** @param {Plane} plane @returns {Record<string, Vector>} the lower ends of P, T and B */
export function axesOf(plane) {
  const [normal, slip] = coupleOf(plane);
  const [P, T, B] = [mixed(normal, 1, slip, -1), mixed(normal, 1, slip, 1), cross(normal, slip)].map(unit).map(lower);
  return { P, T, B };
}

/** @param {Vector} vector @returns {number[]} its trend and plunge */
export const trendOf = ([north, east, down]) => [
  (Math.atan2(east, north) / RADIANS + 360) % 360,
  Math.atan2(down, Math.hypot(north, east)) / RADIANS,
];
