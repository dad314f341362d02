/** The chosen station's components, enlarged: where picks are placed and dragged. */

import { gettext, interpolate } from "../i18n.js";
import { utc } from "../numbers.js";
import { gestures, label, line, Surface } from "../surface.js";
import { colour, phaseColour } from "../theme.js";
import { unitName } from "../vocabulary.js";
import { AXIS, crisp, drawAmplitudes, drawAxis, drawMarks } from "./marks.js";
import { Raster } from "./raster.js";
import { drawSpectrogram } from "./spectra.js";
import { GUTTER } from "./timeline.js";

const GRIP = 5;
const TREMOR = 8; // after a key, the mouse must move this many pixels to take the cursor back

export class Zoom {
  #raster = new Raster(true);
  #resting;

  /** @param {import("./desk.js").Desk} desk */
  constructor(canvas, desk) {
    this.desk = desk;
    this.surface = new Surface(canvas, (pen) => this.#paint(pen));
    const timeline = desk.zoom;
    const point = (x) => desk.changed({ cursor: desk.snap(timeline.toTime(Math.max(x, GUTTER))) });
    addEventListener("keydown", () => {
      this.#resting = undefined;
    });
    gestures(canvas, {
      hover: (x) => {
        this.#resting ??= x;
        if (Math.abs(x - this.#resting) < TREMOR) return;
        this.#resting = Number.POSITIVE_INFINITY;
        canvas.style.cursor = desk.state.editable && this.#slotAt(x) ? "ew-resize" : "crosshair";
        point(x);
      },
      press: (x, y) => {
        desk.changed({ component: Math.min(Math.floor(y / this.#rowHeight), Math.max(this.#traces.length - 1, 0)) });
        return this.#grab(this.#slotAt(x));
      },
      doubleClick: (x) => {
        point(x);
        desk.pickAtCursor();
      },
      pan: (dx) => {
        timeline.shift(-dx * timeline.secondsPerPixel);
        desk.changed();
      },
      wheel: (factor, x, _y, shifted) => {
        if (shifted) timeline.amplify(1 / factor);
        else timeline.zoom(factor, timeline.toTime(x));
        desk.changed();
      },
    });
  }

  get #traces() {
    return (this.desk.station?.channels ?? []).map((_, index) => this.desk.zoomedTrace(index));
  }

  get #rowHeight() {
    return (this.surface.height - AXIS) / Math.max(this.#traces.length, 1);
  }

  #slotAt(x) {
    const { desk } = this;
    const away = (slot) => Math.abs(desk.zoom.toX(slot.pick.time_s) - x);
    return (desk.station ? desk.picks.at(desk.station) : [])
      .filter((slot) => away(slot) <= GRIP)
      .sort((a, b) => away(a) - away(b))[0];
  }

  #grab(slot) {
    const { desk } = this;
    desk.focus(slot, false);
    if (!slot || !desk.state.editable) return undefined;
    return {
      move: (x) => {
        const time = desk.snap(desk.zoom.toTime(x));
        desk.changed({ cursor: time, dragged: { slot, time } });
      },
      end: () => {
        desk.edit({ time_s: desk.dragged.time });
        desk.changed({ dragged: null });
      },
    };
  }

  #paint(pen) {
    const { desk } = this;
    const { width, height } = this.surface;
    const timeline = Object.assign(desk.zoom, { width });
    const rowHeight = this.#rowHeight;
    this.#raster.begin(this.surface);
    const rows = this.#traces.map((trace, index) => {
      const top = index * rowHeight;
      const sparse = timeline.secondsPerPixel * (trace.segments[0]?.rate ?? 0) < 0.25;
      const nyquist = desk.showSpectrogram && drawSpectrogram(this.#raster, trace.segments, timeline, top, rowHeight);
      const ink = sparse ? null : nyquist ? "on-spectrogram" : "trace";
      const fit = this.#raster.trace(
        trace.segments,
        timeline.start,
        timeline.end,
        top,
        rowHeight,
        timeline.gain,
        desk.window,
        ink,
      );
      return { trace, top, sparse, nyquist, active: index === desk.activeIndex, ...fit };
    });
    this.#raster.finish(pen);
    for (const row of rows) {
      if (row.sparse) this.#drawSamples(pen, row);
      this.#annotate(pen, row);
      const toY = (value) => row.top + rowHeight / 2 - (value - row.middle) * row.scale;
      drawAmplitudes(pen, desk, desk.station, row.trace, timeline, 0, row.top, rowHeight, toY);
    }
    if (desk.station) drawMarks(pen, desk, desk.station, timeline, 0, 0, height - AXIS, true);
    if (desk.station && !rows.length)
      label(pen, gettext("This station has no waveform here."), width / 2, height / 2, colour("muted"), "center");
    const x = crisp(timeline.toX(desk.cursor));
    if (x >= GUTTER)
      line(pen, x, 0, x, height - AXIS, desk.state.editable ? `${phaseColour(desk.phase)}99` : colour("muted"), [1, 2]);
    drawAxis(pen, timeline, height - AXIS, `${utc(timeline.start).slice(0, 10)} UTC`, 0);
  }

  /** A smooth line through the samples, and the samples themselves once there is room. */
  #drawSamples(pen, { trace, top, middle, scale, nyquist }) {
    const timeline = this.desk.zoom;
    const ink = colour(nyquist ? "on-spectrogram" : "trace");
    pen.save();
    pen.beginPath();
    pen.rect(GUTTER, top, this.surface.width, this.#rowHeight);
    pen.clip();
    Object.assign(pen, { strokeStyle: ink, fillStyle: ink, lineJoin: "bevel" });
    for (const { start, rate, samples } of trace.segments) {
      const dotted = timeline.secondsPerPixel * rate < 1 / 7;
      const last = Math.min(Math.ceil((timeline.end - start) * rate), samples.length - 1);
      pen.beginPath();
      for (let index = Math.max(Math.floor((timeline.start - start) * rate), 0); index <= last; index++) {
        const [x, y] = [
          timeline.toX(start + index / rate),
          top + this.#rowHeight / 2 - (samples[index] - middle) * scale,
        ];
        pen.lineTo(x, y);
        if (dotted) pen.fillRect(x - 1.5, y - 1.5, 3, 3);
      }
      pen.stroke();
    }
    pen.restore();
  }

  #annotate(pen, { trace, top, peak, active, nyquist }) {
    const rowHeight = this.#rowHeight;
    if (active) Object.assign(pen, { fillStyle: colour("chosen") }).fillRect(0, top, GUTTER, rowHeight);
    if (top) line(pen, 0, crisp(top), this.surface.width, crisp(top), colour("line"));
    label(pen, trace.name, 7, top + 12, colour("ink"));
    label(
      pen,
      interpolate(gettext("%(rate)s samples/s"), { rate: Number(trace.segments[0]?.rate.toFixed(2) ?? 0) }),
      7,
      top + 27,
    );
    const unit = unitName(trace.unit || "counts");
    label(pen, peak ? `± ${Number(peak.toPrecision(3))} ${unit}` : gettext("flat or no data"), 7, top + 42);
    if (trace.note) label(pen, trace.note, this.surface.width - 6, top + 10, colour("warn"), "right");
    if (!nyquist) return;
    label(pen, `${Number(nyquist.toFixed(1))} Hz`, GUTTER + 4, top + 8, "#fff");
    label(pen, "0 Hz", GUTTER + 4, top + rowHeight - 7, "#fff");
  }
}
