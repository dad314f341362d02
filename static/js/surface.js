import { colour } from "./theme.js";

/** A canvas that fills its parent, is sharp on any screen, and redraws at most once a frame. */
export class Surface {
  #queued = false;

  /** @param {HTMLCanvasElement} canvas @param {(pen: CanvasRenderingContext2D) => void} paint */
  constructor(canvas, paint) {
    this.canvas = canvas;
    this.paint = paint;
    // Kept in main memory, where writing traces pixel by pixel is cheap.
    this.pen = canvas.getContext("2d", { alpha: false, willReadFrequently: true });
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
    const { pen } = this;
    pen.save();
    pen.scale(this.ratio, this.ratio);
    pen.font = "11px system-ui, sans-serif";
    pen.textBaseline = "middle";
    pen.fillStyle = colour("card");
    pen.fillRect(0, 0, this.width, this.height);
    this.paint(pen);
    pen.restore();
  }
}

export function line(pen, x1, y1, x2, y2, stroke, dash = []) {
  pen.strokeStyle = stroke;
  pen.setLineDash(dash);
  pen.beginPath();
  pen.moveTo(x1, y1);
  pen.lineTo(x2, y2);
  pen.stroke();
  pen.setLineDash([]);
}

export function label(pen, text, x, y, fill = colour("muted"), align = "left") {
  pen.fillStyle = fill;
  pen.textAlign = align;
  pen.fillText(text, x, y);
}

/**
 * Pointer gestures on an element, in its own pixels. A press that moves under 3 px is a click.
 * `press` may return a drag handler of its own: an object with `move` and `end`.
 */
export function gestures(target, { press, pan, hover, click, doubleClick, wheel, leave }) {
  let held = null;
  target.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    target.setPointerCapture(event.pointerId);
    held = { x: event.offsetX, y: event.offsetY, moved: false, own: press?.(event.offsetX, event.offsetY) };
  });
  target.addEventListener("pointermove", ({ offsetX: x, offsetY: y }) => {
    if (!held) return hover?.(x, y);
    if (!held.moved && Math.hypot(x - held.x, y - held.y) < 3) return;
    if (held.own) held.own.move(x, y);
    else pan?.(x - held.x, y - held.y);
    Object.assign(held, { x, y, moved: true });
  });
  const release = (event) => {
    if (held?.moved) held.own?.end();
    else if (held && event.type === "pointerup") click?.(held.x, held.y);
    held = null;
  };
  target.addEventListener("pointerup", release);
  target.addEventListener("pointercancel", release);
  target.addEventListener("pointerleave", () => leave?.());
  target.addEventListener("dblclick", (event) => doubleClick?.(event.offsetX, event.offsetY));
  const turn = (event) => {
    event.preventDefault();
    const pixels = (event.deltaY || (event.shiftKey ? event.deltaX : 0)) * (event.deltaMode ? 33 : 1);
    if (!event.shiftKey && Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan?.(-event.deltaX, 0);
    else wheel?.(1.0025 ** Math.max(-400, Math.min(pixels, 400)), event.offsetX, event.offsetY, event.shiftKey);
  };
  target.addEventListener("wheel", turn, { passive: false });
}
