/** Traces drawn straight into pixels, which stays fast however many there are. */

import { clamp } from "../numbers.js";
import { envelope } from "../signal/series.js";
import { colour } from "../theme.js";
import { GUTTER } from "./timeline.js";

export const packed = ([red, green, blue]) => (0xff000000 | (blue << 16) | (green << 8) | red) >>> 0;
const named = (name) => packed([1, 3, 5].map((at) => Number.parseInt(colour(name).slice(at, at + 2), 16)));

export class Raster {
  /** Start a frame. @param {import("../surface.js").Surface} surface */
  begin({ canvas, ratio }) {
    Object.assign(this, { ratio, left: Math.round(GUTTER * ratio), height: canvas.height });
    this.width = Math.max(canvas.width - this.left, 1);
    if (this.image?.width !== this.width || this.image.height !== this.height) {
      this.image = new ImageData(this.width, this.height);
      this.pixels = new Uint32Array(this.image.data.buffer);
    }
    this.pixels.fill(named("card"));
  }

  finish(pen) {
    pen.putImageData(this.image, this.left, 0);
  }

  /** The first and last row of pixels of a band. */
  rows(top, height) {
    return [top, top + height].map((y, end) => clamp(Math.round(y * this.ratio) - end, 0, this.height - 1));
  }

  band(top, height, name) {
    const [first, last] = this.rows(top, height);
    this.pixels.fill(named(name), first * this.width, (last + 1) * this.width);
  }

  /**
   * Draw a trace in a band, scaled to what is in view, and shade the gaps within `window`.
   * Returns the value at the middle of the band, the largest swing from it, and the pixels for each count.
   */
  trace(segments, start, end, top, height, gain, window, ink = "trace") {
    const { pixels, width } = this;
    const { lows, highs } = envelope(segments, start, end, width);
    let [sum, count, low, high] = [0, 0, Infinity, -Infinity];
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
    const [centre, factor] = [(first + last) / 2 + 0.5, scale * this.ratio];
    const [stroke, shade] = [ink && named(ink), named("gap")];
    const [from, to] = window.map((time, side) => ((time + (side ? -0.1 : 0.1) - start) / (end - start)) * width);
    for (let column = 0; column < width; column++) {
      const gap = lows[column] > highs[column];
      if (gap ? column < from || column > to : !stroke) continue;
      const upper = gap ? first : Math.min(Math.max(centre - (highs[column] - middle) * factor, first), last) | 0;
      const lower = gap ? last : Math.min(Math.max(centre - (lows[column] - middle) * factor, first), last) | 0;
      for (let row = upper; row <= lower; row++) pixels[row * width + column] = gap ? shade : stroke;
    }
    return { middle, peak, scale };
  }
}
