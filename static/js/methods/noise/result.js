/** The probability plot of the channel chosen in a noise run's table. */

import { byId, pageData } from "../../dom.js";
import { request } from "../../http.js";
import { gettext, interpolate, ngettext } from "../../i18n.js";
import { axis, plot } from "../../plots.js";
import { colour, viridis } from "../../theme.js";
import { unitName } from "../../vocabulary.js";

const channels = pageData("details");
const rows = [...byId("channels").tBodies];
const { spectrum: address, helicorder } = byId("noise").dataset;
const SCALE = [0, 0.25, 0.5, 0.75, 1].map((share) => [share, `rgb(${viridis(share)})`]);
// Plotly fills in the two values.
const LEVEL_AT_PERIOD = interpolate(gettext("%(level)s dB at %(period)s s"), { level: "%{y:.0f}", period: "%{x:.3g}" });
let chosen = 0;
let shown = null;
let redraw = null;

function figure() {
  const { channel, spectrum } = shown;
  const { period_s: periods, level_db: levels, percent, percentiles_db: percentiles, peterson } = spectrum;
  const curve = (name, x, y, ink, more = {}) => ({
    name,
    x,
    y,
    mode: "lines",
    line: { color: colour(ink), width: 2, ...more },
    hovertemplate: `${name}: ${LEVEL_AT_PERIOD}<extra></extra>`,
  });
  const half = 2 ** (1 / 16);
  const density = {
    type: "heatmap",
    x: [...periods.map((period) => period / half), periods.at(-1) * half],
    y: levels,
    z: percent.map((row) => row.map((share) => share || null)),
    zmin: 0,
    zmax: 30,
    colorscale: SCALE,
    colorbar: { title: { text: gettext("Probability (%)"), side: "right" }, thickness: 10, outlinewidth: 0 },
    hoverongaps: false,
    hovertemplate: `%{z:.0f}%: ${LEVEL_AT_PERIOD}<extra></extra>`,
  };
  const data = [density, curve(gettext("median"), periods, percentiles[50], "bad")];
  const shortest = periods[0] / 1.2;
  const longest = Math.max(1.2 * periods.at(-1), channel.compared ? 10 : 0);
  if (channel.compared) {
    const inView = (values) => values.filter((_, index) => peterson.period_s[index] < 1.1 * longest);
    data.push(
      curve(gettext("Peterson high"), inView(peterson.period_s), inView(peterson.high_db), "ink", { dash: "dash" }),
      curve(gettext("Peterson low"), inView(peterson.period_s), inView(peterson.low_db), "ink", { dash: "dot" }),
    );
  }
  const layout = {
    xaxis: axis(gettext("Period (s)"), { type: "log", dtick: "D2", range: [shortest, longest].map(Math.log10) }),
    yaxis: axis(interpolate(gettext("Power (dB relative to 1 %(unit)s)"), { unit: unitName(channel.unit) })),
    showlegend: true,
    legend: { orientation: "h", y: 1.08 },
    hovermode: "closest",
  };
  return { data, layout };
}

const asSentence = (note) => `${note[0].toUpperCase()}${note.slice(1)}.`;

/** What the spectrum was made from, and what limits it. */
function describe(channel, spectrum) {
  const used = ngettext(
    "%(count)s window of %(length)s s was used.",
    "%(count)s windows of %(length)s s were used.",
    channel.windows,
  );
  const sentences = [interpolate(used, { count: channel.windows, length: channel.window_s })];
  if (channel.judged_to_s && spectrum.period_s.at(-1) > channel.judged_to_s) {
    const limit = gettext("Periods over %(period)s s are not judged: the sensor's own noise may prevail.");
    sentences.push(interpolate(limit, { period: channel.judged_to_s }));
  }
  if (channel.left_out)
    sentences.push(interpolate(gettext("Some windows were left out (%(reasons)s)."), { reasons: channel.left_out }));
  if (channel.note) sentences.push(asSentence(channel.note));
  return sentences.join(" ");
}

async function choose(position) {
  chosen = position;
  const channel = channels[position];
  for (const row of rows) row.classList.toggle("chosen", row === rows[position]);
  history.replaceState(null, "", `#${encodeURIComponent(channel.stream)}`);
  let spectrum = null;
  let problem = channel.windows
    ? ""
    : interpolate(gettext("There is no spectrum: %(reason)s."), { reason: channel.reason ?? "" });
  try {
    if (!problem) spectrum = await (await request(`${address}?channel=${channel.index}`)).json();
  } catch (error) {
    problem = error.message;
  }
  if (position !== chosen) return;
  byId("about").textContent = problem || describe(channel, spectrum);
  byId("shown").textContent = channel.stream;
  byId("to-helicorder").href = `${helicorder}?${new URLSearchParams({ channel: channel.stream })}`;
  byId("density").hidden = !spectrum;
  if (!spectrum) return;
  shown = { channel, spectrum };
  if (redraw) redraw();
  else redraw = plot(byId("density"), figure);
}

for (const [position, row] of rows.entries()) row.addEventListener("click", () => choose(position));
byId("channels").addEventListener("keydown", (event) => {
  const position = chosen + { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (!rows[position]) return;
  event.preventDefault();
  rows[position].querySelector("button").focus();
  choose(position);
});

const named = channels.findIndex(({ stream }) => `#${encodeURIComponent(stream)}` === location.hash);
choose(Math.max(named, 0));
