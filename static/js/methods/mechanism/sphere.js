/** The lower hemisphere with its polarities, and planes that can be dragged. */

import { nodalLines, pathOf, polygons, project, svg, unproject } from "../../beachball.js";
import { axesOf, coupleOf, cross, direction, dot, lower, mixed, planeOf, scaled, unit } from "../../double-couple.js";
import { gettext, interpolate } from "../../i18n.js";

const RADIUS = 100;
const MAX_FAMILY_DRAWN = 50;

function toSvg(vector) {
  const [x, y] = project(lower(vector));
  return [RADIUS * x, -RADIUS * y];
}

/** A vector after the smallest rotation that takes one direction to another. */
function rotated(vector, from, to) {
  const axis = cross(from, to);
  const cosine = dot(from, to);
  return mixed(mixed(vector, cosine, cross(axis, vector), 1), 1, axis, dot(axis, vector) / (1 + cosine));
}

export class Sphere {
  /** @param {SVGSVGElement} box @param {(plane: number[]) => void} dragged */
  constructor(box, { motions, family }, dragged) {
    const familyLines = family.slice(0, MAX_FAMILY_DRAWN).flatMap((plane) => nodalLines(plane));
    const ticks = [0, 90, 180, 270].map((azimuth) =>
      [1, 1.04].map((out) => project(direction(azimuth, 90)).map((coordinate) => coordinate * out)),
    );
    this.box = box;
    this.tension = svg("path", { class: "tension" });
    this.family = svg("path", { class: "family", d: pathOf(familyLines, RADIUS) });
    this.planes = svg("path", { class: "plane" });
    this.grips = [0, 1].map(() => svg("path", { class: "grip" }));
    this.axes = svg("g");
    this.names = svg("g");
    this.marks = motions.map((motion) => this.#mark(motion, motions.length > 150 ? 0.6 : 1));
    box.append(
      this.tension,
      this.family,
      svg("circle", { class: "rim", r: RADIUS }),
      svg("path", { class: "rim", d: `${pathOf(ticks, RADIUS)}M-2,0H2M0,-2V2` }),
      svg("text", { y: -109 }, "N"),
      this.planes,
      ...this.grips,
      ...this.marks.map((mark) => mark.link),
      this.names,
      this.axes,
    );
    box.addEventListener("pointerdown", (event) => this.#drag(event, dragged));
  }

  /** An upgoing ray is drawn at its opposite, where a double couple gives the same polarity. */
  #mark(motion, size) {
    const { station, polarity, azimuth_deg, takeoff_deg } = motion;
    const ray = direction(azimuth_deg, takeoff_deg);
    const [cx, cy] = toSvg(ray);
    const r = size * (motion.impulsive ? 2.8 : 1.8);
    const disc = svg("circle", { class: polarity > 0 ? "motion up" : "motion", cx, cy, r });
    const description = [
      station,
      interpolate(gettext("Azimuth %(azimuth)s°, take-off %(takeoff)s°"), {
        azimuth: Math.round(azimuth_deg),
        takeoff: Math.round(takeoff_deg),
      }),
      motion.reversed && gettext("Polarity flipped, because the station is reversed"),
    ];
    const href = `${this.box.dataset.base}events/${motion.event}/pick/#${encodeURIComponent(station)}`;
    const link = svg(
      "a",
      { href, "aria-label": station },
      svg("title", {}, description.filter(Boolean).join("\n")),
      disc,
    );
    this.names.append(svg("text", { x: cx, y: cy - 6 }, station));
    return { station, polarity, ray, disc, link };
  }

  /** Draw these planes, and give the stations that they do not fit. */
  show(plane) {
    const [normal, slip] = coupleOf(plane);
    const lines = nodalLines(plane);
    this.plane = plane;
    this.tension.setAttribute("d", pathOf(polygons(plane), RADIUS, { closed: true }));
    this.planes.setAttribute("d", pathOf(lines, RADIUS));
    for (const [index, grip] of this.grips.entries()) grip.setAttribute("d", pathOf([lines[index]], RADIUS));
    this.axes.replaceChildren(
      ...Object.entries(axesOf(plane)).map(([name, axis]) =>
        svg("text", { class: "axis", transform: `translate(${toSvg(axis)})` }, name),
      ),
    );
    return this.marks
      .filter(({ disc, ray, polarity }) =>
        disc.classList.toggle("misfit", polarity * dot(ray, normal) * dot(ray, slip) < 0),
      )
      .map((mark) => mark.station);
  }

  #directionAt({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.box.getScreenCTM().inverse());
    return unproject(x / RADIUS, -y / RADIUS);
  }

  /** Dragging a plane moves it through the pointer while the other stays. Dragging elsewhere rolls the whole ball. */
  #drag(event, dragged) {
    if (event.button || event.target.closest("a")) return;
    const held = this.grips.indexOf(event.target);
    const start = this.#directionAt(event);
    const ended = new AbortController();
    const couple = coupleOf(this.plane);
    const move = (moved) => {
      const now = this.#directionAt(moved);
      if (held < 0)
        return dot(start, now) > -0.99 && dragged(planeOf(...couple.map((vector) => rotated(vector, start, now))));
      const pole = cross(couple[1 - held], now);
      if (Math.hypot(...pole) < 0.02) return;
      couple[held] = unit(scaled(pole, dot(pole, couple[held]) < 0 ? -1 : 1));
      dragged(planeOf(...couple));
    };
    this.box.setPointerCapture(event.pointerId);
    this.box.addEventListener("pointermove", move, { signal: ended.signal });
    this.box.addEventListener("lostpointercapture", () => ended.abort(), { once: true });
  }
}
