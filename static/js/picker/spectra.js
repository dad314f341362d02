/** The spectrum and the spectrogram of what the zoomed view shows. */

import { gettext, interpolate } from "../i18n.js";
import { clamp, multiples } from "../numbers.js";
import { amplitudes } from "../signal/fourier.js";
import { label, line } from "../surface.js";
import { colour, viridis } from "../theme.js";
import { packed } from "./raster.js";

const DECADES = 3;
const SLICES = 240;
const MAX_SAMPLES = 2 ** 17;
const PALETTE = Uint32Array.from({ length: 256 }, (_, index) => packed(viridis(index / 255)));

/** Fill a band with 60 dB of spectrogram, from 0 Hz at its foot. Returns the frequency at its top. */
export function drawSpectrogram(raster, segments, timeline, top, height) {
  if (!segments.length) return 0;
  const size = clamp(2 ** Math.round(Math.log2((timeline.length * segments[0].rate) / 16)), 32, 256);
  const slices = Array.from({ length: SLICES }, (_, index) => {
    const time = timeline.start + ((index + 0.5) * timeline.length) / SLICES;
    for (const { start, rate, samples } of segments) {
      const first = Math.round((time - start) * rate - size / 2);
      if (rate === segments[0].rate && first >= 0 && first + size <= samples.length)
        return amplitudes(samples.subarray(first, first + size), rate, 1, 2);
    }
    return null;
  });
  const maxAmplitude = Math.max(1e-30, ...slices.map((slice) => (slice ? Math.max(...slice) : 0)));
  const shades = slices.map(
    (slice) =>
      slice &&
      Uint32Array.from(
        slice,
        (value) => PALETTE[Math.round(255 * clamp(1 + Math.log10(value / maxAmplitude) / DECADES, 0, 1))],
      ),
  );
  const [first, last] = raster.rows(top, height);
  for (let row = first; row <= last; row++) {
    const bin = Math.round(((last - row) / (last - first || 1)) * size);
    for (let column = 0; column < raster.width; column++) {
      const shade = shades[Math.floor((column * SLICES) / raster.width)];
      if (shade) raster.pixels[row * raster.width + column] = shade[bin];
    }
  }
  return segments[0].rate / 2;
}

function spectrumOf({ segments }, timeline) {
  const pieces = segments.map(({ start, rate, samples }) => {
    const [first, stop] = [timeline.start, timeline.end].map((time) => Math.max(0, Math.round((time - start) * rate)));
    return { rate, samples: samples.subarray(first, Math.min(stop, first + MAX_SAMPLES)) };
  });
  const longest = pieces.sort((a, b) => b.samples.length - a.samples.length)[0];
  return longest?.samples.length >= 8
    ? { nyquist: longest.rate / 2, values: amplitudes(longest.samples, longest.rate, 0.1) }
    : null;
}

/**
 * The active component in front, the others behind it, on logarithmic axes.
 * @param {import("./state.js").PickerState} state
 */
export function drawSpectrum(context, { width, height }, state) {
  const spectra = (state.station?.channels ?? []).map((_, index) =>
    spectrumOf(state.trace(state.station, index), state.zoom),
  );
  const active = spectra[state.activeIndex];
  if (!active)
    return label(context, gettext("Too few samples in view"), width / 2, height / 2, colour("muted"), "center");
  const peak = active.values.reduce((best, value, index) => (index && value > active.values[best] ? index : best), 1);
  const hertz = ({ nyquist, values }, index) => (nyquist * index) / (values.length - 1);
  const [low, high] = [hertz(active, 1), active.nyquist].map(Math.log10);
  const top = Math.log10(3 * active.values[peak] || 1);
  const toX = (decade) => 36 + ((decade - low) / (high - low)) * (width - 44);
  const toY = (decade) => 20 + (Math.min(top - decade, 5) / 5) * (height - 40);
  for (const decade of multiples(low, high, 1)) {
    line(context, toX(decade), 20, toX(decade), height - 20, colour("line"));
    label(context, `${10 ** decade} Hz`.replace(/0{6,}\d/, ""), toX(decade), height - 9, colour("muted"), "center");
  }
  for (const decade of multiples(top - 5, top, 1)) {
    line(context, 36, toY(decade), width - 8, toY(decade), colour("line"));
    label(context, `1e${decade}`, 32, toY(decade), colour("muted"), "right");
  }
  for (const spectrum of [...spectra.filter((other) => other && other !== active), active]) {
    context.strokeStyle = spectrum === active ? colour("accent") : `${colour("muted")}55`;
    context.beginPath();
    for (let index = 1; index < spectrum.values.length; index++)
      context.lineTo(toX(Math.log10(hertz(spectrum, index))), toY(Math.log10(spectrum.values[index])));
    context.stroke();
  }
  label(
    context,
    interpolate(gettext("%(channel)s, counts/Hz. Peak at %(frequency)s Hz"), {
      channel: state.activeTrace.name,
      frequency: hertz(active, peak).toFixed(1),
    }),
    6,
    10,
    colour("ink"),
  );
}
