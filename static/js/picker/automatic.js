/** Automatic picks, and the event's class. */

import { byId, element, pageData } from "../dom.js";
import { post } from "../http.js";
import { gettext, interpolate } from "../i18n.js";
import { eventClassName } from "../vocabulary.js";

const MEASURES = {
  dominant_hz: (value) => interpolate(gettext("peak %(value)s Hz"), { value }),
  bandwidth_hz: (value) => interpolate(gettext("bandwidth %(value)s Hz"), { value }),
  duration_s: (value) => interpolate(gettext("duration %(value)s s"), { value }),
  s_minus_p_s: (value) => `S−P ${value} s`,
  distance_km: (value) => interpolate(gettext("distance %(value)s km"), { value }),
};

function show({ classification, suggested, why, signal, first_station, choices }) {
  const options = ["", ...choices].map((value) =>
    element("option", { value }, value ? eventClassName(value) : gettext("no class")),
  );
  byId("class").replaceChildren(...options);
  byId("class").value = classification;
  byId("suggestion").textContent =
    suggested && suggested !== classification
      ? interpolate(gettext("%(name)s? V confirms"), { name: eventClassName(suggested) })
      : "";
  const measured = Object.keys(MEASURES).filter((name) => name in signal);
  const said = [
    ...measured.map((name) => MEASURES[name](signal[name])),
    first_station && interpolate(gettext("first arrival at %(station)s"), { station: first_station }),
  ];
  byId("why").textContent = why ? `${eventClassName(suggested)}: ${why}` : said.filter(Boolean).join(", ");
  byId("why").title = said.filter(Boolean).join(", ");
}

/** Rows for the table of commands. @param {import("./desk.js").Desk} desk */
export function automaticCommands(desk) {
  if (!byId("classes")) return [];
  const { url, automatic } = byId("classes").dataset;
  let state = pageData("class-state");
  let busy = false;

  async function ask(address, body) {
    if (busy || !desk.state.editable) return null;
    busy = byId("classes").ariaBusy = true;
    try {
      state = await post(address + location.search, body);
      return state;
    } catch (error) {
      if (error.status === 409) desk.state.event.version = error.body.version;
      desk.changed({ notice: error.message });
      return null;
    } finally {
      busy = byId("classes").ariaBusy = false;
      show(state);
    }
  }
  async function setClass(classification, done = false) {
    const answer = await ask(url, { version: desk.state.event.version, classification, done });
    if (answer) desk.state.event.version = answer.version;
    if (answer && done) location.assign(answer.next);
  }
  async function work(picks) {
    const answer = await ask(automatic, { model: Number(byId("settings").model?.value) || null, picks });
    if (!answer || !picks) return;
    if (!answer.picks) desk.changed({ notice: gettext("No further onset stands out from the noise.") });
    await desk.live.update();
    if (desk.live.failure) location.reload();
  }
  const confirm = () => (state.suggested ? setClass(state.suggested) : work(false));
  const next = () => setClass([...state.choices, ""][state.choices.indexOf(state.classification) + 1]);
  const count = () => {
    const name = state.classification || state.suggested;
    return name ? setClass(name, true) : desk.changed({ notice: gettext("Give the event a class first.") });
  };

  show(state);
  byId("class").addEventListener("change", ({ target }) => {
    target.blur();
    setClass(target.value);
  });
  desk.addEventListener("change", () => byId("count-only")?.toggleAttribute("hidden", !!desk.live.result?.origin));
  return [
    ["autopick", ["t"], "T", gettext("Pick the remaining phases automatically"), () => work(true)],
    ["confirmClass", ["v"], "V", gettext("Confirm the suggested class, or measure the signal to suggest one"), confirm],
    ["nextClass", ["Shift+v"], "Shift+V", gettext("Next class"), next],
    ["countOnly", ["Shift+t"], "Shift+T", gettext("Save the event with only its class, and open the next"), count],
  ];
}
