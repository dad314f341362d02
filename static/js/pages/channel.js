import { byId, pageData } from "../dom.js";
import { gettext, interpolate } from "../i18n.js";
import { escapeHtml, plot } from "../plots.js";
import { colour } from "../theme.js";

const curve = pageData("curve");
const target = byId("response");
plot(target, () => ({
  data: [{ x: curve.frequency_hz, y: curve.gain, line: { color: colour("accent") } }],
  layout: {
    xaxis: { type: "log", dtick: 1, title: { text: gettext("Frequency (Hz)") } },
    yaxis: {
      type: "log",
      dtick: 1,
      exponentformat: "power",
      title: { text: interpolate(gettext("Counts per %(units)s"), { units: escapeHtml(target.dataset.units) }) },
    },
  },
}));
