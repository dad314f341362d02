/** A figure as a file. */

import { element } from "../dom.js";
import { colour } from "../theme.js";
import { SvgContext } from "./svg.js";

const PNG_SCALE = 3;

function paint(context, surface) {
  Object.assign(context, { forFile: true, font: "11px sans-serif", textBaseline: "middle", fillStyle: colour("card") });
  context.fillRect(0, 0, surface.width, surface.height);
  surface.paint(context);
}

function svgOf(surface) {
  const context = new SvgContext(surface.width, surface.height);
  paint(context, surface);
  return new Blob([new XMLSerializer().serializeToString(context.root)], { type: "image/svg+xml" });
}

function pngOf(surface) {
  const canvas = element("canvas", { width: PNG_SCALE * surface.width, height: PNG_SCALE * surface.height });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context.scale(PNG_SCALE, PNG_SCALE);
  paint(context, surface);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

/** @param {import("../surface.js").Surface} surface @param {"svg" | "png"} kind */
export async function saveFigure(surface, name, kind) {
  const href = URL.createObjectURL(await { svg: svgOf, png: pngOf }[kind](surface));
  element("a", { href, download: `${name}.${kind}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
