/** A 1D inversion: its family of models beside the depths of the events, its convergence, and its station terms. */

import { plotConvergence } from "../../convergence.js";
import { byId, pageData } from "../../dom.js";
import { gettext, interpolate } from "../../i18n.js";
import { RADIANS, wrapLongitude } from "../../map/projection.js";
import { axis, escapeHtml, plot, SLOW_TO_FAST } from "../../plots.js";
import { colour } from "../../theme.js";

const { starts, family, event_depths, stations } = pageData("details");
const layers = pageData("layer-data");
const tops = layers.map((row) => row.depth_km);
const top = Math.min(tops[0], event_depths.edges_km[0]);
const deepest = Math.max(tops.at(-1), event_depths.edges_km.at(-1));
const edges = [top, ...tops.slice(1), deepest + 0.12 * (deepest - top || 10)];
const memberName = ({ start, damping }) =>
  interpolate(gettext("starting model %(start)s, damping %(damping)s"), { start, damping });

const steps = (speeds, more) => ({
  x: speeds.flatMap((speed) => [speed, speed]),
  y: speeds.flatMap((_, layer) => [edges[layer], edges[layer + 1]]),
  mode: "lines",
  ...more,
});

plot(byId("family"), () => {
  const waves = ["p", "s"].flatMap((wave, index) => {
    const ink = colour(wave);
    const key = `v${wave}`;
    const first = index === 0;
    const grouped = (name, shown) => ({ name, legendgroup: name, showlegend: first && shown });
    return [
      ...starts.map((start, number) =>
        steps(start[index], {
          ...grouped(gettext("starting models"), number === 0),
          line: { color: `${colour("muted")}${number ? "50" : ""}`, width: 1, dash: "dot" },
          hoverinfo: "x",
        }),
      ),
      ...family.map((member, number) =>
        steps(member.speeds[index], {
          ...grouped(gettext("family of solutions"), number === 0),
          line: { color: `${ink}48`, width: 1 },
          hovertemplate: `%{x:.2f} km/s: ${memberName(member)}<extra></extra>`,
        }),
      ),
      steps(
        layers.map((row) => row[`${key}_km_s`]),
        { name: `V${wave}`, line: { color: ink, width: 3 } },
      ),
    ];
  });
  const { edges_km, counts } = event_depths;
  const depths = { type: "bar", orientation: "h", xaxis: "x2", showlegend: false, marker: { color: colour("muted") } };
  const shapes = layers.flatMap((row, layer) => {
    const band = { type: "rect", xref: "x domain", x0: 0, x1: 1, y0: edges[layer], y1: edges[layer + 1] };
    return row.vp_resolved ? [] : [{ ...band, fillcolor: `${colour("muted")}22`, line: { width: 0 }, layer: "below" }];
  });
  return {
    data: [...waves, { ...depths, x: counts, y: counts.map((_, bin) => (edges_km[bin] + edges_km[bin + 1]) / 2) }],
    layout: {
      xaxis: axis(gettext("Velocity (km/s); grey layers are unresolved"), { domain: [0, 0.8] }),
      xaxis2: axis(gettext("Events"), { domain: [0.83, 1] }),
      yaxis: axis(gettext("Depth (km)"), { range: [edges.at(-1), top] }),
      legend: { orientation: "h", y: 1.06 },
      hovermode: "closest",
      shapes,
    },
  };
});

plotConvergence(
  byId("convergence"),
  family.map((member) => ({ name: memberName(member), rms_s: member.rms_s })),
);

plot(byId("terms"), () => {
  const [, latitude, meridian] = stations[0];
  const reach = Math.max(0.01, ...stations.map((row) => Math.abs(row[3])));
  const marker = {
    ...{ symbol: "triangle-up", size: 13, line: { color: colour("ink"), width: 0.6 } },
    ...{
      color: stations.map((row) => row[3]),
      cmin: -reach,
      cmax: reach,
      colorscale: SLOW_TO_FAST,
      reversescale: true,
    },
    colorbar: { title: { text: gettext("Delay (s)"), side: "right" }, thickness: 12 },
  };
  const x = stations.map((row) => meridian + wrapLongitude(row[2] - meridian));
  const y = stations.map((row) => row[1]);
  const text = stations.map((row) => `${escapeHtml(row[0])}: ${row[3].toFixed(2)} s`);
  return {
    data: [{ x, y, text, marker, mode: "markers", hoverinfo: "text" }],
    layout: {
      xaxis: axis(gettext("Longitude (°)")),
      yaxis: axis(gettext("Latitude (°)"), { scaleanchor: "x", scaleratio: 1 / Math.cos(latitude * RADIANS) }),
    },
  };
});
