import { byId, pageData } from "../../dom.js";
import { gettext } from "../../i18n.js";
import { plot } from "../../plots.js";
import { colour } from "../../theme.js";

const counts = pageData("histogram");
plot(byId("coefficients"), () => ({
  data: [
    {
      type: "bar",
      x: counts.map((_, index) => (index + 0.5) / counts.length),
      y: counts,
      marker: { color: colour("accent") },
    },
  ],
  layout: {
    xaxis: { title: { text: gettext("Coefficient (0 where there is no clear match)") } },
    yaxis: { title: { text: gettext("Differential times") } },
  },
}));
