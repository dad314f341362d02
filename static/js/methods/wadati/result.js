/** The Wadati diagram of a selection. */

import { byId, pageData } from "../../dom.js";
import { gettext } from "../../i18n.js";
import { axis, escapeHtml, plot } from "../../plots.js";
import { colour } from "../../theme.js";

const { base, ratio } = byId("wadati").dataset;
const { points, outliers } = pageData("details");

const cloud = (name, rows, ink) => ({
  name,
  type: rows.length > 3000 ? "scattergl" : "scatter",
  mode: "markers",
  x: rows.map((row) => row[2]),
  y: rows.map((row) => row[3]),
  text: rows.map((row) => escapeHtml(row[1])),
  customdata: rows,
  hovertemplate: "%{text}: %{customdata[4]:+.2f} s<extra></extra>",
  marker: { size: points.length > 300 ? 4 : 8, color: colour(ink), opacity: 0.6 },
});

plot(byId("diagram"), () => {
  const longest = 1.1 * Math.max(...points.map((row) => row[2]));
  const line = { color: colour("ink"), width: 1 };
  const fit = {
    name: gettext("fit"),
    mode: "lines",
    x: [0, longest],
    y: [0, (ratio - 1) * longest],
    line,
    hoverinfo: "skip",
  };
  return {
    data: [cloud(gettext("pairs"), points, "s"), cloud(gettext("outliers"), outliers, "bad"), fit],
    layout: {
      xaxis: axis(gettext("P travel time (s)"), { range: [0, longest] }),
      yaxis: axis("S−P (s)", { range: [0, 1.4 * (ratio - 1) * longest] }),
      legend: { orientation: "h", y: 1.06 },
      hovermode: "closest",
    },
  };
});
byId("diagram").on("plotly_click", ({ points: [{ customdata }] }) =>
  location.assign(`${base}events/${customdata[0]}/pick/#${encodeURIComponent(customdata[1])}`),
);

plot(byId("residuals"), () => ({
  data: [{ type: "histogram", x: points.map((row) => row[4]), nbinsx: 60, marker: { color: colour("s") } }],
  layout: { xaxis: axis(gettext("Residual (s)")), yaxis: axis(gettext("Pairs")) },
}));
