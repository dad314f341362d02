/** Traces drawn straight into pixels, which stays fast however many there are. */

import { clamp } from "../numbers.js";
import { cachedEnvelope, envelope } from "../signal/series.js";
import { colour } from "../theme.js";
import { GUTTER } from "./timeline.js";

export const packed = ([red, green, blue]) => 0xff000000 | (blue << 16) | (green << 8) | red;
const packedColour = (name) =>
  packed([1, 3, 5].map((index) => Number.parseInt(colour(name).slice(index, index + 2), 16)));

/** @param {number} share of `over`, from 0 to 256 */
function blended(under, over, share) {
  const redAndBlue = (Math.imul(under & 0xff00ff, 256 - share) + Math.imul(over & 0xff00ff, share)) >>> 8;
  const green = (Math.imul(under & 0xff00, 256 - share) + Math.imul(over & 0xff00, share)) >>> 8;
  return 0xff000000 | (redAndBlue & 0xff00ff) | (green & 0xff00);
}

export class Raster {
  #envelope;

  /** @param {boolean} exact whether traces must sit to a fraction of a pixel */
  constructor(exact) {
    this.#envelope = exact ? envelope : cachedEnvelope;
  }

  /** Start a frame. @param {import("../surface.js").Surface} surface */
  begin({ canvas, ratio }) {
    Object.assign(this, { ratio, left: Math.round(GUTTER * ratio), height: canvas.height });
    this.width = Math.max(canvas.width - this.left, 1);
    if (this.image?.width !== this.width || this.image.height !== this.height) {
      this.image = new ImageData(this.width, this.height);
      this.pixels = new Int32Array(this.image.data.buffer);
    }
    this.pixels.fill(packedColour("card"));
  }

  finish(context) {
    context.putImageData(this.image, this.left, 0);
  }

  /** The first and last row of pixels of a band. */
  rows(top, height) {
    return [top, top + height].map((y, end) => clamp(Math.round(y * this.ratio) - end, 0, this.height - 1));
  }

  band(top, height, name) {
    const [first, last] = this.rows(top, height);
    this.pixels.fill(packedColour(name), first * this.width, (last + 1) * this.width);
  }

  /**
   * Draw a trace in a band, scaled to what is in view, and shade the gaps within `window`.
   * Returns the value at the middle of the band, the largest deviation from it, and the pixels for each count.
   */
  trace(segments, start, end, top, height, gain, window, ink = "trace") {
    const { pixels, width } = this;
    const { lows, highs } = this.#envelope(segments, start, end, width);
    let sum = 0;
    let count = 0;
    let low = Infinity;
    let high = -Infinity;
    for (let column = 0; column < width; column++) {
      if (lows[column] > highs[column]) continue;
      sum += lows[column] + highs[column];
      count += 2;
      low = Math.min(low, lows[column]);
      high = Math.max(high, highs[column]);
    }
    const middle = count ? sum / count : 0;
    const peak = count ? Math.max(high - middle, middle - low) : 0;
    const scale = peak ? (0.47 * height * gain) / peak : 0;
    const [first, last] = this.rows(top, height);
    const centre = (first + last) / 2;
    const factor = scale * this.ratio;
    const stroke = ink && packedColour(ink);
    const shade = packedColour("gap");
    const [from, to] = window.map((time, side) => ((time + (side ? -0.1 : 0.1) - start) / (end - start)) * width);
    for (let column = 0; column < width; column++) {
      const gap = lows[column] > highs[column];
      if (gap ? column < from || column > to : !stroke) continue;
      if (gap) {
        for (let row = first; row <= last; row++) pixels[row * width + column] = shade;
        continue;
      }
      // The line is a pixel thick. Its two ends are blended by how much of their pixels they cover.
      const upper = clamp(centre - (highs[column] - middle) * factor, first, last);
      const lower = clamp(centre - (lows[column] - middle) * factor, first, last - 0.001) + 1;
      const head = (upper | 0) * width + column;
      const foot = (lower | 0) * width + column;
      for (let index = head + width; index < foot; index += width) pixels[index] = stroke;
      pixels[foot] = blended(pixels[foot], stroke, (256 * (lower - (lower | 0))) | 0);
      pixels[head] = blended(pixels[head], stroke, 256 - ((256 * (upper - (upper | 0))) | 0));
    }
    return { middle, peak, scale };
  }
}
