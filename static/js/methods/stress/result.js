/** The stereonet of a stress estimate, and its resampled shape ratios. */

import { project } from "../../beachball.js";
import { byId, pageData } from "../../dom.js";
import { cross, direction, lower, mixed, unit } from "../../double-couple.js";
import { gettext } from "../../i18n.js";
import { RADIANS } from "../../map/projection.js";
import { axis, plot } from "../../plots.js";
import { colour } from "../../theme.js";

const { resampled, without_each, axes, net } = pageData("details");
const summary = pageData("stress-summary");
const STRESSES = [
  ["σ1", "p", "circle"],
  ["σ2", "good", "square"],
  ["σ3", "s", "triangle-up"],
];

const vectorOf = ([trend, plunge]) => direction(trend, 90 - plunge);
const xy = (points) => ({ x: points.map((point) => point?.[0] ?? null), y: points.map((point) => point?.[1] ?? null) });
const marks = (rows, first, marker, more) => ({
  ...xy(rows.map((row) => project(vectorOf(row.slice(first))))),
  mode: "markers",
  marker,
  hoverinfo: "skip",
  ...more,
});

/** A cone's trace, broken where it crosses the rim. */
function coneOutline(centre, radius) {
  const first = unit(cross(centre, Math.abs(centre[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0]));
  const points = Array.from({ length: 361 }, (_, turn) => {
    const outward = mixed(first, Math.cos(turn * RADIANS), cross(centre, first), Math.sin(turn * RADIANS));
    return mixed(centre, Math.cos(radius * RADIANS), outward, Math.sin(radius * RADIANS));
  });
  return xy(
    points.flatMap((point, index) => [...(point[2] * points[index - 1]?.[2] < 0 ? [null] : []), project(lower(point))]),
  );
}

function dihedra() {
  const steps = net.map((_, index) => (2 * index) / (net.length - 1) - 1);
  return {
    type: "heatmap",
    x: steps,
    y: steps.map((step) => -step),
    z: net.map((row, j) => row.map((value, i) => (Math.hypot(steps[i], steps[j]) <= 1 ? value : null))),
    zmin: 0,
    zmax: 100,
    colorscale: [
      [0, colour("s")],
      [0.5, colour("card")],
      [1, colour("p")],
    ],
    opacity: 0.7,
    colorbar: { title: { text: gettext("Mechanisms in the P dihedron (%)"), side: "right" }, thickness: 12, len: 0.8 },
    hovertemplate: "%{z}%<extra></extra>",
    hoverongaps: false,
  };
}

plot(byId("stereonet"), () => {
  const group = (name, index, visible) => ({ name, legendgroup: name, showlegend: !index, visible });
  const few = axes.length <= 50 || "legendonly";
  const data = [
    ...(net ? [dihedra()] : []),
    marks(axes, 0, { color: colour("ink"), size: 5 }, group(gettext("P axes"), 0, few)),
    marks(axes, 2, { color: colour("ink"), size: 6, symbol: "circle-open" }, group(gettext("T axes"), 0, few)),
    ...STRESSES.flatMap(([name, ink, symbol], index) => {
      const color = colour(ink);
      const best = summary[`sigma${index + 1}`];
      const labelling = {
        name,
        hoverinfo: "text",
        hovertext: `${name} ${best.join("/")}`,
        zorder: 1,
        legendrank: index,
      };
      return [
        marks(
          resampled,
          2 * index,
          { color, size: 3, opacity: 0.45 },
          group(gettext("resamples"), index, !net || "legendonly"),
        ),
        marks(without_each, 2 * index + 1, { color, size: 7, symbol: "x" }, group(gettext("one left out"), index, few)),
        {
          ...coneOutline(vectorOf(best), summary.confidence_deg[index]),
          mode: "lines",
          line: { color, width: 1.2 },
          hoverinfo: "skip",
          ...group(gettext("confidence cones"), index, true),
        },
        marks([best], 0, { color, size: 14, symbol, line: { color: colour("ink"), width: 1.5 } }, labelling),
      ];
    }),
  ];
  const bare = { range: [-1.1, 1.1], visible: false, constrain: "domain" };
  const layout = {
    xaxis: bare,
    yaxis: { ...bare, scaleanchor: "x" },
    shapes: [{ type: "circle", x0: -1, y0: -1, x1: 1, y1: 1, line: { color: colour("ink"), width: 1.5 } }],
    annotations: [{ x: 0, y: 1.05, text: "N", showarrow: false }],
    legend: { orientation: "h", y: 0 },
    margin: { l: 8, r: 8, t: 8, b: 8 },
  };
  return { data, layout };
});

plot(byId("ratios"), () => ({
  data: [
    {
      type: "histogram",
      x: resampled.map((row) => row[6]),
      xbins: { start: 0, end: 1.001, size: 0.02 },
      marker: { color: colour("accent") },
    },
  ],
  layout: { xaxis: axis("R = (σ1 − σ2) / (σ1 − σ3)", { range: [0, 1.02] }), yaxis: axis(gettext("Resamples")) },
}));
