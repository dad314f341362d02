/** Butterworth filters of four poles a corner, by the bilinear transform. */

const DAMPINGS = [2 * Math.cos(Math.PI / 8), 2 * Math.cos((3 * Math.PI) / 8)];

/** @typedef {{low: number | null, high: number | null, zeroPhase: boolean}} Band corners in Hz */

function sections({ low, high }, rate) {
  return [
    [low, true],
    [high, false],
  ]
    .filter(([corner]) => corner > 0 && corner < 0.499 * rate)
    .flatMap(([corner, passesHigh]) =>
      DAMPINGS.map((damping) => {
        const k = Math.tan((Math.PI * corner) / rate);
        const norm = 1 / (1 + damping * k + k * k);
        const b0 = passesHigh ? norm : k * k * norm;
        return {
          b0,
          b1: passesHigh ? -2 * b0 : 2 * b0,
          a1: 2 * (k * k - 1) * norm,
          a2: (1 - damping * k + k * k) * norm,
          passesHigh,
        };
      }),
    );
}

/** Each section starts as if its first input had always been there, so that a trace's offset does not ring. */
function run(values, { b0, b1, a1, a2, passesHigh }) {
  const steady = passesHigh ? 0 : values[0];
  let second = b0 * values[0] - a2 * steady;
  let first = b1 * values[0] - a1 * steady + second;
  for (let index = 0; index < values.length; index++) {
    const input = values[index];
    const output = b0 * input + first;
    first = b1 * input - a1 * output + second;
    second = b0 * input - a2 * output;
    values[index] = output;
  }
}

/** A corner at or above the Nyquist frequency is left out. @param {Float32Array} samples @param {Band} band */
export function filtered(samples, rate, band) {
  const values = Float64Array.from(samples);
  for (let pass = 0; pass < (band.zeroPhase ? 2 : 1); pass++) {
    for (const section of sections(band, rate)) run(values, section);
    if (band.zeroPhase) values.reverse();
  }
  return Float32Array.from(values);
}
