/** A fitted scale against its reference magnitudes. */

import { byId, pageData } from "../../dom.js";
import { axis, plot } from "../../plots.js";
import { plotResiduals, scatter } from "../../residuals.js";
import { colour } from "../../theme.js";
import { t } from "../../words.js";

const { points } = pageData("details");
const reference = (point) => point[4];
const ends = [Math.min, Math.max].map((extreme) => extreme(...points.map(reference)));

plot(byId("against"), () => ({
  data: [
    { mode: "lines", x: ends, y: ends, line: { color: colour("muted"), width: 1 }, hoverinfo: "skip" },
    scatter(points, reference, (point) => point[4] - point[3]),
  ],
  layout: {
    xaxis: axis(t`Reference magnitude`),
    yaxis: axis(t`Magnitude on the new scale`, { scaleanchor: "x" }),
    showlegend: false,
    hovermode: "closest",
  },
}));
plotResiduals(points, t`Reference less new scale`, byId("calibration").dataset.base);
