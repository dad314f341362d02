/** Round values along an axis, each with its text. */

import { wrapLongitude } from "../map/projection.js";
import { digitsFor, multiples, roundStep, utc } from "../numbers.js";

const DAY = 86400;
const STEPS_S = [1, 5, 15, 60, 300, 900, 3600, 10800, 21600, 43200, DAY, 2 * DAY, 7 * DAY, 14 * DAY];

function timeTicks(low, high, count) {
  const minStep = (high - low) / count;
  const step = STEPS_S.find((seconds) => seconds >= minStep);
  if (step) {
    const [from, to] = step >= DAY ? [0, 10] : step >= 60 ? [5, 16] : [11, 19];
    return multiples(low, high, step).map((time) => [time, utc(time).slice(from, to)]);
  }
  const months =
    [1, 2, 3, 6].find((length) => length * 31 * DAY >= minStep) ?? 12 * Math.ceil(roundStep(minStep / 366 / DAY));
  const monthOf = (seconds) => 12 * new Date(1000 * seconds).getUTCFullYear() + new Date(1000 * seconds).getUTCMonth();
  return multiples(monthOf(low) + 1, monthOf(high), months)
    .map((month) => new Date(0).setUTCFullYear(0, month, 1) / 1000)
    .map((time) => [time, utc(time).slice(0, months < 12 ? 7 : 4)]);
}

/** At most about `count` of them. @returns {[number, string][]} */
export function ticks(name, low, high, count) {
  if (name === "time") return timeTicks(low, high, count * 0.7);
  const step = roundStep((high - low) / Math.max(count, 2));
  const text = (value) => (name === "longitude" ? wrapLongitude(value) : value).toFixed(digitsFor(step));
  return multiples(low, high, step).map((value) => [value, text(value)]);
}
