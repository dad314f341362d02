import { byId, pageData } from "../../dom.js";
import { digitsFor, multiples, roundStep } from "../../numbers.js";
import { label, line, Surface } from "../../surface.js";
import { colour, phaseColour } from "../../theme.js";

function paint(context, { width, height }, { traces, rate_hz, from_s, lag_s, phase }) {
  const length = traces[0].length / rate_hz;
  const toX = (seconds) => ((seconds + from_s) / length) * width;
  const step = roundStep(length / 6);
  for (const tick of multiples(-from_s, length - from_s, step)) {
    line(context, toX(tick), 0, toX(tick), height - 14, colour(Math.abs(tick) < step / 2 ? "muted" : "line"));
    label(context, `${tick.toFixed(digitsFor(step))} s`, toX(tick), height - 6, colour("muted"), "center");
  }
  const shifts = [0, byId("aligned").checked ? (lag_s ?? 0) : 0];
  for (const [index, samples] of traces.entries()) {
    context.strokeStyle = index ? phaseColour(phase) : colour("trace");
    context.beginPath();
    for (const [sample, value] of samples.entries())
      context.lineTo(toX(sample / rate_hz - from_s + shifts[index]), (height - 14) * (0.5 - 0.48 * value));
    context.stroke();
  }
}

const canvases = byId("overlays").querySelectorAll("canvas");
for (const [index, overlay] of pageData("overlay-data").entries()) {
  const surface = new Surface(canvases[index], (context) => paint(context, surface, overlay));
  byId("aligned").addEventListener("change", () => surface.invalidate());
}
