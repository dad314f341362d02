/** What lies under the layers: our own coastlines and borders, and the installation's tiles if it names any. */

import { request } from "../http.js";
import { clamp } from "../numbers.js";
import { label } from "../surface.js";
import { colour } from "../theme.js";
import { toLatitude, toX, toY } from "./projection.js";

const outlines = new Map();
const images = new Map();
const modulo = (value, count) => ((value % count) + count) % count;

function outline(zoom, column, row, map) {
  const key = `${zoom}/${column}/${row}`;
  if (!outlines.has(key)) {
    const entry = { shapes: null };
    const project = (shape) => ({
      ...shape,
      points: shape.points.map((value, index) => (index % 2 ? toY(value) : toX(value))),
    });
    entry.ready = request(`/_/basemap/${key}`)
      .then((response) => response.json())
      .then(({ land, borders }) => {
        entry.shapes = { land: land.map(project), borders: borders.map(project) };
      })
      .catch(() => {});
    outlines.set(key, entry);
  }
  const entry = outlines.get(key);
  if (!entry.shapes && !entry[map.id]) entry[map.id] = entry.ready.then(() => map.redraw());
  return entry.shapes;
}

/** The coasts and borders in a box, as one line of longitudes and latitudes with nulls between its parts. */
export async function coastlines(south, north, west, east) {
  const zoom = east - west > 20 ? 3 : 5;
  const count = 2 ** zoom;
  const [x, y] = [[], []];
  for (let column = Math.floor((west / 360 + 0.5) * count); column < (east / 360 + 0.5) * count; column++) {
    for (let row = Math.floor((south / 180 + 0.5) * count); row < (north / 180 + 0.5) * count; row++) {
      const { land, borders } = await (await request(`/_/basemap/${zoom}/${modulo(column, count)}/${row}`)).json();
      const inTile = (lon, lat) =>
        Math.abs(lon / 360 + 0.5 - (modulo(column, count) + 0.5) / count) < 0.52 / count &&
        Math.abs(lat / 180 + 0.5 - (row + 0.5) / count) < 0.52 / count;
      for (const { points } of [...land, ...borders]) {
        for (let index = 0; index <= points.length; index += 2) {
          const shown = inTile(points[index], points[index + 1]);
          x.push(shown ? points[index] + 360 * Math.floor(column / count) : null);
          y.push(shown ? points[index + 1] : null);
        }
      }
    }
  }
  return { x, y };
}

function trace(context, map, points, turn) {
  context.beginPath();
  for (let index = 0; index < points.length; index += 2)
    context.lineTo(map.screenX(points[index] + turn), map.screenY(points[index + 1]));
}

function drawShapes(context, map, { land, borders }, turn) {
  context.strokeStyle = colour("coast");
  context.lineWidth = 0.8;
  for (const { level, points } of land) {
    trace(context, map, points, turn);
    context.fillStyle = colour(level % 2 ? "land" : "sea");
    context.fill();
    context.stroke();
  }
  context.strokeStyle = colour("muted");
  for (const { points } of borders) {
    trace(context, map, points, turn);
    context.stroke();
  }
}

export function drawBasemap(context, map) {
  const { width, height } = map.surface;
  const [left, top, right, bottom] = map.extent();
  const zoom = right - left > 0.3 ? 0 : right - left > 0.05 ? 3 : 5;
  const count = 2 ** zoom;
  const rowOf = (y) => clamp(Math.floor(((toLatitude(y) + 90) / 180) * count), 0, count - 1);
  context.fillStyle = colour("sea");
  context.fillRect(0, 0, width, height);
  for (let column = Math.floor((left + 0.5) * count); column < (right + 0.5) * count; column++) {
    for (let row = rowOf(bottom); row <= rowOf(top); row++) {
      const shapes = outline(zoom, modulo(column, count), row, map);
      if (!shapes) continue;
      const [x1, x2] = [column, column + 1].map((edge) => clamp(Math.round(map.screenX(edge / count - 0.5)), 0, width));
      const [y1, y2] = [row + 1, row].map((edge) =>
        clamp(Math.round(map.screenY(toY((180 * edge) / count - 90))), 0, height),
      );
      context.save();
      context.beginPath();
      context.rect(x1, y1, x2 - x1, y2 - y1);
      context.clip();
      drawShapes(context, map, shapes, Math.floor(column / count));
      context.restore();
    }
  }
  // A browser does not let another host's images into a file.
  if (document.documentElement.dataset.tiles && !context.forFile) drawTiles(context, map);
}

function drawTiles(context, map) {
  const { tiles, tileCredit } = document.documentElement.dataset;
  const zoom = clamp(Math.round(Math.log2(map.scale / 256)), 0, 17);
  const count = 2 ** zoom;
  const [left, top, right, bottom] = map.extent().map((edge) => (edge + 0.5) * count);
  for (let x = Math.floor(left); x < right; x++) {
    for (let y = Math.max(0, Math.floor(top)); y < Math.min(bottom, count); y++) {
      const src = tiles.replace("{z}", zoom).replace("{x}", modulo(x, count)).replace("{y}", y);
      if (!images.has(src))
        images.set(src, Object.assign(new Image(), { referrerPolicy: "origin", onload: () => map.redraw(), src }));
      const size = map.scale / count + 0.5;
      if (images.get(src).naturalWidth)
        context.drawImage(images.get(src), map.screenX(x / count - 0.5), map.screenY(y / count - 0.5), size, size);
    }
  }
  label(context, tileCredit, map.surface.width - 4, map.surface.height - 38, colour("muted"), "right");
}
