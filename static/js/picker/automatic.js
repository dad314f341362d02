/** Automatic picks, and the event's class. */

import { byId, element, pageData } from "../dom.js";
import { CONFLICT, post } from "../http.js";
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
  const names = Object.keys(MEASURES).filter((name) => name in signal);
  const measurements = [
    ...names.map((name) => MEASURES[name](signal[name])),
    first_station && interpolate(gettext("first arrival at %(station)s"), { station: first_station }),
  ];
  byId("why").textContent = why
    ? interpolate(gettext("%(name)s, because %(conditions)s"), { name: eventClassName(suggested), conditions: why })
    : measurements.filter(Boolean).join(", ");
  byId("why").title = measurements.filter(Boolean).join(", ");
}

/** Rows for the table of commands. @param {import("./state.js").PickerState} state */
export function automaticCommands(state) {
  if (!byId("classes")) return [];
  const { url, automatic } = byId("classes").dataset;
  let classState = pageData("class-state");
  let busy = false;

  async function send(address, body) {
    if (busy || !state.setup.editable) return null;
    busy = byId("classes").ariaBusy = true;
    try {
      classState = await post(address + location.search, body);
      return classState;
    } catch (error) {
      if (error.status === CONFLICT) state.setup.event.version = error.body.version;
      state.changed({ notice: error.message });
      return null;
    } finally {
      busy = byId("classes").ariaBusy = false;
      show(classState);
    }
  }
  async function setClass(classification, done = false) {
    const answer = await send(url, { version: state.setup.event.version, classification, done });
    if (answer) state.setup.event.version = answer.version;
    if (answer && done) location.assign(answer.next);
  }
  async function runAutomatic(picks) {
    const answer = await send(automatic, { model: Number(byId("settings").model?.value) || null, picks });
    if (!answer || !picks) return;
    if (!answer.picks) state.changed({ notice: gettext("No further onset stands out from the noise.") });
    await state.live.update();
    if (state.live.failure) location.reload();
  }
  const confirm = () => (classState.suggested ? setClass(classState.suggested) : runAutomatic(false));
  const next = () => setClass([...classState.choices, ""][classState.choices.indexOf(classState.classification) + 1]);
  const saveClassOnly = () => {
    const name = classState.classification || classState.suggested;
    return name ? setClass(name, true) : state.changed({ notice: gettext("Give the event a class first.") });
  };

  show(classState);
  byId("class").addEventListener("change", ({ target }) => {
    target.blur();
    setClass(target.value);
  });
  state.addEventListener("change", () => byId("count-only")?.toggleAttribute("hidden", !!state.live.result?.origin));
  return [
    ["autopick", ["t"], "T", gettext("Pick the remaining phases automatically"), () => runAutomatic(true)],
    ["confirmClass", ["v"], "V", gettext("Confirm the suggested class, or measure the signal to suggest one"), confirm],
    ["nextClass", ["Shift+v"], "Shift+V", gettext("Next class"), next],
    [
      "countOnly",
      ["Shift+t"],
      "Shift+T",
      gettext("Save the event with only its class, and open the next"),
      saveClassOnly,
    ],
  ];
}
