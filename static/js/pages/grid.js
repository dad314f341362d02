/** A depth slice and any vertical section of a 3D model, with the stations and the events near them. */

import { byId, pageData } from "../dom.js";
import { Grid } from "../grid.js";
import { request } from "../http.js";
import { coastlines } from "../map/basemap.js";
import { EQUATOR_KM, RADIANS, wrapped } from "../map/projection.js";
import { plain, plot } from "../plots.js";
import { colour } from "../theme.js";

const SLOW_TO_FAST = ["#b2182b", "#ef8a62", "#fddbc7", "#f7f7f7", "#d1e5f0", "#67a9cf", "#2166ac"].map(
  (each, index) => [index / 6, each],
);
const STEPS = 140;

const { values, points } = byId("viewer").dataset;
const { south, north, west, east, top_km, bottom_km } = pageData("volume");
const [grid, found, coast] = await Promise.all([
  Grid.load(values),
  request(points).then((response) => response.json()),
  coastlines(south, north, west, east),
]);
const form = byId("view").elements;
const spaced = (low, high) => Array.from({ length: STEPS }, (_, index) => low + ((high - low) * index) / (STEPS - 1));
const near = (longitude) => west + wrapped(longitude - west - 179) + 179;
const squeeze = Math.cos(((south + north) / 2) * RADIANS);
const levels = grid.axes[0].filter((depth, index) => depth >= top_km || index === grid.axes[0].length - 1);
const events = found.events.map(([, , , latitude, longitude, depth]) => ({
  latitude,
  longitude: near(longitude),
  depth,
}));
const stations = found.stations.map((each) => ({
  ...each,
  longitude: near(each.longitude),
  depth: -each.elevation_m / 1000,
}));

const written = (latitude, longitude) => `${latitude.toFixed(3)}, ${wrapped(longitude).toFixed(3)}`;
form.a.value = form.a.defaultValue = written((south + north) / 2, west);
form.b.value = form.b.defaultValue = written((south + north) / 2, east);
Object.assign(form.level, { max: levels.length - 1, value: Math.floor(levels.length / 5) });

function end(input) {
  const [latitude, longitude] = (/^\s*-?[\d.]+\s*,\s*-?[\d.]+\s*$/.test(input.value) ? input.value : input.defaultValue)
    .split(",")
    .map(Number);
  return [latitude, near(longitude)];
}

function heatmap(x, y, rowsOf) {
  const percent = form.scale.value === "percent";
  const z = rowsOf(grid.values(form.field.value, percent));
  const unit = percent ? "%" : form.field.value === "ratio" ? "" : "km/s";
  const colorbar = { title: { text: `${form.field.selectedOptions[0].text} ${unit}`, side: "right" }, thickness: 12 };
  const reversescale = form.field.value === "ratio"; // a high ratio goes with slow S
  return {
    type: "heatmap",
    x,
    y,
    z,
    zmid: percent ? 0 : undefined,
    colorscale: SLOW_TO_FAST,
    reversescale,
    colorbar,
    hovertemplate: `%{z:.2f} ${unit}<extra></extra>`,
  };
}

const dots = (x, y) => ({ x, y, mode: "markers", marker: { size: 3, color: "#222" }, hoverinfo: "skip" });
const triangles = (x, y, list) => ({
  x,
  y,
  text: list.map(({ code }) => plain(code)),
  mode: "markers",
  hoverinfo: "text",
  marker: { symbol: "triangle-up", size: 9, color: "#fff", line: { color: "#222", width: 1 } },
});

function slice() {
  const level = Number(form.level.value);
  const depth = levels[level];
  form.depth.value = depth.toFixed(1);
  const [latitudes, longitudes] = [spaced(south, north), spaced(west, east)];
  const rows = (field) =>
    latitudes.map(
      (latitude) =>
        grid.sample(
          field,
          [depth],
          longitudes.map((longitude) => [latitude, longitude]),
        )[0],
    );
  const close = events.filter((event) => Math.abs(event.depth - depth) <= (bottom_km - top_km) / 30);
  const [a, b] = [end(form.a), end(form.b)];
  const xy = (list) => [list.map((each) => each.longitude), list.map((each) => each.latitude)];
  const data = [
    heatmap(longitudes, latitudes, rows),
    { ...coast, mode: "lines", line: { color: "#444", width: 1 }, hoverinfo: "skip" },
    dots(...xy(close)),
    triangles(...xy(stations), stations),
    {
      x: [a[1], b[1]],
      y: [a[0], b[0]],
      text: ["A", "A′"],
      mode: "lines+text",
      textposition: ["top right", "top left"],
      textfont: { color: "#111" },
      line: { color: "#111", width: 1.5 },
      hoverinfo: "skip",
    },
  ];
  const xaxis = { title: { text: "Longitude (°)" }, range: [west, east], constrain: "domain" };
  const yaxis = {
    title: { text: "Latitude (°)" },
    range: [south, north],
    constrain: "domain",
    scaleanchor: "x",
    scaleratio: 1 / squeeze,
  };
  return { data, layout: { xaxis, yaxis, showlegend: false, uirevision: 1 } };
}

function section() {
  const [a, b] = [end(form.a), end(form.b)];
  const km = ({ latitude, longitude }) =>
    [(longitude - a[1]) * squeeze, latitude - a[0]].map((degrees) => (degrees * EQUATOR_KM) / 360);
  const [dx, dy] = km({ latitude: b[0], longitude: b[1] });
  const length = Math.hypot(dx, dy) || 1;
  const along = (each) => (km(each)[0] * dx + km(each)[1] * dy) / length;
  const within = (list) => list.filter((each) => Math.abs(km(each)[0] * dy - km(each)[1] * dx) / length < length / 20);
  const xz = (list) => [list.map(along), list.map((each) => each.depth)];
  const depths = spaced(top_km, bottom_km);
  const places = spaced(0, 1).map((share) => [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])]);
  const [x, y] = [
    [0, length],
    [levels[form.level.value], levels[form.level.value]],
  ];
  const data = [
    heatmap(spaced(0, length), depths, (field) => grid.sample(field, depths, places)),
    dots(...xz(within(events))),
    triangles(...xz(within(stations)), within(stations)),
    { x, y, mode: "lines", line: { color: colour("muted"), width: 1, dash: "dot" }, hoverinfo: "skip" },
  ];
  const xaxis = {
    title: { text: `Distance from A (km); events within ${(length / 20).toPrecision(2)} km` },
    range: [0, length],
  };
  return {
    data,
    layout: { xaxis, yaxis: { title: { text: "Depth (km)" }, range: [bottom_km, top_km] }, showlegend: false },
  };
}

const redraws = [plot(byId("slice"), slice), plot(byId("cut"), section)];
const redraw = () => redraws.map((each) => each());
byId("view").addEventListener("input", redraw);
byId("view").addEventListener("submit", (event) => event.preventDefault());

let clicks = 0;
byId("slice").on("plotly_click", ({ points: [{ x, y }] }) => {
  (clicks++ % 2 ? form.b : form.a).value = written(y, x);
  redraw();
});
