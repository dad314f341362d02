import { svg } from "../beachball.js";

const STYLES = ["fillStyle", "strokeStyle", "lineWidth", "textAlign", "font", "dash", "parent"];
const rounded = (value) => +value.toFixed(2);
const pair = (x, y) => `${rounded(x)},${rounded(y)}`;

/** Drawing programs do not read colours with an alpha, so that goes in an attribute of its own. */
const paint = (kind, ink) =>
  /^#\w{8}$/.test(ink)
    ? { [kind]: ink.slice(0, 7), [`${kind}-opacity`]: rounded(Number.parseInt(ink.slice(7), 16) / 255) }
    : { [kind]: ink };

/** The part of a canvas's 2D context that our figures use, but writing SVG, so that the same code draws both. */
export class SvgContext {
  lineWidth = 1;
  dash = [];
  #path = [];
  #saved = [];
  #clips = 0;
  #filled = null;
  #measuringContext = document.createElement("canvas").getContext("2d");

  constructor(width, height) {
    this.root = svg("svg", {
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      "font-family": "sans-serif",
      "font-size": 11,
    });
    this.parent = this.root;
  }

  save() {
    this.#saved.push(Object.fromEntries(STYLES.map((name) => [name, this[name]])));
  }

  restore() {
    Object.assign(this, this.#saved.pop());
  }

  #group(attributes) {
    this.parent = this.parent.appendChild(svg("g", attributes));
  }

  translate(x, y) {
    this.#group({ transform: `translate(${pair(x, y)})` });
  }

  rotate(angle) {
    this.#group({ transform: `rotate(${rounded((180 * angle) / Math.PI)})` });
  }

  clip() {
    const id = `clip${this.#clips++}`;
    this.parent.append(svg("clipPath", { id }, svg("path", { d: this.#path.join("") })));
    this.#group({ "clip-path": `url(#${id})` });
  }

  setLineDash(dash) {
    this.dash = dash;
  }

  beginPath() {
    this.#path = [];
    this.#filled = null;
  }

  moveTo(x, y) {
    this.#path.push(`M${pair(x, y)}`);
  }

  lineTo(x, y) {
    this.#path.push(`${this.#path.length ? "L" : "M"}${pair(x, y)}`);
  }

  closePath() {
    this.#path.push("Z");
  }

  rect(x, y, width, height) {
    this.#path.push(`M${pair(x, y)}h${rounded(width)}v${rounded(height)}h${rounded(-width)}Z`);
  }

  /** Always the whole circle. */
  arc(x, y, radius) {
    this.ellipse(x, y, radius, radius, 0);
  }

  /** Always the whole ellipse. */
  ellipse(x, y, major, minor, angle) {
    const [dx, dy] = [major * Math.cos(angle), major * Math.sin(angle)];
    const half = `A${pair(major, minor)} ${rounded((180 * angle) / Math.PI)} 0 0 `;
    this.#path.push(`M${pair(x + dx, y + dy)}${half}${pair(x - dx, y - dy)}${half}${pair(x + dx, y + dy)}Z`);
  }

  #shape(attributes) {
    return this.parent.appendChild(svg("path", { d: this.#path.join(""), ...attributes }));
  }

  fill() {
    this.#filled = this.#shape(paint("fill", this.fillStyle));
  }

  stroke() {
    if (!this.#path.length) return;
    const shape = this.#filled ?? this.#shape({ fill: "none" });
    const style = { ...paint("stroke", this.strokeStyle), "stroke-width": this.lineWidth };
    for (const [name, value] of Object.entries(style)) shape.setAttribute(name, value);
    if (this.dash.length) shape.setAttribute("stroke-dasharray", this.dash.join());
  }

  fillRect(...box) {
    this.beginPath();
    this.rect(...box);
    this.fill();
  }

  fillText(text, x, y) {
    const anchor = { right: "end", center: "middle" }[this.textAlign] ?? "start";
    this.parent.append(
      svg("text", { x: rounded(x), y: rounded(y + 4), "text-anchor": anchor, ...paint("fill", this.fillStyle) }, text),
    );
  }

  measureText(text) {
    return Object.assign(this.#measuringContext, { font: this.font }).measureText(text);
  }

  /** Put a square SVG element around a point. */
  embed(drawing, x, y, radius) {
    const place = { x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius };
    for (const [name, value] of Object.entries(place)) drawing.setAttribute(name, rounded(value));
    this.parent.append(drawing);
  }
}
