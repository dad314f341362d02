/** A brush is written as the `ranges` or the `ticked` of a selection, so the server finds the same events. */

import { colour } from "../theme.js";
import { CrossSection } from "./cross-section.js";

/** The range of a quantity between two values in either order. */
export const rangeOf = (name, ...ends) =>
  [name, ...ends.sort((a, b) => a - b).map((end) => +end.toFixed(name === "time" ? 2 : 5))].join(":");

const termsOf = (ranges) => (ranges.match(/\S+/g) ?? []).map((term) => term.split(":"));

/** The quantities that some ranges are of. */
export const quantitiesIn = (ranges) => termsOf(ranges).map(([name]) => name);

function membershipTest({ columns }, name, numbers) {
  const { longitude, latitude } = columns;
  if (name === "swath") {
    const section = new CrossSection(numbers.slice(0, 4), numbers[4]);
    const from = numbers[5];
    const to = numbers[6];
    return (index) => {
      const [along, across] = section.locate(longitude[index], latitude[index]);
      return Math.abs(across) <= section.widthKm / 2 && along >= from && along <= to;
    };
  }
  const values = Object.hasOwn(columns, name) ? columns[name] : [];
  const [low, high] = values instanceof Float32Array ? numbers.map(Math.fround) : numbers;
  if (name === "longitude") return (index) => (((values[index] - low) % 360) + 360) % 360 <= high - low;
  return (index) => values[index] >= low && values[index] <= high;
}

/** For each event, 1 if it is in all the ranges. */
export function inRanges(events, ranges) {
  const marked = new Uint8Array(events.count).fill(1);
  for (const [name, ...numbers] of termsOf(ranges)) {
    const contains = membershipTest(events, name, numbers.map(Number));
    for (let index = 0; index < marked.length; index++) if (marked[index] && !contains(index)) marked[index] = 0;
  }
  return marked;
}

/** A drag that pulls out a rectangle and gives `done` its corners. Its owner draws it as `owner.dragged`. */
export function dragBox(owner, x, y, done) {
  return {
    move(toX, toY) {
      owner.dragged = [x, y, toX, toY];
      owner.redraw();
    },
    end() {
      const corners = owner.dragged;
      owner.dragged = null;
      done(...corners);
    },
  };
}

export function drawBox(context, [x1, y1, x2, y2]) {
  context.beginPath();
  context.rect(x1, y1, x2 - x1, y2 - y1);
  Object.assign(context, { fillStyle: `${colour("accent")}22`, strokeStyle: colour("accent"), lineWidth: 1 }).fill();
  context.stroke();
}
