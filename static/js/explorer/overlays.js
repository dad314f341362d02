/**
 * The project's GeoJSON overlays, seen from outside and in section.
 * @typedef {{kind: "point" | "line" | "ring", places: {longitude: number, latitude: number, depth?: number}[]}} Shape
 */

import { request } from "../http.js";
import { disc } from "../map/layers.js";
import { label, line } from "../surface.js";
import { colour } from "../theme.js";

const INKS = ["bad", "s", "good", "p", "warn"];
const KINDS = { Point: "point", LineString: "line", Polygon: "ring" };

function shapesOf({ type, coordinates }) {
  const kind = KINDS[type.replace("Multi", "")];
  const parts = type.startsWith("Multi") ? coordinates : [coordinates];
  return (kind === "point" ? parts.map((position) => [position]) : kind === "ring" ? parts.flat() : parts).map(
    (positions) => ({
      kind,
      places: (kind === "ring" ? [...positions, positions[0]] : positions).map(([longitude, latitude, height]) => ({
        longitude,
        latitude,
        depth: height === undefined ? undefined : -height / 1000,
      })),
    }),
  );
}

export async function loadOverlay(base, id, name, index) {
  const { features } = await (await request(`${base}_/overlay?id=${id}`)).json();
  return {
    id,
    name,
    ink: INKS[index % INKS.length],
    shapes: features.flatMap((feature) => shapesOf(feature.geometry)),
  };
}

function* visibleOverlays(context, scene) {
  const hidden = scene.get("hide").split(" ");
  for (const overlay of scene.overlays.filter(({ id }) => !hidden.includes(id))) {
    Object.assign(context, { strokeStyle: colour(overlay.ink), lineWidth: 1.3 });
    yield overlay;
  }
}

/** @param {(places: object[]) => void} trace begins a path through places @param {{project: Function}} view */
export function drawOverlays(context, scene, view, trace) {
  for (const { shapes, ink } of visibleOverlays(context, scene)) {
    for (const { kind, places } of shapes) {
      if (kind === "point") disc(context, ...view.project(places[0]), 1.8, "", colour(ink));
      else {
        trace(places);
        context.stroke();
      }
    }
  }
}

/** The names of the overlays, each in its colour, down from a corner. */
export function nameOverlays(context, scene, x, y) {
  for (const [index, { name, ink }] of [...visibleOverlays(context, scene)].entries())
    label(context, `— ${name}`, x, y - 13 * index, colour(ink), "right");
}

/** The point [along, across, depth] on the line from a to b, at a given distance across the section. */
const between = (a, b, across) =>
  a.map((value, index) => value + ((b[index] - value) * (across - a[1])) / (b[1] - a[1]));

/**
 * Points and lines in the swath are projected on the section. A polygon shows where the section cuts it, and contours
 * are joined where they cross it, which draws a slab. What has no depth is a tick at the top.
 * @param {{locate: Function, widthKm: number}} section @param {import("./frame.js").Frame} frame
 */
export function drawOverlaysInSection(context, scene, section, frame) {
  const half = section.widthKm / 2;
  const pixel = ([along, , depth]) => [frame.toX(along), frame.toY(depth)];
  const join = (points) => {
    context.beginPath();
    for (const point of points) context.lineTo(...pixel(point));
    context.stroke();
  };
  for (const { shapes, ink } of visibleOverlays(context, scene)) {
    const contours = [];
    for (const { kind, places } of shapes) {
      const points = places.map((place) => [
        ...section.locate(place.longitude, place.latitude),
        place.depth ?? Number.NaN,
      ]);
      const sides = points.slice(1).map((point, index) => [points[index], point]);
      const crossings = sides.filter(([a, b]) => a[1] < 0 !== b[1] < 0).map(([a, b]) => between(a, b, 0));
      const inside = kind === "point" && Math.abs(points[0][1]) <= half ? points : [];
      if (points.some((point) => Number.isNaN(point[2]))) {
        for (const [x] of [...crossings, ...inside].map(pixel))
          line(context, x, frame.box[1], x, frame.box[1] + 9, colour(ink));
      } else if (kind === "point") {
        for (const point of inside) disc(context, ...pixel(point), 1.8, "", colour(ink));
      } else if (kind === "ring") {
        crossings.sort((a, b) => a[0] - b[0] || a[2] - b[2]);
        for (let index = 1; index < crossings.length; index += 2) join(crossings.slice(index - 1, index + 1));
      } else if (points.every((point) => point[2] === points[0][2])) contours.push(...crossings);
      else {
        for (const [a, b] of sides.filter(([a, b]) => Math.min(a[1], b[1]) <= half && Math.max(a[1], b[1]) >= -half))
          join([a, b].map((end) => (Math.abs(end[1]) > half ? between(a, b, Math.sign(end[1]) * half) : end)));
      }
    }
    join(contours.sort((a, b) => a[0] - b[0]));
    for (const point of contours) disc(context, ...pixel(point), 1.8, colour(ink), "");
  }
}
