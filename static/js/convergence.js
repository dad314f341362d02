import { gettext } from "./i18n.js";
import { axis, plot } from "./plots.js";
import { colour } from "./theme.js";

/** @param {HTMLElement} target @param {{name: string, rms_s: number[]}[]} runs */
export function plotConvergence(target, runs) {
  plot(target, () => ({
    data: runs.map(({ name, rms_s }) => ({
      name,
      y: rms_s,
      mode: runs.length > 1 ? "lines" : "lines+markers",
      line: { color: colour("accent"), width: runs.length > 1 ? 0.8 : 2 },
    })),
    layout: {
      xaxis: axis(gettext("Iteration")),
      yaxis: axis("RMS (s)", { rangemode: "tozero" }),
      showlegend: false,
      hovermode: "closest",
    },
  }));
}
