/** A layered model's velocity-depth plot, which follows the table as it is edited. */

import { byId } from "../dom.js";
import { gettext } from "../i18n.js";
import { escapeHtml, plot } from "../plots.js";
import { phaseColour } from "../theme.js";

const table = byId("layers");
const editor = byId("editor");

function rows() {
  return [...table.tBodies[0].rows]
    .map((row) =>
      [...row.cells].slice(0, 4).map((cell) => (cell.querySelector("input")?.value ?? cell.textContent).trim()),
    )
    .map(([depth, vp, vs, station]) => ({
      station,
      values: [depth, vp, vs].map((text) => Number.parseFloat(text.replace(",", "."))),
    }))
    .filter(({ values }) => Number.isFinite(values[0]));
}

function figure() {
  const all = rows();
  const gradient = editor ? editor.elements.gradient.checked : "gradient" in table.dataset;
  const depths = all.map(({ values }) => values[0]);
  const bottom = Math.max(...depths, 0) + Math.max(5, 0.2 * Math.max(...depths, 0));
  const data = [];
  for (const station of new Set(all.map((row) => row.station))) {
    const layers = all.filter((row) => row.station === station).map((row) => row.values);
    for (const [column, phase] of [
      [1, "P"],
      [2, "S"],
    ]) {
      if (!layers.some((values) => values[column])) continue;
      data.push({
        name: escapeHtml(`V${phase.toLowerCase()} ${station}`),
        x: [...layers, layers.at(-1)].map((values) => values[column]),
        y: [...layers.map((values) => values[0]), bottom],
        mode: "lines",
        line: {
          shape: gradient ? "linear" : "vh",
          color: phaseColour(phase),
          width: station ? 1 : 2.5,
          dash: station ? "dot" : "solid",
        },
      });
    }
  }
  const xaxis = {
    title: { text: gettext("Velocity (km/s)") },
    range: [0, 1.08 * Math.max(1, ...data.flatMap(({ x }) => x.filter(Boolean)))],
  };
  return {
    data,
    layout: { xaxis, yaxis: { title: { text: gettext("Depth below sea level (km)") }, autorange: "reversed" } },
  };
}

const redraw = table ? plot(byId("profile"), figure) : () => {};

editor?.addEventListener("input", redraw);
editor?.addEventListener("click", ({ target }) => {
  const row = target.closest("tr");
  if (!("add" in target.dataset || "remove" in target.dataset)) return;
  if ("add" in target.dataset || row.parentNode.rows.length === 1) {
    const blank = row.cloneNode(true);
    for (const input of blank.querySelectorAll("input")) input.value = "";
    row.after(blank);
    blank.querySelector("input").focus();
  }
  if ("remove" in target.dataset) row.remove();
  redraw();
});
