/** The probability plot of the channel chosen in a noise run's table. */

import { byId, pageData } from "../../dom.js";
import { request } from "../../http.js";
import { axis, plot } from "../../plots.js";
import { colour, viridis } from "../../theme.js";
import { t } from "../../words.js";

const channels = pageData("details");
const rows = [...byId("channels").tBodies];
const { spectrum: address, helicorder } = byId("noise").dataset;
const SCALE = [0, 0.25, 0.5, 0.75, 1].map((share) => [share, `rgb(${viridis(share)})`]);
let [chosen, shown, redraw] = [0, null, null];

function figure() {
  const { channel, spectrum } = shown;
  const { period_s: periods, level_db: levels, percent, percentiles_db: percentiles, peterson } = spectrum;
  const curve = (name, x, y, ink, more = {}) => ({
    name,
    x,
    y,
    mode: "lines",
    line: { color: colour(ink), width: 2, ...more },
    hovertemplate: t`${name}: %{y:.0f} dB at %{x:.3g} s<extra></extra>`,
  });
  const half = 2 ** (1 / 16);
  const density = {
    type: "heatmap",
    x: [...periods.map((each) => each / half), periods.at(-1) * half],
    y: levels,
    z: percent.map((row) => row.map((each) => each || null)),
    zmin: 0,
    zmax: 30,
    colorscale: SCALE,
    colorbar: { title: { text: t`Probability (%)`, side: "right" }, thickness: 10, outlinewidth: 0 },
    hoverongaps: false,
    hovertemplate: t`%{z:.0f}% at %{y} dB, %{x:.3g} s<extra></extra>`,
  };
  const data = [density, curve(t`median`, periods, percentiles[50], "bad")];
  const [shortest, longest] = [periods[0] / 1.2, Math.max(1.2 * periods.at(-1), channel.compared ? 10 : 0)];
  if (channel.compared) {
    const inView = (values) => values.filter((_, at) => peterson.period_s[at] < 1.1 * longest);
    data.push(
      curve(t`Peterson high`, inView(peterson.period_s), inView(peterson.high_db), "ink", { dash: "dash" }),
      curve(t`Peterson low`, inView(peterson.period_s), inView(peterson.low_db), "ink", { dash: "dot" }),
    );
  }
  const layout = {
    xaxis: axis(t`Period (s)`, { type: "log", dtick: "D2", range: [shortest, longest].map(Math.log10) }),
    yaxis: axis(t`Power (dB over 1 ${t(channel.unit)})`),
    showlegend: true,
    legend: { orientation: "h", y: 1.08 },
    hovermode: "closest",
  };
  return { data, layout };
}

const sentence = (text) => (text ? `${text[0].toUpperCase()}${text.slice(1)}.` : "");

async function choose(place) {
  chosen = place;
  const channel = channels[place];
  for (const row of rows) row.classList.toggle("chosen", row === rows[place]);
  history.replaceState(null, "", `#${encodeURIComponent(channel.stream)}`);
  let [spectrum, problem] = [null, channel.windows ? "" : t`There is no spectrum: ${t(channel.reason ?? "")}.`];
  try {
    if (!problem) spectrum = await (await request(`${address}?channel=${channel.index}`)).json();
  } catch (error) {
    problem = error.message;
  }
  if (place !== chosen) return;
  const used = t`Windows of ${channel.window_s} s: ${channel.windows}`;
  const beyond = channel.judged_to_s && spectrum?.period_s.at(-1) > channel.judged_to_s;
  const limit = beyond && t`Periods over ${channel.judged_to_s} s are not judged: the sensor's own noise may prevail`;
  const about = [used, limit, channel.left_out && t`Windows left out (${channel.left_out})`, t(channel.note ?? "")];
  byId("about").textContent = problem || about.map(sentence).join(" ");
  byId("shown").textContent = channel.stream;
  byId("to-helicorder").href = `${helicorder}?${new URLSearchParams({ channel: channel.stream })}`;
  byId("density").hidden = !spectrum;
  if (!spectrum) return;
  shown = { channel, spectrum };
  if (redraw) redraw();
  else redraw = plot(byId("density"), figure);
}

for (const [place, row] of rows.entries()) row.addEventListener("click", () => choose(place));
byId("channels").addEventListener("keydown", (event) => {
  const place = chosen + { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (!rows[place]) return;
  event.preventDefault();
  rows[place].querySelector("button").focus();
  choose(place);
});

const named = channels.findIndex(({ stream }) => `#${encodeURIComponent(stream)}` === location.hash);
choose(Math.max(named, 0));
