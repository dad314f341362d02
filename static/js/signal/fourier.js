/** Cooley and Tukey's radix-2 transform, in place. */
function transform(real, imaginary) {
  const count = real.length;
  for (let index = 1, mirror = 0; index < count; index++) {
    let bit = count >> 1;
    for (; mirror & bit; bit >>= 1) mirror ^= bit;
    mirror ^= bit;
    if (index < mirror) [real[index], real[mirror]] = [real[mirror], real[index]];
  }
  for (let half = 1; half < count; half *= 2) {
    for (let turn = 0; turn < half; turn++) {
      const cos = Math.cos((Math.PI * turn) / half);
      const sin = -Math.sin((Math.PI * turn) / half);
      for (let even = turn; even < count; even += 2 * half) {
        const re = real[even + half] * cos - imaginary[even + half] * sin;
        const im = real[even + half] * sin + imaginary[even + half] * cos;
        real[even + half] = real[even] - re;
        imaginary[even + half] = imaginary[even] - im;
        real[even] += re;
        imaginary[even] += im;
      }
    }
  }
}

/**
 * The amplitude spectrum in counts per Hz, from 0 to the Nyquist frequency, without the mean.
 * `taper` is the share of the window under a cosine: 1 is Hann's window.
 */
export function amplitudes(samples, rate, taper, padding = 1) {
  const count = padding * 2 ** Math.ceil(Math.log2(Math.max(samples.length, 2)));
  const [real, imaginary] = [new Float64Array(count), new Float64Array(count)];
  const mean = samples.reduce((sum, value) => sum + value, 0) / samples.length;
  const ramp = (taper * samples.length) / 2;
  for (let index = 0; index < samples.length; index++) {
    const inside = Math.min(index + 0.5, samples.length - index - 0.5);
    real[index] = (samples[index] - mean) * (inside < ramp ? 0.5 - 0.5 * Math.cos((Math.PI * inside) / ramp) : 1);
  }
  transform(real, imaginary);
  return Float32Array.from(
    { length: count / 2 + 1 },
    (_, index) => Math.sqrt(real[index] ** 2 + imaginary[index] ** 2) / rate,
  );
}
