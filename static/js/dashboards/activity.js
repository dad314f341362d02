import { byId, pageData } from "../dom.js";
import { gettext } from "../i18n.js";
import { axis, escapeHtml, plot } from "../plots.js";
import { colour } from "../theme.js";
import { eventClassName } from "../vocabulary.js";
import { countAxis, LEGEND, MARGIN } from "./bars.js";

const DAY_MS = 86400000;
// Okabe and Ito's colours, then three of Tol's.
const COLOURS = "#0072b2 #e69f00 #009e73 #cc79a7 #56b4e9 #d55e00 #f0e442 #882255 #999933 #7766cc".split(" ");
const { daily, monthly } = pageData("found");
const startOf = (period) => Date.parse(period);
const endOfDay = (period) => startOf(period) + DAY_MS;
const isoTime = (ms) => new Date(ms).toISOString().slice(0, 19);

function endOfMonth(period) {
  const date = new Date(period);
  return date.setUTCMonth(date.getUTCMonth() + 1);
}

/** Dates in figures, which read the same in every language. */
const timeAxis = (more) =>
  axis(gettext("Time (UTC)"), {
    type: "date",
    hoverformat: "%Y-%m-%d",
    nticks: 7,
    tickformatstops: [
      { dtickrange: [null, DAY_MS - 1], value: "%m-%d %H:%M" },
      { dtickrange: [DAY_MS, 27 * DAY_MS], value: "%Y-%m-%d" },
      { dtickrange: [27 * DAY_MS, null], value: "%Y-%m" },
    ],
    ...more,
  });

/** Bars stacked by class, each as wide as its period. */
function plotCounts(id, { periods, counts, cumulative_count }, endOf, ticks) {
  const maxCount = cumulative_count.reduce(
    (top, sum, index) => Math.max(top, sum - (cumulative_count[index - 1] ?? 0)),
    0,
  );
  const share = endOf(periods.at(-1)) - startOf(periods[0]) > 100 * (endOf(periods[0]) - startOf(periods[0])) ? 1 : 0.9;
  plot(byId(id), () => ({
    data: Object.entries(counts).map(([name, y], index) => {
      const nonEmpty = (values) => values.filter((_, index) => y[index]);
      return {
        type: "bar",
        name: name ? escapeHtml(eventClassName(name)) : gettext("no class"),
        x: nonEmpty(periods).map((period) => isoTime(startOf(period))),
        y: nonEmpty(y),
        customdata: nonEmpty(periods),
        offset: 0,
        width: nonEmpty(periods).map((period) => share * (endOf(period) - startOf(period))),
        marker: { color: name ? COLOURS[index % COLOURS.length] : colour("muted"), line: { width: 0 } },
        hovertemplate: "%{customdata}: %{y}",
      };
    }),
    layout: {
      barmode: "stack",
      showlegend: true,
      legend: LEGEND,
      margin: MARGIN,
      xaxis: timeAxis({
        range: [startOf(periods[0]), endOf(periods.at(-1))].map(isoTime),
        ...(periods.length < 7 && ticks),
      }),
      yaxis: countAxis(gettext("Events"), maxCount),
    },
  }));
}

/** From zero, rising through each day that has events. */
function plotSum(id, sums, yaxis) {
  plot(byId(id), () => ({
    data: [
      {
        mode: "lines",
        x: daily.periods.flatMap((period) => [startOf(period), endOfDay(period)].map(isoTime)),
        y: sums.flatMap((sum, index) => [sums[index - 1] ?? 0, sum]),
        line: { color: colour("accent") },
      },
    ],
    layout: { margin: MARGIN, xaxis: timeAxis(), yaxis },
  }));
}

const periodTicks = ({ periods }, endOf) => ({
  tickvals: periods.map((period) => isoTime((startOf(period) + endOf(period)) / 2)),
  ticktext: periods,
});
plotCounts("daily", daily, endOfDay, periodTicks(daily, endOfDay));
plotCounts("monthly", monthly, endOfMonth, periodTicks(monthly, endOfMonth));
plotSum("number", daily.cumulative_count, countAxis(gettext("Events"), daily.cumulative_count.at(-1)));
plotSum(
  "energy",
  daily.cumulative_energy_j,
  axis(gettext("Energy (J)"), { rangemode: "nonnegative", exponentformat: "power" }),
);
