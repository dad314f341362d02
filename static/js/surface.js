import { colour } from "./theme.js";

/** A canvas that fills its parent, is sharp on any screen, and redraws at most once a frame. */
export class Surface {
  #queued = false;

  /** @param {HTMLCanvasElement} canvas @param {(context: CanvasRenderingContext2D) => void} paint */
  constructor(canvas, paint) {
    this.canvas = canvas;
    this.paint = paint;
    // Kept in main memory, where writing traces pixel by pixel is cheap.
    this.context = canvas.getContext("2d", { alpha: false, willReadFrequently: true });
    this.#measure();
    new ResizeObserver(() => {
      this.#measure();
      this.draw();
    }).observe(canvas);
    addEventListener("themechange", () => this.invalidate());
  }

  #measure() {
    this.width = this.canvas.clientWidth;
    this.height = this.canvas.clientHeight;
    this.ratio = devicePixelRatio;
    this.canvas.width = Math.round(this.width * this.ratio);
    this.canvas.height = Math.round(this.height * this.ratio);
  }

  invalidate() {
    if (this.#queued) return;
    this.#queued = true;
    requestAnimationFrame(() => {
      this.#queued = false;
      this.draw();
    });
  }

  draw() {
    if (!this.width || !this.height) return;
    const { context } = this;
    context.save();
    context.scale(this.ratio, this.ratio);
    context.font = "11px system-ui, sans-serif";
    context.textBaseline = "middle";
    context.fillStyle = colour("card");
    context.fillRect(0, 0, this.width, this.height);
    this.paint(context);
    context.restore();
  }
}

export function line(context, x1, y1, x2, y2, stroke, dash = []) {
  context.strokeStyle = stroke;
  context.setLineDash(dash);
  context.beginPath();
  context.moveTo(x1, y1);
  context.lineTo(x2, y2);
  context.stroke();
  context.setLineDash([]);
}

export function label(context, text, x, y, fill = colour("muted"), align = "left") {
  context.fillStyle = fill;
  context.textAlign = align;
  context.fillText(text, x, y);
}

/**
 * Pointer gestures on an element, in its own pixels. A press that moves under 3 px is a click.
 * `press` may return a drag handler of its own: an object with `move` and `end`.
 */
export function gestures(target, { press, pan, hover, click, doubleClick, wheel, leave }) {
  let pressed = null;
  target.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    target.setPointerCapture(event.pointerId);
    pressed = { x: event.offsetX, y: event.offsetY, moved: false, drag: press?.(event.offsetX, event.offsetY) };
  });
  target.addEventListener("pointermove", ({ offsetX: x, offsetY: y }) => {
    if (!pressed) return hover?.(x, y);
    if (!pressed.moved && Math.hypot(x - pressed.x, y - pressed.y) < 3) return;
    if (pressed.drag) pressed.drag.move(x, y);
    else pan?.(x - pressed.x, y - pressed.y);
    Object.assign(pressed, { x, y, moved: true });
  });
  const release = (event) => {
    if (pressed?.moved) pressed.drag?.end();
    else if (pressed && event.type === "pointerup") click?.(pressed.x, pressed.y);
    pressed = null;
  };
  target.addEventListener("pointerup", release);
  target.addEventListener("pointercancel", release);
  target.addEventListener("pointerleave", () => leave?.());
  target.addEventListener("dblclick", (event) => doubleClick?.(event.offsetX, event.offsetY));
  const onWheel = (event) => {
    event.preventDefault();
    const pixels = (event.deltaY || (event.shiftKey ? event.deltaX : 0)) * (event.deltaMode ? 33 : 1);
    if (!event.shiftKey && Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan?.(-event.deltaX, 0);
    else wheel?.(1.0025 ** Math.max(-400, Math.min(pixels, 400)), event.offsetX, event.offsetY, event.shiftKey);
  };
  target.addEventListener("wheel", onWheel, { passive: false });
}
