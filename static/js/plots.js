/** Plotly in our colours. */

import { colour } from "./theme.js";

/** Text for Plotly, which would read tags in it. */
export const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;");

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
      },
    };
    const buttons = [
      ["toImage", "zoom2d", "pan2d", ...(layout.dragmode === "lasso" ? ["lasso2d"] : []), "resetScale2d"],
    ];
    return Plotly.react(
      target,
      data,
      { template, ...layout },
      { responsive: true, displaylogo: false, modeBarButtons: buttons },
    );
  };
  addEventListener("themechange", draw);
  draw();
  return draw;
}
