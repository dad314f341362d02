/** A vertical section along a great circle, as catalog/regions.py defines its swath. */

import { cross, dot, mixed, unit } from "../double-couple.js";
import { bearing, RADIANS } from "../map/projection.js";
import { clamp } from "../numbers.js";

const RADIUS_KM = 6371;
export const KM_PER_DEGREE = RADIUS_KM * RADIANS;

function direction(longitude, latitude) {
  const horizontal = Math.cos(latitude * RADIANS);
  return [
    horizontal * Math.cos(longitude * RADIANS),
    horizontal * Math.sin(longitude * RADIANS),
    Math.sin(latitude * RADIANS),
  ];
}

export class CrossSection {
  /** The valid sections in "lon,lat,lon,lat lon,lat,lon,lat". The default width is a fifth of a section's length. */
  static all(text, widthKm) {
    return (text.replace(/\s*,\s*/g, ",").match(/\S+/g) ?? [])
      .map((written) => written.split(",").map(Number))
      .filter(
        (ends) => ends.length === 4 && ends.every((degrees, index) => Math.abs(degrees) <= (index % 2 ? 90 : 360)),
      )
      .map((ends, index) => new CrossSection(ends, widthKm, String.fromCharCode(65 + index)))
      .filter((section) => section.lengthKm > 0.01 && section.lengthKm < 20000);
  }

  constructor(ends, widthKm, letter) {
    Object.assign(this, { ends, letter, start: direction(ends[0], ends[1]) });
    this.pole = unit(cross(this.start, direction(ends[2], ends[3])));
    this.onward = cross(this.pole, this.start);
    [this.lengthKm] = this.locate(ends[2], ends[3]);
    this.widthKm = widthKm > 0 ? widthKm : Number((this.lengthKm / 5).toPrecision(1));
    this.azimuth = bearing(this.place(this.lengthKm / 2), this.place(this.lengthKm));
  }

  /** Kilometres along the line, and to its left. */
  locate(longitude, latitude) {
    const point = direction(longitude, latitude);
    const along = Math.atan2(dot(point, this.onward), dot(point, this.start));
    return [RADIUS_KM * along, RADIUS_KM * Math.asin(clamp(dot(point, this.pole), -1, 1))];
  }

  /** Kilometres along the line, or NaN outside the swath. */
  along(longitude, latitude) {
    const [along, across] = this.locate(longitude, latitude);
    return Math.abs(across) <= this.widthKm / 2 && along >= 0 && along <= this.lengthKm ? along : Number.NaN;
  }

  place(alongKm, acrossKm = 0) {
    const [along, across] = [alongKm / RADIUS_KM, acrossKm / RADIUS_KM];
    const onLine = mixed(this.start, Math.cos(along), this.onward, Math.sin(along));
    const [x, y, z] = mixed(onLine, Math.cos(across), this.pole, Math.sin(across));
    return { longitude: Math.atan2(y, x) / RADIANS, latitude: Math.asin(z) / RADIANS };
  }

  /** Places along the line, or along a parallel to it. */
  track(acrossKm = 0) {
    return Array.from({ length: 33 }, (_, step) => this.place((this.lengthKm * step) / 32, acrossKm));
  }

  /** The range, for a selection, of the swath between two distances. */
  range(fromKm, toKm) {
    const ends = [fromKm, toKm].map((km) => clamp(km, 0, this.lengthKm).toFixed(4));
    return ["swath", ...this.ends, this.widthKm, ...ends].join(":");
  }
}
