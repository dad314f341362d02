/** The record section: one component of every station, nearest first. */

import { element } from "../dom.js";
import { gettext, interpolate } from "../i18n.js";
import { clamp } from "../numbers.js";
import { gestures, label, line, Surface } from "../surface.js";
import { colour } from "../theme.js";
import { AXIS, crisp, drawAmplitudes, drawAxis, drawMarks } from "./marks.js";
import { Raster } from "./raster.js";
import { GUTTER } from "./timeline.js";

const LEAST_ROW = 12;

export class Section {
  #raster = new Raster(false);
  #first = 0; // the row at the top, when not all fit
  #followed;
  #drawn = "";
  #viewport = element("div", { className: "viewport" });

  /** @param {import("./desk.js").Desk} desk */
  constructor(canvas, desk) {
    this.desk = desk;
    this.surface = new Surface(canvas, (pen) => this.#paint(pen));
    canvas.after(this.#viewport);
    const timeline = desk.section;
    gestures(canvas, {
      pan: (dx) => {
        timeline.shift(-dx * timeline.secondsPerPixel);
        this.surface.invalidate();
      },
      wheel: (factor, x, _y, shifted) => {
        if (x < GUTTER) this.#first += factor > 1 ? 2 : -2;
        else if (shifted) timeline.amplify(1 / factor);
        else timeline.zoom(factor, timeline.toTime(x));
        this.surface.invalidate();
      },
      click: (x, y) => {
        const station = desk.stations[this.#first + Math.floor(y / this.rowHeight)];
        if (station) desk.choose(station, x < GUTTER ? undefined : desk.zeroOf(station) + timeline.toTime(x));
      },
    });
  }

  /** Redraw only if something in the section has changed: most changes concern the zoomed view alone. */
  update() {
    const { desk } = this;
    const { picks, live, station } = desk;
    const view = [desk.section, desk.window, desk.align, desk.component, desk.rotation, desk.filtering, desk.band];
    const marks = [
      picks.revision,
      picks.failure,
      picks.slots.some((slot) => slot.conflict),
      live?.result?.job,
      desk.dragged?.time,
    ];
    const drawn = JSON.stringify([
      view,
      marks,
      desk.stations.map(({ key }) => key),
      station?.key,
      station?.instrument,
      desk.emptyText,
    ]);
    if (drawn === this.#drawn) this.#frameViewport();
    else this.surface.invalidate();
    this.#drawn = drawn;
  }

  /** Outline the part of the chosen station that the zoomed view shows. */
  #frameViewport() {
    const { desk, rowHeight } = this;
    const row = desk.stations.indexOf(desk.station) - this.#first;
    this.#viewport.hidden = row < 0 || row >= this.#rowCount;
    if (this.#viewport.hidden) return;
    const toX = (time) => clamp(desk.section.toX(time - desk.zeroOf(desk.station)), GUTTER, this.surface.width);
    const [left, right] = [desk.zoom.start, desk.zoom.end].map(toX);
    Object.assign(this.#viewport.style, {
      left: `${left}px`,
      top: `${row * rowHeight}px`,
      width: `${right - left}px`,
      height: `${rowHeight}px`,
    });
  }

  get #rowCount() {
    return clamp(Math.floor((this.surface.height - AXIS) / LEAST_ROW), 1, Math.max(this.desk.stations.length, 1));
  }

  get rowHeight() {
    return (this.surface.height - AXIS) / this.#rowCount;
  }

  #visible() {
    const { stations, station } = this.desk;
    if (station !== this.#followed)
      this.#first = clamp(this.#first, stations.indexOf(station) - this.#rowCount + 1, stations.indexOf(station));
    this.#followed = station;
    this.#first = clamp(this.#first, 0, Math.max(stations.length - this.#rowCount, 0));
    return stations.slice(this.#first, this.#first + this.#rowCount);
  }

  #paint(pen) {
    const { desk, rowHeight } = this;
    const { width, height } = this.surface;
    const timeline = Object.assign(desk.section, { width });
    const rows = this.#visible().map((station, index) => {
      const trace = desk.trace(station, Math.min(desk.component, station.channels.length - 1));
      return { station, trace, top: index * rowHeight, zero: desk.zeroOf(station) };
    });
    this.#raster.begin(this.surface);
    for (const { station, trace, top, zero } of rows) {
      if (station === desk.station) this.#raster.band(top, rowHeight, "chosen");
      if (trace)
        this.#raster.trace(
          trace.segments,
          zero + timeline.start,
          zero + timeline.end,
          top,
          rowHeight,
          timeline.gain,
          desk.window,
        );
    }
    this.#raster.finish(pen);
    for (const row of rows) this.#annotate(pen, row);
    this.#frameViewport();
    if (!rows.length)
      label(pen, desk.emptyText ?? gettext("Loading the waveforms"), width / 2, height / 2, colour("muted"), "center");
    if (rows.length < desk.stations.length) {
      const each = (height - AXIS) / desk.stations.length;
      Object.assign(pen, { fillStyle: colour("muted") }).fillRect(0, this.#first * each, 3, rows.length * each);
    }
    for (const { name, time_s } of desk.state.known ?? []) {
      const x = crisp(timeline.toX(time_s - desk.zero));
      if (x < GUTTER) continue;
      line(pen, x, 0, x, height - AXIS, colour("accent"), [5, 3]);
      label(pen, interpolate(gettext("event %(name)s"), { name }), x + 4, 8, colour("accent"));
    }
    const located = desk.live?.result?.source;
    const clockTime = desk.align === "origin" && !located;
    const elapsed =
      desk.align === "origin"
        ? gettext("s after origin")
        : interpolate(gettext("s after %(phase)s"), { phase: desk.align });
    drawAxis(pen, timeline, height - AXIS, clockTime ? "UTC" : elapsed, clockTime ? desk.zero : null);
  }

  #annotate(pen, { station, trace, top, zero }) {
    const { desk, rowHeight } = this;
    const middle = top + rowHeight / 2;
    if (station === desk.station) {
      Object.assign(pen, { fillStyle: colour("chosen") }).fillRect(0, top, GUTTER, rowHeight);
    }
    const distance = station.predicted?.distance_km;
    label(pen, station.station, 7, middle, colour(trace ? "ink" : "muted"));
    const aside =
      distance === undefined
        ? station.place
          ? (trace?.name ?? "")
          : gettext("no position")
        : `${distance.toFixed(distance < 100 ? 1 : 0)} km`;
    label(pen, aside, GUTTER - 6, middle, colour("muted"), "right");
    if (!trace) {
      line(pen, GUTTER, crisp(middle), this.surface.width, crisp(middle), colour("line"));
      label(pen, gettext("no waveform"), this.surface.width - 6, middle - 5, colour("muted"), "right");
    }
    if (trace && distance !== undefined && rowHeight > 18)
      label(pen, trace.name, this.surface.width - 4, top + 7, colour("muted"), "right");
    if (trace) drawAmplitudes(pen, desk, station, trace, desk.section, zero, top, rowHeight);
    drawMarks(pen, desk, station, desk.section, zero, top, rowHeight, false);
  }
}
