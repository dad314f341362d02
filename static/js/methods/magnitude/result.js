/** The magnitudes of a run, and how well the stations agree. */

import { byId, pageData } from "../../dom.js";
import { gettext } from "../../i18n.js";
import { axis, escapeHtml, plot } from "../../plots.js";
import { plotResiduals } from "../../residuals.js";
import { colour } from "../../theme.js";

const { points, values, scale } = pageData("details");

if (byId("sizes")) {
  plot(byId("values"), () => ({
    data: [{ type: "histogram", x: values, xbins: { size: 0.1 }, marker: { color: colour("accent") } }],
    layout: { xaxis: axis(escapeHtml(scale.type)), yaxis: axis(gettext("Events")), bargap: 0.05 },
  }));
  plotResiduals(points, gettext("Residual"), byId("sizes").dataset.base);
}
