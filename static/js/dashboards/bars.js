/** What the dashboards' figures share. */

import { colour } from "../theme.js";

export const MARGIN = { l: 48, r: 10, t: 24, b: 38 };
export const LEGEND = { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" };

/** An axis of counts, which has no ticks between whole numbers. @param {string} text @param {number} maxCount */
export const countAxis = (text, maxCount) => ({
  title: { text },
  rangemode: "tozero",
  ...(maxCount < 6 && { dtick: 1 }),
});

/** @param {string} phase @param {any[]} x @param {number[]} y */
export const phaseBars = (phase, x, y) => ({
  type: "bar",
  name: phase,
  x,
  y,
  marker: { color: colour(phase.toLowerCase()) },
});
