/**
 * @typedef {{start: number, rate: number, samples: Float32Array, mean?: number}} Segment samples with no gap
 * @typedef {{code: string, location: string, azimuth: ?number, dip: ?number, sensitivity: ?number, segments: Segment[]}} Channel
 */

const BLOCK = 32;
const summaries = new WeakMap();

export const endOf = (segment) => segment.start + (segment.samples.length - 1) / segment.rate;

/** The minimum and maximum of each block of samples, so that a long window costs little more than a short one. */
function summary(samples) {
  if (!summaries.has(samples)) {
    const count = Math.floor(samples.length / BLOCK);
    const lows = new Float32Array(count).fill(Infinity);
    const highs = new Float32Array(count).fill(-Infinity);
    for (let index = 0; index < count * BLOCK; index++) {
      const block = (index / BLOCK) | 0;
      if (samples[index] < lows[block]) lows[block] = samples[index];
      if (samples[index] > highs[block]) highs[block] = samples[index];
    }
    summaries.set(samples, { lows, highs });
  }
  return summaries.get(samples);
}

export function valueAt(samples, place) {
  const index = Math.min(Math.max(Math.floor(place), 0), samples.length - 1);
  return index + 1 < samples.length
    ? samples[index] + (place - index) * (samples[index + 1] - samples[index])
    : samples[index];
}

/**
 * The minimum and maximum value of the trace within each of `count` columns. Every sample counts, so no spike vanishes.
 * In a column with no data, low is above high.
 * @param {Segment[]} segments
 */
export function envelope(segments, start, end, count) {
  const lows = new Float32Array(count).fill(Infinity);
  const highs = new Float32Array(count).fill(-Infinity);
  for (const { samples, rate, start: first } of segments) {
    const perColumn = ((end - start) * rate) / count;
    const offset = (start - first) * rate;
    const last = samples.length - 1;
    const blocks = perColumn > 2 * BLOCK ? summary(samples) : null;
    const stop = Math.min(count - 1, Math.floor((last - offset) / perColumn));
    let column = Math.max(0, Math.floor(-offset / perColumn));
    let edge = valueAt(samples, Math.max(offset + column * perColumn, 0));
    let index = Math.max(Math.ceil(offset + column * perColumn), 0) | 0;
    for (; column <= stop; column++) {
      const to = Math.min(offset + (column + 1) * perColumn, last);
      const whole = to | 0;
      let low = edge;
      let high = edge;
      edge = valueAt(samples, to);
      if (edge < low) low = edge;
      else high = edge;
      for (; index <= whole; index++) {
        if (blocks && index % BLOCK === 0 && index + BLOCK <= whole) {
          low = Math.min(low, blocks.lows[index / BLOCK]);
          high = Math.max(high, blocks.highs[index / BLOCK]);
          index += BLOCK - 1;
        } else {
          const value = samples[index];
          low = value < low ? value : low;
          high = value > high ? value : high;
        }
      }
      if (low < lows[column]) lows[column] = low;
      if (high > highs[column]) highs[column] = high;
    }
  }
  return { lows, highs };
}

const envelopes = new WeakMap();

/** As `envelope`, to the nearest column. It is cached for a screen on either side, so panning costs almost nothing. */
export function cachedEnvelope(segments, start, end, count) {
  const step = (end - start) / count;
  let kept = envelopes.get(segments);
  let first = Math.round((start - kept?.start) / step);
  if (!(Math.abs(kept?.step / step - 1) < 1e-6 && first >= 0 && first + count <= kept.lows.length)) {
    first = kept && Math.abs(kept.step / step - 1) < 1e-6 ? count : 0; // while zooming, a margin would be wasted
    const from = start - first * step;
    kept = { step, start: from, ...envelope(segments, from, end + first * step, count + 2 * first) };
    envelopes.set(segments, kept);
  }
  return { lows: kept.lows.subarray(first, first + count), highs: kept.highs.subarray(first, first + count) };
}

/** The segment that holds a time. @param {Segment[]} segments */
export function segmentAt(segments, time) {
  return segments.find(
    (segment) => time >= segment.start - 0.5 / segment.rate && time <= endOf(segment) + 0.5 / segment.rate,
  );
}

/** The time of the nearest sample, or the time itself in a gap. */
export function snapped(segments, time) {
  const segment = segmentAt(segments, time);
  return segment ? segment.start + Math.round((time - segment.start) * segment.rate) / segment.rate : time;
}

/** Roughly when the signal begins: where the energy of the next half second most exceeds that of the three before. */
export function roughOnset(segments) {
  let best = { ratio: 0, time: null };
  for (const { samples, rate, start } of segments) {
    const energy = new Float64Array(samples.length);
    for (let index = 1; index < samples.length; index++)
      energy[index] = energy[index - 1] + (samples[index] - samples[index - 1]) ** 2;
    const [after, before] = [Math.ceil(0.5 * rate), Math.ceil(3 * rate)];
    for (let index = before; index < samples.length - after; index++) {
      const ratio =
        (energy[index + after] - energy[index]) / (energy[index] - energy[index - before] + 1e-4 * energy.at(-1));
      if (ratio > best.ratio) best = { ratio, time: start + index / rate };
    }
  }
  return best.time;
}
