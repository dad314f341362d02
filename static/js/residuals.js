/** Residuals of magnitudes. Each point is [event, station, distance in km, residual]. */

import { byId } from "./dom.js";
import { gettext } from "./i18n.js";
import { axis, escapeHtml, plot } from "./plots.js";
import { colour } from "./theme.js";

/** @param {any[][]} points @param {(point: any[]) => number} x @param {(point: any[]) => number} y */
export const scatter = (points, x, y) => ({
  type: points.length > 3000 ? "scattergl" : "scatter",
  mode: "markers",
  x: points.map(x),
  y: points.map(y),
  text: points.map((point) => escapeHtml(point[1])),
  customdata: points,
  hovertemplate: "%{text}: %{customdata[3]:+.3f}<extra></extra>",
  marker: { size: points.length > 300 ? 4 : 7, color: colour("accent"), opacity: 0.6 },
});

/** Against distance, and by station. With the project's address, a click opens a point's traces. */
export function plotResiduals(points, title, base) {
  const yaxis = () => axis(title, { exponentformat: "none", zerolinecolor: colour("muted") });
  plot(byId("by-distance"), () => ({
    data: [
      scatter(
        points,
        (point) => point[2],
        (point) => point[3],
      ),
    ],
    layout: { xaxis: axis(gettext("Distance (km)"), { rangemode: "tozero" }), yaxis: yaxis(), hovermode: "closest" },
  }));
  plot(byId("by-station"), () => ({
    data: [
      {
        type: "box",
        x: points.map((point) => escapeHtml(point[1])),
        y: points.map((point) => point[3]),
        marker: { size: 3, color: colour("accent") },
        line: { width: 1 },
      },
    ],
    layout: {
      xaxis: axis(gettext("Station"), { type: "category", categoryorder: "category ascending" }),
      yaxis: yaxis(),
    },
  }));
  if (base)
    byId("by-distance").on("plotly_click", ({ points: [{ customdata }] }) =>
      location.assign(`${base}events/${customdata[0]}/pick/#${encodeURIComponent(customdata[1])}`),
    );
}
