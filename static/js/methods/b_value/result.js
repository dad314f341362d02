/** The statistics of a selection's magnitudes. */

import { pageData } from "../../dom.js";
import { gettext, interpolate, ngettext } from "../../i18n.js";
import { axis, plot } from "../../plots.js";
import { colour } from "../../theme.js";

const { mc, a, b } = pageData("figures");
const { bins, with_time: withTime, with_depth: withDepth, energy } = pageData("details");
const maxLikelihoodB = bins.find((row) => row[0] === mc)[3];

const column = (rows, index) => rows.map((row) => row[index]);
const isoTime = (seconds) => new Date(1000 * seconds).toISOString().slice(0, -1);
const legend = { orientation: "h", y: 1.1 };

/** A dashed line across a plot. @param {"x" | "y"} along the axis on which it has one value */
function dashedLine(along, value, text = "") {
  const across = along === "x" ? "y" : "x";
  return {
    type: "line",
    [`${along}0`]: value,
    [`${along}1`]: value,
    [`${across}ref`]: "paper",
    [`${across}0`]: 0,
    [`${across}1`]: 1,
    line: { color: colour("muted"), width: 1, dash: "dash" },
    label: { text, textposition: "end", textangle: 0, xanchor: "left", yanchor: "top" },
  };
}

/** The page leaves out the plots that would be empty. */
function draw(id, figure) {
  const target = document.getElementById(id);
  if (target) plot(target, figure);
}

draw("frequencies", () => {
  const points = (name, index, ink, symbol) => {
    const rows = bins.filter((row) => row[index] > 0);
    const marker = { color: colour(ink), symbol, size: 7 };
    const hovertemplate = "M %{x}: %{y}<extra></extra>";
    return { name, mode: "markers", x: column(rows, 0), y: column(rows, index), marker, hovertemplate };
  };
  const ends = [mc, bins.at(-1)[0]];
  const line = { color: colour("ink"), width: 1.5 };
  const law = { name: "log N = a − b M", mode: "lines", x: ends, y: ends.map((m) => 10 ** (a - b * m)), line };
  return {
    data: [
      points(gettext("cumulative"), 2, "accent", "square"),
      points(gettext("in each bin"), 1, "warn", "triangle-up"),
      law,
    ],
    layout: {
      xaxis: axis(gettext("Magnitude"), { zeroline: false }),
      yaxis: axis(gettext("Events"), { type: "log", dtick: 1, range: [-0.3, Math.log10(bins[0][2]) + 0.3] }),
      shapes: [dashedLine("x", mc, " Mc")],
      legend,
    },
  };
});

draw("stability", () => {
  const known = bins.filter((row) => row[3] !== null && (row[2] >= 10 || row[0] <= mc));
  const errors = { array: column(known, 4), color: colour("muted"), thickness: 1, width: 2 };
  const points = {
    mode: "markers",
    x: column(known, 0),
    y: column(known, 3),
    error_y: errors,
    text: column(known, 2).map((count) =>
      interpolate(ngettext("%(count)s event", "%(count)s events", count), { count }),
    ),
    marker: { color: colour("accent"), size: 7 },
    hovertemplate: "M ≥ %{x}: b %{y:.3f}, %{text}<extra></extra>",
  };
  return {
    data: [points],
    layout: {
      xaxis: axis(gettext("Minimum magnitude"), { zeroline: false }),
      yaxis: axis(gettext("b by maximum likelihood")),
      shapes: [dashedLine("x", mc, " Mc")],
    },
  };
});

/** The windows of a trend, within a band of one deviation. `along` is the axis of time or depth. */
function trend(rows, along, place, unit) {
  const across = along === "x" ? "y" : "x";
  const places = rows.map((row) => place(row[1]));
  const edge = (sign) => rows.map((row) => row[3] + sign * row[4]);
  const band = {
    [along]: [...places, ...[...places].reverse()],
    [across]: [...edge(1), ...edge(-1).reverse()],
    mode: "none",
    fill: "toself",
    fillcolor: colour("accent"),
    opacity: 0.2,
    hoverinfo: "skip",
  };
  const windows = {
    [along]: places,
    [across]: column(rows, 3),
    mode: "lines+markers",
    line: { color: colour("accent"), width: 1.5 },
    marker: { size: 6, color: rows.map((row) => colour(row[5] > mc + 0.15 ? "bad" : "accent")) },
    text: rows.map((row) => `b ${row[3].toFixed(2)} ± ${row[4].toFixed(2)}<br>${unit(row[0])} – ${unit(row[2])}`),
    hoverinfo: "text",
  };
  const layout = { [`${across}axis`]: axis("b"), shapes: [dashedLine(across, maxLikelihoodB)], showlegend: false };
  return { data: [band, windows], layout };
}

draw("with-time", () => {
  const { data, layout } = trend(withTime, "x", isoTime, (seconds) => isoTime(seconds).slice(0, 16).replace("T", " "));
  return { data, layout: { ...layout, xaxis: axis(gettext("Median time of the window (UTC)")) } };
});

draw("with-depth", () => {
  const { data, layout } = trend(withDepth, "y", Number, (depth) => `${depth.toFixed(1)} km`);
  const yaxis = axis(gettext("Median depth of the window (km)"), { autorange: "reversed", zeroline: false });
  return { data, layout: { ...layout, yaxis } };
});

draw("energy", () => {
  const x = column(energy, 0).map(isoTime);
  const steps = (name, index, ink) => ({
    name,
    x,
    y: column(energy, index),
    mode: "lines",
    line: { color: colour(ink), shape: "hv", width: 1.5 },
  });
  return {
    data: [steps(gettext("energy"), 1, "accent"), { ...steps(gettext("events"), 2, "muted"), yaxis: "y2" }],
    layout: {
      xaxis: axis(gettext("Time (UTC)")),
      yaxis: axis(gettext("Energy (J)"), { exponentformat: "power", rangemode: "tozero" }),
      yaxis2: axis(gettext("Events"), {
        overlaying: "y",
        side: "right",
        rangemode: "tozero",
        showgrid: false,
        tickmode: "auto",
      }),
      legend: { ...legend, y: 1.18 },
    },
  };
});
