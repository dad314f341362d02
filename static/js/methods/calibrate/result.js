/** A fitted scale against its reference magnitudes. */

import { byId, pageData } from "../../dom.js";
import { gettext } from "../../i18n.js";
import { axis, plot } from "../../plots.js";
import { plotResiduals, scatter } from "../../residuals.js";
import { colour } from "../../theme.js";

const { points } = pageData("details");
const reference = (point) => point[4];
const ends = [Math.min, Math.max].map((extreme) => extreme(...points.map(reference)));

plot(byId("against"), () => ({
  data: [
    { mode: "lines", x: ends, y: ends, line: { color: colour("muted"), width: 1 }, hoverinfo: "skip" },
    scatter(points, reference, (point) => point[4] - point[3]),
  ],
  layout: {
    xaxis: axis(gettext("Reference magnitude")),
    yaxis: axis(gettext("Magnitude on the new scale"), { scaleanchor: "x" }),
    showlegend: false,
    hovermode: "closest",
  },
}));
plotResiduals(points, gettext("Reference minus new scale"), byId("calibration").dataset.base);
