import { clamp } from "../numbers.js";

export const GUTTER = 112;

/** A span of time across a pane, right of its labels. */
export class Timeline {
  width = 800;
  gain = 1;

  constructor(start, end) {
    Object.assign(this, { start, end });
  }

  get length() {
    return this.end - this.start;
  }

  get secondsPerPixel() {
    return this.length / (this.width - GUTTER);
  }

  toX(time) {
    return GUTTER + (time - this.start) / this.secondsPerPixel;
  }

  toTime(x) {
    return this.start + (x - GUTTER) * this.secondsPerPixel;
  }

  shift(seconds) {
    this.start += seconds;
    this.end += seconds;
  }

  centreOn(time) {
    this.shift(time - (this.start + this.end) / 2);
  }

  /** Scroll as little as brings a time well inside. */
  reveal(time) {
    const margin = 0.1 * this.length;
    this.shift(time - clamp(time, this.start + margin, this.end - margin));
  }

  zoom(factor, about) {
    const bounded = clamp(this.length * factor, 0.004, 2 * 86400) / this.length;
    this.start = about + (this.start - about) * bounded;
    this.end = about + (this.end - about) * bounded;
  }

  amplify(factor) {
    this.gain = clamp(this.gain * factor, 0.1, 1e5);
  }
}
