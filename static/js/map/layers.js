/** What is drawn on maps. Each is a Layer, as view.js defines it. */

import { clamp, utc } from "../numbers.js";
import { label } from "../surface.js";
import { colour, viridis } from "../theme.js";
import { RADIANS } from "./projection.js";

function nearest(places, x, y, map, reach = 8) {
  let best;
  let least = reach;
  for (const place of places) {
    const [px, py] = map.project(place);
    const distance = Math.hypot(px - x, py - y);
    if (distance <= least) [best, least] = [place, distance];
  }
  return best;
}

export function disc(pen, x, y, radius, fill, stroke) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: fill, strokeStyle: stroke });
  if (fill) pen.fill();
  if (stroke) pen.stroke();
}

/** Triangles, named where there is room. With `used`, only the stations of those codes are filled. */
export function stationLayer(stations, { base, used, chosen, choose } = {}) {
  return {
    draw(pen, map) {
      const named = [];
      pen.lineWidth = 1;
      for (const station of stations) {
        const [x, y] = map.project(station);
        if (x < -10 || y < -10 || x > map.surface.width + 10 || y > map.surface.height + 10) continue;
        const size = (map.surface.width > 260 ? 5 : 3.5) * (station.code === chosen ? 1.5 : 1);
        pen.beginPath();
        for (const [dx, dy] of [
          [0, -1.1],
          [1, 0.7],
          [-1, 0.7],
        ])
          pen.lineTo(x + dx * size, y + dy * size);
        pen.closePath();
        pen.fillStyle = colour(station.code === chosen ? "accent" : !used || used.has(station.code) ? "ink" : "card");
        pen.strokeStyle = colour("muted");
        pen.fill();
        pen.stroke();
        const room =
          map.surface.width > 260 && !named.some(([nx, ny]) => Math.abs(nx - x) < 46 && Math.abs(ny - y) < 13);
        if (!room && station.code !== chosen) continue;
        named.push([x, y]);
        label(pen, station.code, x + 7, y, colour("ink"));
      }
    },
    hit(x, y, map) {
      const station = nearest(stations, x, y, map, 6);
      return (
        station && {
          text: station.code,
          url: base && `${base}stations/${station.id}/`,
          open: choose && (() => choose(station)),
        }
      );
    },
  };
}

/** Epicentres, coloured by depth and sized by magnitude. */
export class EventLayer {
  highlighted = null;

  constructor(events) {
    this.events = events;
    const [depths, sizes] = ["depth", "magnitude"].map((name) =>
      Float64Array.from(
        events.filter((each) => each[name] !== null),
        (each) => each[name],
      ).sort(),
    );
    this.shallow = Math.floor(depths[0] ?? 0);
    this.deep = Math.max(Math.ceil(depths[Math.floor(0.99 * depths.length)] ?? 0), this.shallow + 1);
    const plain = events.length > 5000 ? 1.5 : events.length > 50 ? 2.5 : 5;
    for (const event of events) {
      event.radius = event.magnitude === null ? plain : clamp(plain * 1.45 ** (event.magnitude - sizes[0]), plain, 16);
      event.fill =
        event.depth === null ? "#999" : this.#fill((event.depth - this.shallow) / (this.deep - this.shallow));
    }
  }

  #fill(share) {
    return `rgb(${viridis(1 - share)})`;
  }

  draw(pen, map) {
    const { width, height } = map.surface;
    pen.lineWidth = 0.6;
    for (const event of this.events) {
      const [x, y] = map.project(event);
      if (x < -20 || y < -20 || x > width + 20 || y > height + 20) continue;
      if (event.radius > 2) disc(pen, x, y, event.radius, event.fill, colour("muted"));
      else Object.assign(pen, { fillStyle: event.fill }).fillRect(x - 1, y - 1, 2.5, 2.5);
    }
    pen.lineWidth = 2.5;
    if (this.highlighted) disc(pen, ...map.project(this.highlighted), this.highlighted.radius + 4, "", colour("bad"));
    if (!this.events.length) return;
    for (let step = 0; step < 100; step++)
      Object.assign(pen, { fillStyle: this.#fill(step / 99) }).fillRect(width - 120 + step, height - 28, 1.5, 8);
    label(pen, `${this.shallow}`, width - 124, height - 24, colour("ink"), "right");
    label(pen, `${this.deep}`, width - 17, height - 24, colour("ink"));
    label(pen, "Depth (km)", width - 70, height - 36, colour("ink"), "center");
  }

  hit(x, y, map) {
    const event = nearest(this.events, x, y, map);
    if (!event) return undefined;
    const size = event.magnitude === null ? "" : `, M ${event.magnitude.toFixed(1)}`;
    return {
      url: event.url,
      text: `${event.name}\n${utc(event.time, 1)} UTC\n${event.depth?.toFixed(1) ?? "?"} km deep${size}`,
    };
  }
}

/** One origin with its error ellipse, and others that it is compared with. */
export function originLayer(origin, others = []) {
  return {
    draw(pen, map) {
      pen.lineWidth = 1;
      for (const other of others) disc(pen, ...map.project(other), 3, "", colour("muted"));
      if (!origin) return;
      const [x, y] = map.project(origin);
      if (origin.ellipse) {
        const { major_km, minor_km, azimuth_deg } = origin.ellipse;
        const perKm = map.pixelsPerKm(origin.latitude);
        pen.beginPath();
        pen.ellipse(x, y, minor_km * perKm, major_km * perKm, azimuth_deg * RADIANS, 0, 2 * Math.PI);
        Object.assign(pen, { fillStyle: `${colour("bad")}30`, strokeStyle: colour("bad") }).fill();
        pen.stroke();
      }
      disc(pen, x, y, 2.5, colour("bad"), "");
    },
  };
}
