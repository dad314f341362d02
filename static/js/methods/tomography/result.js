/** A tomography's trade-off curve and convergence. The model itself is the viewer's. */

import { plotConvergence } from "../../convergence.js";
import { byId, pageData } from "../../dom.js";
import { gettext } from "../../i18n.js";
import { axis, plot } from "../../plots.js";
import { colour } from "../../theme.js";

const curve = pageData("curve");

plot(byId("trade-off"), () => ({
  data: [
    {
      x: curve.map((trial) => trial.model_variance_km2_s2),
      y: curve.map((trial) => trial.data_variance_s2),
      text: curve.map((trial) => Number(trial.damping.toPrecision(3))),
      mode: "lines+markers+text",
      textposition: "top right",
      cliponaxis: false,
      line: { color: colour("muted") },
      marker: {
        size: curve.map(({ chosen }) => (chosen ? 14 : 8)),
        color: curve.map(({ chosen }) => colour(chosen ? "accent" : "muted")),
      },
      hovertemplate: `${gettext("Damping")} %{text}<extra></extra>`,
    },
  ],
  layout: { xaxis: axis(gettext("Model variance (km²/s²)")), yaxis: axis(gettext("Data variance (s²)")) },
}));
byId("trade-off").on("plotly_click", ({ points: [{ pointIndex }] }) =>
  byId("dampings").querySelectorAll("tbody tr")[pointIndex].querySelector("button")?.focus({ focusVisible: true }),
);

plotConvergence(byId("convergence"), [{ name: "RMS", rms_s: pageData("details").rms_s }]);
