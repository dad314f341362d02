/** The magnitudes of a run, and how well the stations agree. */

import { byId, pageData } from "../../dom.js";
import { axis, plain, plot } from "../../plots.js";
import { plotResiduals } from "../../residuals.js";
import { colour } from "../../theme.js";
import { t } from "../../words.js";

const { points, values, scale } = pageData("details");

if (byId("sizes")) {
  plot(byId("values"), () => ({
    data: [{ type: "histogram", x: values, xbins: { size: 0.1 }, marker: { color: colour("accent") } }],
    layout: { xaxis: axis(plain(scale.type)), yaxis: axis(t`Events`), bargap: 0.05 },
  }));
  plotResiduals(points, t`Residual`, byId("sizes").dataset.base);
}
