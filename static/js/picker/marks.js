/** What is drawn over the traces: the time axis, picks, predicted arrivals and amplitudes. */

import { gettext, interpolate } from "../i18n.js";
import { clamp, clock, digitsFor, multiples, roundStep, signed } from "../numbers.js";
import { segmentAt, valueAt } from "../signal/series.js";
import { label, line } from "../surface.js";
import { colour, phaseColour } from "../theme.js";
import { unitName } from "../vocabulary.js";
import { GUTTER } from "./timeline.js";

export const AXIS = 20;
const ARROWS = { positive: " ↑", negative: " ↓" };
const ONSETS = { impulsive: "i", emergent: "e" };

export const crisp = (x) => Math.floor(x) + 0.5;

/** Ticks along the foot of a pane: clock times if `zero` is given, else seconds. */
export function drawAxis(pen, timeline, y, title, zero = null) {
  const least = timeline.secondsPerPixel * (zero === null ? 60 : 95);
  const step =
    least > 10 && zero !== null
      ? ([15, 30, 60, 120, 300, 600, 1800, 3600].find((each) => each >= least) ?? 21600)
      : roundStep(least);
  line(pen, 0, crisp(y), timeline.width, crisp(y), colour("line"));
  label(pen, title, 6, y + 11);
  for (const time of multiples(timeline.start + (zero ?? 0), timeline.end + (zero ?? 0), step)) {
    const x = crisp(timeline.toX(time - (zero ?? 0)));
    line(pen, x, y, x, y + 4, colour("muted"));
    if (x > GUTTER + 24)
      label(
        pen,
        zero === null ? time.toFixed(digitsFor(step)) : clock(time, digitsFor(step)),
        x,
        y + 12,
        colour("muted"),
        "center",
      );
  }
}

function caption(pick, arrival) {
  const weight = pick.weight_code === null || pick.weight_code === undefined ? "" : ` ${pick.weight_code}`;
  const residual = Number.isFinite(arrival?.residual) ? `  ${signed(arrival.residual, 2)} s` : "";
  const automatic = pick.automatic ? ` ${gettext("auto")}` : "";
  return `${ONSETS[pick.onset] ?? ""}${pick.phase}${weight}${ARROWS[pick.polarity] ?? ""}${automatic}${residual}`;
}

/**
 * A station's predicted arrivals (dashed) and picks, in a band. `zero` is the time at 0 on the timeline.
 * @param {import("./desk.js").Desk} desk
 */
export function drawMarks(pen, desk, station, timeline, zero, top, height, detailed) {
  const toX = (time) => crisp(timeline.toX(time - zero));
  for (const phase of station.predicted ? ["P", "S"] : []) {
    const x = toX(station.predicted[phase]);
    if (x < GUTTER) continue;
    line(pen, x, top, x, top + height, `${phaseColour(phase)}b0`, [3, 3]);
    if (detailed)
      label(pen, interpolate(gettext("%(phase)s predicted"), { phase }), x + 4, top + height - 8, phaseColour(phase));
  }
  for (const slot of desk.picks.at(station)) {
    const { pick } = slot;
    const x = toX(desk.dragged?.slot === slot ? desk.dragged.time : pick.time_s);
    if (x < GUTTER) continue;
    const failed = pick !== slot.stored && (desk.picks.failure || slot.conflict);
    const arrival = desk.arrivalOf(slot);
    const ink = failed ? colour("bad") : phaseColour(pick.phase);
    const half = (desk.uncertaintyOf(pick) ?? 0) / timeline.secondsPerPixel;
    pen.fillStyle = `${ink}22`;
    pen.fillRect(Math.max(x - half, GUTTER), top, Math.min(2 * half, x + half - GUTTER), height);
    pen.lineWidth = detailed && slot === desk.slot ? 2 : 1.4;
    line(pen, x, top, x, top + height, ink);
    pen.lineWidth = 1;
    const brief = !detailed && pick.phase[0] !== "P" && height < 45; // so that the words do not hide the onset
    const text = [
      brief ? pick.phase : caption(pick, arrival),
      failed ? gettext("NOT SAVED") : detailed && arrival?.note,
    ]
      .filter(Boolean)
      .join(", ");
    if (height < 20) continue;
    const y = top + (detailed && pick.phase[0] !== "P" ? 22 : 7);
    pen.fillStyle = `${colour("card")}d0`;
    const width = pen.measureText(text).width + 3;
    const left = !detailed && (brief || pick.phase[0] === "P") && x - width - 2 > GUTTER ? x - width - 2 : x + 2;
    pen.fillRect(left, y - 6, width, 12);
    label(pen, text, left + 1, y, ink);
  }
}

function reading({ kind, value, unit, period_s, automatic, note }, parts) {
  const size =
    kind === "coda"
      ? interpolate(gettext("coda %(value)s s"), { value: value.toFixed(1) })
      : `${Number(value.toPrecision(3))} ${unitName(unit)}`;
  const magnitudes = note ? [] : parts.map(({ type, value }) => `${type} ${value.toFixed(2)}`);
  return [
    size,
    period_s && `T ${period_s.toFixed(2)} s`,
    ...magnitudes,
    automatic && gettext("auto"),
    note || parts[0]?.note,
  ]
    .filter(Boolean)
    .join(", ");
}

/**
 * A trace's amplitudes and coda end, with their figures if `toY` places a sample.
 * @param {import("./desk.js").Desk} desk @param {import("./stations.js").Trace} trace
 */
export function drawAmplitudes(pen, desk, station, trace, timeline, zero, top, height, toY) {
  for (const each of desk.amplitudes?.at(station, trace) ?? []) {
    const x = crisp(timeline.toX(each.time_s - zero));
    if (x < GUTTER) continue;
    const ink = colour(each.note ? "muted" : "good");
    const coda = each.kind === "coda";
    line(pen, x, top + (toY ? 0 : 0.2 * height), x, top + (toY ? 1 : 0.8) * height, ink, coda ? [6, 2] : []);
    if (!toY) continue;
    const segment = trace.kind === each.kind && segmentAt(trace.segments, each.time_s);
    if (segment) {
      const y = clamp(
        toY(valueAt(segment.samples, (each.time_s - segment.start) * segment.rate)),
        top + 1,
        top + height - 1,
      );
      const half = Math.max((each.period_s ?? 0) / 2 / timeline.secondsPerPixel, 5);
      line(pen, Math.max(x - half, GUTTER), crisp(y), x + half, crisp(y), ink);
    }
    const parts = desk.amplitudes.magnitudes.flatMap(({ type, scale, stations }) =>
      stations
        .filter((part) => part.amplitude_id === each.id && part.value !== null)
        .map((part) => ({ ...part, type: type ?? scale })),
    );
    const text = reading(each, parts);
    const width = pen.measureText(text).width + 4;
    const [left, y] = [x + width + 8 > timeline.width ? x - width - 4 : x + 4, top + height - (coda ? 34 : 21)];
    Object.assign(pen, { fillStyle: `${colour("card")}e0` }).fillRect(left, y - 6, width, 12);
    label(pen, text, left + 2, y, ink);
  }
}
