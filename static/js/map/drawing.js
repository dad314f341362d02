/** Tools that draw on a map. Each is a Tool, as view.js defines it. */

import { byId } from "../dom.js";
import { gettext } from "../i18n.js";
import { colour } from "../theme.js";
import { disc } from "./layers.js";
import { toX, toY, wrapLongitude } from "./projection.js";

const MAX_CORNERS = 100; // so that the address stays short enough for any server

/** Begin a path through places, each side going the short way round. */
export function pathThrough(context, map, places) {
  let { longitude } = places[0];
  longitude += 360 * Math.round(map.centre.x - toX(longitude));
  context.beginPath();
  for (const place of places) {
    longitude += wrapLongitude(place.longitude - longitude);
    context.lineTo(map.screenX(toX(longitude)), map.screenY(toY(place.latitude)));
  }
}

/** Sides are straight in longitude and latitude, as the filter takes them, and so bend a little on the map. */
function drawSides(context, map, corners) {
  const steps = corners.slice(1).flatMap((to, index) => {
    const from = corners[index];
    return Array.from({ length: 17 }, (_, step) => ({
      longitude: from.longitude + (wrapLongitude(to.longitude - from.longitude) * step) / 16,
      latitude: from.latitude + ((to.latitude - from.latitude) * step) / 16,
    }));
  });
  pathThrough(context, map, [corners[0], ...steps]);
  Object.assign(context, { strokeStyle: colour("accent"), lineWidth: 1.5 }).stroke();
}

export const placeText = ({ longitude, latitude }) =>
  [wrapLongitude(longitude), latitude].map((degrees) => +degrees.toFixed(4)).join();

/** A Layer that outlines a selection's polygon. @param {string} [text] */
export function polygonLayer(text = "") {
  const corners = (text.match(/\S+/g) ?? [])
    .map((corner) => corner.split(",").map(Number))
    .map(([longitude, latitude]) => ({ longitude, latitude }));
  return { draw: (context, map) => corners.length && drawSides(context, map, [...corners, corners[0]]) };
}

/** @param {(polygon: string) => void} done */
export function polygonTool(map, done) {
  const corners = [];
  let pointer;
  const near = (corner, x, y) => corner && Math.hypot(map.project(corner)[0] - x, map.project(corner)[1] - y) < 7;
  const finish = () => corners.length > 2 && done(corners.splice(0).map(placeText).join(" "));
  return {
    hint: gettext("Click each corner, then the first again. Escape cancels."),
    click(x, y) {
      if (near(corners[0], x, y) || near(corners.at(-1), x, y)) finish();
      else if (corners.push(map.unproject(x, y)) === MAX_CORNERS) finish();
      map.redraw();
    },
    hover(x, y) {
      pointer = map.unproject(x, y);
      if (corners.length) map.redraw();
    },
    draw(context) {
      if (corners.length) drawSides(context, map, pointer ? [...corners, pointer] : corners);
      for (const corner of corners) disc(context, ...map.project(corner), 3.5, colour("card"), colour("accent"));
    },
  };
}

/**
 * Buttons that each select a tool or release it. Returns a function that releases the selected tool.
 * @param {Record<string, () => object>} tools by button id
 */
export function toolButtons(map, tools) {
  const idleHint = byId("hint").textContent;
  const selectTool = (chosen) => {
    map.tool = chosen && tools[chosen]();
    for (const id of Object.keys(tools)) byId(id).ariaPressed = String(id === chosen);
    byId("hint").textContent = map.tool?.hint ?? idleHint;
    map.redraw();
  };
  for (const id of Object.keys(tools))
    byId(id).addEventListener("click", () => selectTool(byId(id).ariaPressed === "true" ? null : id));
  addEventListener("keydown", ({ key }) => key === "Escape" && selectTool(null));
  return () => selectTool(null);
}
