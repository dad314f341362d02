/** Ground motion along any axis, from three channels of known orientation. */

import { RADIANS } from "../map/projection.js";
import { endOf, valueAt } from "./series.js";

/** A unit vector: up, north, east. Dip is down from the horizontal. */
export function axis(azimuth, dip) {
  const level = Math.cos(dip * RADIANS);
  return [-Math.sin(dip * RADIANS), level * Math.cos(azimuth * RADIANS), level * Math.sin(azimuth * RADIANS)];
}

const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/**
 * How much of each channel makes the motion along `wanted`, with their gains evened out. The channels need not be at
 * right angles. Null unless there are three with known orientations that span space.
 * @param {import("./series.js").Channel[]} channels
 */
export function mixFor(channels, wanted) {
  if (channels.length !== 3 || channels.some(({ azimuth, dip }) => azimuth === null || dip === null)) return null;
  const axes = channels.map(({ azimuth, dip }) => axis(azimuth, dip));
  const volume = dot(axes[0], cross(axes[1], axes[2]));
  if (Math.abs(volume) < 0.3) return null;
  const calibrated = channels.every(({ sensitivity }) => sensitivity);
  return channels.map(({ sensitivity }, index) => {
    const gain = calibrated ? Math.abs(channels[0].sensitivity) / sensitivity : 1;
    return (gain * dot(wanted, cross(axes[(index + 1) % 3], axes[(index + 2) % 3]))) / volume;
  });
}

/** The weighted sum of channels, wherever all that matter have data, on the samples of the first of them. */
export function mixed(channels, shares) {
  const parts = channels
    .map(({ segments }, index) => ({ segments, share: shares[index] }))
    .filter(({ share }) => Math.abs(share) > 1e-6);
  let sum = parts[0].segments.map(({ start, rate, samples }) => ({
    start,
    rate,
    samples: samples.map((value) => value * parts[0].share),
  }));
  for (const { segments, share } of parts.slice(1))
    sum = sum.flatMap((one) => segments.flatMap((other) => added(one, other, share)));
  return sum;
}

function added(one, other, share) {
  const first = Math.max(0, Math.ceil((other.start - one.start) * one.rate - 0.01));
  const last = Math.min(one.samples.length - 1, Math.floor((endOf(other) - one.start) * one.rate + 0.01));
  if (last < first) return [];
  const start = one.start + first / one.rate;
  const offset = (start - other.start) * other.rate;
  const samples = one.samples
    .subarray(first, last + 1)
    .map((value, index) => value + share * valueAt(other.samples, offset + (index * other.rate) / one.rate));
  return [{ start, rate: one.rate, samples }];
}
