/** Plotly in our colours. */

import { gettext } from "./i18n.js";
import { colour } from "./theme.js";

const monthName = new Intl.DateTimeFormat(document.documentElement.lang, { month: "short", timeZone: "UTC" });

/** Plotly's own words. Its numbers keep their point in every language. */
const LOCALE = {
  dictionary: {
    "Download plot as a PNG": gettext("Download plot as a PNG"),
    Zoom: gettext("Zoom"),
    Pan: gettext("Pan"),
    "Lasso Select": gettext("Lasso Select"),
    "Reset axes": gettext("Reset axes"),
    "Reset camera to default": gettext("Reset camera to default"),
    "Double-click to zoom back out": gettext("Double-click to zoom back out"),
    "Double-click on legend to isolate one trace": gettext("Double-click on legend to isolate one trace"),
    "Preparing image - this may take a few seconds": gettext("Preparing image - this may take a few seconds"),
    "Image download succeeded": gettext("Image download succeeded"),
  },
  format: { shortMonths: Array.from({ length: 12 }, (_, month) => monthName.format(Date.UTC(2000, month))) },
};

/** Plotly reads HTML tags in its text, so names that come from users must be escaped. */
export const escapeHtml = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;");

/**
 * Draw a figure, and again whenever the theme changes. Returns a function that redraws it.
 * @param {HTMLElement} target @param {() => {data: object[], layout: object}} figure
 */
export function plot(target, figure) {
  const draw = () => {
    const { data, layout } = figure();
    const axis = {
      gridcolor: colour("line"),
      zerolinecolor: colour("line"),
      linecolor: colour("line"),
      automargin: true,
    };
    const template = {
      layout: {
        paper_bgcolor: colour("card"),
        plot_bgcolor: colour("card"),
        font: { color: colour("ink"), family: "system-ui, sans-serif", size: 12 },
        margin: { l: 56, r: 16, t: 28, b: 44 },
        xaxis: axis,
        yaxis: axis,
        scene: Object.fromEntries(["xaxis", "yaxis", "zaxis"].map((name) => [name, { gridcolor: colour("line") }])),
      },
    };
    const flat = ["zoom2d", "pan2d", ...(layout.dragmode === "lasso" ? ["lasso2d"] : []), "resetScale2d"];
    const buttons = [["toImage", ...(layout.scene ? ["resetCameraDefault3d"] : flat)]];
    return Plotly.react(
      target,
      data,
      { template, ...layout },
      { responsive: true, displaylogo: false, modeBarButtons: buttons, locale: "own", locales: { own: LOCALE } },
    );
  };
  addEventListener("themechange", draw);
  draw();
  return draw;
}

export const axis = (text, more = {}) => ({ title: { text }, ...more });

export const SLOW_TO_FAST = ["#b2182b", "#ef8a62", "#fddbc7", "#f7f7f7", "#d1e5f0", "#67a9cf", "#2166ac"].map(
  (hex, index) => [index / 6, hex],
);
