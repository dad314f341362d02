/** The model in three dimensions: the surfaces around its slow and its fast bodies, at equal scale. */

import { gettext } from "../i18n.js";
import { EQUATOR_KM } from "../map/projection.js";
import { axis, escapeHtml, SLOW_TO_FAST } from "../plots.js";
import { colour } from "../theme.js";
import { cosLatitude, linspace } from "./slices.js";

/** @param {number} threshold the anomaly, in percent, at which the surfaces are drawn */
export function view3d(scene, threshold) {
  const [depths, latitudes, longitudes] = scene.extent.map((ends) => linspace(...ends, 36));
  const places = latitudes.flatMap((latitude) => longitudes.map((longitude) => [latitude, longitude]));
  const value = scene.layer
    .sample(depths, places)
    .flat()
    .map((anomaly) => anomaly ?? 0);
  const [x, y] = [1, 0].map((part) => depths.flatMap(() => places.map((place) => place[part])));
  const z = depths.flatMap((depth) => places.map(() => depth));
  const surface = (sign) => {
    const slow = sign < 0 !== (scene.layer.field === "vp_vs");
    const ink = SLOW_TO_FAST.at(slow ? 0 : -1)[1];
    return {
      type: "isosurface",
      name: `${sign < 0 ? "−" : "+"}${threshold}%`,
      ...{ x, y, z, value: value.map((anomaly) => sign * anomaly), isomin: threshold, isomax: 1000 },
      surface: { count: 2 }, // at both limits, of which the upper is never reached
      caps: { x: { show: false }, y: { show: false }, z: { show: false } },
      colorscale: [0, 1].map((end) => [end, ink]),
      ...{ opacity: 0.55, showscale: false, showlegend: true, hoverinfo: "skip" },
    };
  };
  const points = (name, list, style) => ({
    type: "scatter3d",
    name,
    x: list.map((point) => point.longitude),
    y: list.map((point) => point.latitude),
    z: list.map((point) => point.depth),
    hoverinfo: "skip",
    ...style,
  });
  const { stations } = scene.grid;
  const data = [
    surface(-1),
    surface(1),
    points(gettext("events"), scene.events, { mode: "markers", marker: { size: 1.3, color: colour("ink") } }),
    points(gettext("rays"), scene.rays, { mode: "lines", line: { color: colour("muted"), width: 1 }, opacity: 0.3 }),
    points(gettext("stations"), stations, {
      mode: "markers",
      marker: { size: 3, symbol: "diamond", color: colour("accent") },
      text: stations.map(({ code }) => escapeHtml(code)),
      hoverinfo: "text",
    }),
  ];
  const [down, north, east] = scene.extent.map(([low, high]) => high - low);
  const sizes = { x: east * cosLatitude(scene), y: north, z: (down * 360) / EQUATOR_KM };
  const largest = Math.max(...Object.values(sizes)) / 1.4;
  const view = {
    xaxis: axis(gettext("Longitude (°)"), { range: scene.extent[2] }),
    yaxis: axis(gettext("Latitude (°)"), { range: scene.extent[1] }),
    zaxis: axis(gettext("Depth (km)"), { range: scene.extent[0].toReversed() }),
    aspectratio: Object.fromEntries(Object.entries(sizes).map(([name, size]) => [name, size / largest])),
    camera: { eye: { x: 0.8, y: -1.7, z: 0.7 } },
  };
  return { data, layout: { scene: view, uirevision: 1, margin: { l: 0, r: 0, t: 0, b: 0 } } };
}
