/** Everything that a key or a button does. The list of keys on screen is made from this table. */

import { byId, element, facts } from "../dom.js";
import { post } from "../http.js";
import { gettext, pgettext } from "../i18n.js";
import { amplitudeCommands } from "./amplitudes.js";
import { automaticCommands } from "./automatic.js";
import { PRESETS } from "./desk.js";

const TITLES = {
  Move: pgettext("group of keys", "Move"),
  Pick: pgettext("group of keys", "Pick"),
  Magnitude: gettext("Magnitude"),
  View: pgettext("group of keys", "View"),
  Event: gettext("Event"),
};

/** What is printed on the keys of a keyboard in the user's language. */
const KEY_CAPS = {
  Shift: pgettext("key", "Shift"),
  Enter: pgettext("key", "Enter"),
  Delete: pgettext("key", "Delete"),
  Home: pgettext("key", "Home"),
  Space: pgettext("key", "Space"),
};
const withKeyCaps = (text) => text.replace(/\w+/g, (word) => KEY_CAPS[word] ?? word);

const after = (list, value) => list[(list.indexOf(value) + 1) % list.length];

/** Each command is [its name, its keys, how the help shows them, what it does, the action, given the key's place]. */
function table(desk, { commit, widen }) {
  const { zoom, section } = desk;
  const toggle = (name) => () => desk.changed({ [name]: !desk[name] });
  const either = (name, values) => (key) =>
    desk.edit({ [name]: desk.slot?.pick[name] === values[key] ? "" : values[key] });
  const typeInto = (id) => () => byId(id)?.select();
  const nextUnpicked = () => {
    const at = desk.stations.indexOf(desk.station);
    const onward = [...desk.stations.slice(at + 1), ...desk.stations.slice(0, at)];
    desk.choose(
      onward.find(
        (station) => station.channels.length && !desk.picks.at(station).some(({ about }) => about.phase === desk.phase),
      ),
    );
  };
  const nextPreset = () => {
    const [low, high] = after(
      PRESETS,
      PRESETS.find(([one, other]) => one === desk.band.low && other === desk.band.high),
    );
    desk.changed({ filtering: true, band: { ...desk.band, low, high } });
  };
  const reset = () => {
    zoom.zoom(8 / zoom.length, desk.cursor);
    zoom.gain = section.gain = 1;
    desk.setAlignment("origin");
    desk.choose(desk.station);
  };
  return {
    Move: [
      [
        "station",
        ["ArrowUp", "ArrowDown"],
        "↑ ↓",
        gettext("Previous or next station"),
        (key) => desk.step(2 * key - 1),
      ],
      ["unpicked", ["Enter"], "Enter", gettext("Next station that lacks this phase"), nextUnpicked],
      [
        "cursor",
        ["ArrowLeft", "ArrowRight"],
        "← →",
        gettext("Move the cursor"),
        (key) => desk.moveCursor(((2 * key - 1) * zoom.length) / 400),
      ],
      [
        "leap",
        ["Shift+ArrowLeft", "Shift+ArrowRight"],
        "Shift+← →",
        gettext("Move the cursor in large steps"),
        (key) => desk.moveCursor(((2 * key - 1) * zoom.length) / 20),
      ],
      ["component", ["c"], "C", gettext("Next component"), () => desk.changed({ component: (desk.component + 1) % 3 })],
      [
        "instrument",
        ["x"],
        "X",
        gettext("Next sensor of the station"),
        () =>
          Object.assign(desk.station, {
            instrument: after([...desk.station.instruments.keys()], desk.station.instrument),
          }),
      ],
    ],
    Pick: [
      ["phase", ["p", "s"], "P, S", gettext("Choose the phase, and go to it"), (key) => desk.choosePhase("PS"[key])],
      ["name", ["n"], "N", gettext("Type another phase's name"), typeInto("phase")],
      ["pick", [" "], "Space", gettext("Pick at the cursor (or double-click)"), () => desk.pickAtCursor()],
      [
        "nudge",
        [",", "."],
        ", .",
        gettext("Nudge the pick by a sample (or drag it)"),
        (key) => desk.nudge(2 * key - 1),
      ],
      [
        "weight",
        ["0", "1", "2", "3", "4"],
        "0–4",
        gettext("Set the weight; a pick of weight 4 is not used"),
        (key) => desk.edit({ weight_code: key, uncertainty_s: null }),
      ],
      ["uncertainty", ["u"], "U", gettext("Type an uncertainty"), typeInto("uncertainty")],
      [
        "polarity",
        ["Shift+ArrowUp", "Shift+ArrowDown"],
        "Shift+↑ ↓",
        gettext("Set the polarity; press again to clear it"),
        either("polarity", ["positive", "negative"]),
      ],
      ["onset", ["i", "e"], "I, E", gettext("Impulsive or emergent onset"), either("onset", ["impulsive", "emergent"])],
      ["deletePick", ["Delete", "Backspace"], "Delete", gettext("Delete the pick"), () => desk.edit(null)],
      ["undo", ["Ctrl+z"], "Ctrl+Z", gettext("Undo"), () => desk.focus(desk.picks.undo())],
      ["redo", ["Ctrl+y", "Ctrl+Shift+z"], "Ctrl+Y", gettext("Redo"), () => desk.focus(desk.picks.redo())],
    ],
    ...(desk.amplitudes && { Magnitude: amplitudeCommands(desk) }),
    View: [
      ["zoom", ["-", "+", "="], "+ −", gettext("Zoom (or scroll)"), (key) => zoom.zoom(key ? 0.5 : 2, desk.cursor)],
      [
        "zoomSection",
        ["[", "]"],
        "] [",
        gettext("Zoom the section"),
        (key) => section.zoom(key ? 0.5 : 2, desk.station ? desk.cursor - desk.zeroOf(desk.station) : 0),
      ],
      [
        "gain",
        ["Shift+g", "g"],
        "G, Shift+G",
        gettext("More or less gain (or Shift+scroll)"),
        (key) => zoom.amplify(key ? 2 : 0.5),
      ],
      ["toggleFilter", ["f"], "F", gettext("Filter on or off"), toggle("filtering")],
      ["preset", ["Shift+f"], "Shift+F", gettext("Next filter preset"), nextPreset],
      [
        "rotate",
        ["r"],
        "R",
        gettext("Rotate: as recorded, ZNE or ZRT"),
        () => desk.changed({ rotation: after(["raw", "ZNE", "ZRT"], desk.rotation) }),
      ],
      [
        "align",
        ["a"],
        "A",
        gettext("Align on the origin, P or S"),
        () => desk.setAlignment(after(["origin", "P", "S"], desk.align)),
      ],
      ["sort", ["o"], "O", gettext("Order by distance again"), () => desk.arrange()],
      ["toggleSpectrum", ["d"], "D", gettext("Spectrum"), toggle("showSpectrum")],
      ["toggleSpectrogram", ["w"], "W", gettext("Spectrogram"), toggle("showSpectrogram")],
      ["widen", ["m"], "M", gettext("Load more time before and after"), widen],
      ["reset", ["Home"], "Home", gettext("Reset the view"), reset],
    ],
    Event: [
      ...automaticCommands(desk),
      ["locate", ["l"], "L", gettext("Locate again"), () => desk.live?.update()],
      ["commit", ["Ctrl+Enter"], "Ctrl+Enter", gettext("Commit, and open the next event"), commit],
      [
        "skip",
        ["j"],
        "J",
        gettext("Open the next event without committing"),
        () => desk.state.next && location.assign(desk.state.next),
      ],
      [
        "back",
        ["k"],
        "K",
        gettext("Open the previous event"),
        () => desk.state.previous && location.assign(desk.state.previous),
      ],
      ["help", ["?"], "?", gettext("Show this list"), () => byId("help").showModal()],
    ],
  };
}

