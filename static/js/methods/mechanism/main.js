/** A page's beachballs, and its focal sphere with the form that goes with it. */

import { svgBall } from "../../beachball.js";
import { byId, definitionList, pageData } from "../../dom.js";
import { auxiliary, axesOf, trendOf } from "../../double-couple.js";
import { gettext, interpolate } from "../../i18n.js";
import { Sphere } from "./sphere.js";

const NAMES = [
  ["strike_deg", "dip_deg", "rake_deg"],
  ["strike2", "dip2", "rake2"],
];

function connect(form, data) {
  const rows = NAMES.map((row) => row.map((name) => form.elements[name]));
  const { family, names, back } = form.elements;
  const sphere = new Sphere(byId("sphere"), data, (plane) => show(plane.map((angle) => Number(angle.toFixed(1)))));

  /** @param {HTMLInputElement[]} [typed] the row being typed in, which is left alone */
  function show(plane, typed) {
    for (const [index, angles] of [plane, auxiliary(plane)].entries())
      for (const [column, input] of rows[index].entries())
        if (rows[index] !== typed) input.value = Number(angles[column].toFixed(1));
    const misfits = sphere.show(plane);
    const [P, T, B] = Object.values(axesOf(plane)).map((axis) => trendOf(axis).map(Math.round).join("/"));
    byId("fit").replaceChildren(
      definitionList([
        [gettext("P, T and B axes (°)"), `${P}, ${T}, ${B}`],
        [
          gettext("Misfits"),
          interpolate(gettext("%(misfits)s of %(total)s"), { misfits: misfits.length, total: data.motions.length }),
        ],
        [gettext("Stations that misfit"), [...new Set(misfits)].sort().join(", ") || "–"],
      ]),
    );
  }

  for (const [index, row] of rows.entries())
    row[0].closest("tr").addEventListener("input", () => {
      if (!row.every((input) => input.value && input.validity.valid)) return;
      const plane = row.map((input) => input.valueAsNumber);
      show(index ? auxiliary(plane) : plane, row);
    });
  const overlay = () => {
    sphere.family.toggleAttribute("hidden", !family.checked);
    sphere.names.toggleAttribute("hidden", !names.checked);
  };
  const reset = () => show(data.plane ?? [0, 90, 0]);
  family.parentNode.hidden = !data.family.length;
  names.checked = data.motions.length <= 40;
  form.addEventListener("change", overlay);
  back.addEventListener("click", reset);
  overlay();
  reset();
}

for (const box of document.querySelectorAll("[data-ball]"))
  box.append(svgBall(box.dataset.ball.split(" ").map(Number)));
if (byId("sphere")) connect(byId("planes"), pageData("sphere-data"));