/** Shift counts only where it does not itself make the character, so that every keyboard layout works. */
function keyName({ key, shiftKey, ctrlKey, metaKey, altKey }) {
  const symbol = key.length === 1 && key.toLowerCase() === key.toUpperCase();
  const control = (ctrlKey && !(symbol && altKey)) || metaKey;
  return `${control ? "Ctrl+" : ""}${altKey && !symbol ? "Alt+" : ""}${shiftKey && !symbol ? "Shift+" : ""}${key.length === 1 ? key.toLowerCase() : key}`;
}

async function createEvent(desk) {
  const [start_s, end_s] = [
    Math.max(desk.zero + desk.section.start, desk.window[0]),
    Math.min(desk.zero + desk.section.end, desk.window[1]),
  ];
  try {
    location.assign((await post(`${desk.state.base}_/events`, { start_s, end_s })).next);
  } catch (error) {
    desk.changed({ notice: error.message });
  }
}

/** @param {import("./desk.js").Desk} desk */
export function installCommands(desk, actions) {
  const groups = table(desk, actions);
  const commands = Object.values(groups).flat();
  const named = {
    createEvent: () => createEvent(desk),
    ...Object.fromEntries(commands.map((each) => [each[0], each[4]])),
  };
  const help = Object.entries(groups).map(([group, list]) =>
    element(
      "section",
      {},
      element("h2", {}, TITLES[group]),
      facts(list.map(([, , keys, description]) => [withKeyCaps(keys), description])),
    ),
  );
  byId("help")
    .querySelector(".keys")
    .append(...help);

  addEventListener("keydown", (event) => {
    const { target } = event;
    if (byId("help").open) return;
    if (target.matches("input, select")) {
      if (event.key === "Escape" || event.key === "Enter") target.blur();
      if (keyName(event) !== "Ctrl+Enter") return;
    }
    if (target.matches("a, button, summary") && [" ", "Enter"].includes(keyName(event))) return;
    const command = commands.find(([, keys]) => keys.includes(keyName(event)));
    if (!command) return;
    event.preventDefault();
    command[4](command[1].indexOf(keyName(event)));
    desk.changed();
  });
  addEventListener("click", ({ target }) => {
    const button = target.closest("[data-command], summary, #theme, #trouble button");
    button?.blur();
    if (button?.dataset.command) named[button.dataset.command](0);
  });
}
