/** Puts the picker together. Without an event it only browses waveforms. */

import { byId, pageData } from "../dom.js";
import { post } from "../http.js";
import { gettext, interpolate } from "../i18n.js";
import { Surface } from "../surface.js";
import { Amplitudes } from "./amplitudes.js";
import { installCommands } from "./commands.js";
import { Controls } from "./controls.js";
import { Desk } from "./desk.js";
import { LiveLocation } from "./live.js";
import { PickStore } from "./picks.js";
import { Section } from "./section.js";
import { Side } from "./side.js";
import { Sizes } from "./sizes.js";
import { drawSpectrum } from "./spectra.js";
import { loadStations } from "./stations.js";
import { Status } from "./status.js";
import { Zoom } from "./zoom.js";

const state = pageData("state");
const url = `${state.base}_/events/${state.event?.key}`;
const desk = new Desk(state, new PickStore(`${url}/picks`, state.picks));
const section = new Section(byId("section").firstChild, desk);
const zoom = new Zoom(byId("zoom").firstChild, desk);
const spectrum = new Surface(byId("spectrum").firstChild, (pen) => drawSpectrum(pen, spectrum, desk));
const panels = [section, new Controls(desk), new Status(desk)];
byId("picker").parts = { desk, section, zoom };

function question() {
  const { model, ...settings } = Object.fromEntries([...new FormData(byId("settings"))].filter(([, value]) => value));
  return { model, settings };
}

let committing = false;

async function commit() {
  if (!state.editable || committing) return;
  committing = true;
  try {
    const status = byId("status").value;
    if (desk.amplitudes.saving) {
      await desk.amplitudes.settled;
      if (desk.amplitudes.failed) throw new Error(desk.notice);
    }
    await desk.picks.settled;
    if (desk.picks.unsaved.length) throw new Error(gettext("Some picks are not saved yet."));
    if (!desk.live.current) await desk.live.update();
    const { result, failure, current } = desk.live;
    if (status !== "rejected" && !(current && result.origin))
      throw new Error(
        failure || interpolate(gettext("There is no location: %(reason)s."), { reason: result?.reason ?? "" }),
      );
    location.assign(
      (
        await post(`${url}/commit${location.search}`, {
          version: state.event.version,
          job: result?.job ?? 0,
          status,
          scale: desk.amplitudes.scaleName,
        })
      ).next,
    );
  } catch (error) {
    committing = false;
    if (error.status === 409) {
      state.event.version = error.body.version;
      desk.live.update();
    }
    desk.changed({
      notice:
        error.status === 409
          ? interpolate(gettext("Not committed. %(reason)s Check the event, and commit again if it is still right."), {
              reason: error.message,
            })
          : interpolate(gettext("Not committed. %(reason)s"), { reason: error.message }),
    });
  }
}

async function load(window) {
  try {
    const stations = await loadStations(state.base, window);
    Object.assign(desk, {
      stations,
      window,
      emptyText: gettext("The archive has no waveforms for this time. Import them, and they will appear here."),
    });
  } catch (error) {
    Object.assign(desk, {
      emptyText: "",
      notice: interpolate(gettext("The waveforms did not load. %(reason)s"), { reason: error.message }),
    });
  }
}

async function widen() {
  const [start, end] = desk.window;
  await load([start - (end - start) / 2, end + (end - start) / 2]);
  desk.arrange();
  Object.assign(desk.section, { start: desk.window[0] - desk.zero, end: desk.window[1] - desk.zero });
  desk.align = "origin";
  desk.choose(desk.stations.find(({ key }) => key === desk.station?.key) ?? desk.stations[0], desk.cursor);
}

function frame() {
  if (!state.event) desk.align = "origin";
  desk.showEvent();
  desk.setAlignment(desk.align);
  const wanted = decodeURIComponent(location.hash.slice(1));
  desk.choose(
    desk.stations.find(({ station }) => station === wanted) ??
      desk.stations.find(({ channels }) => channels.length) ??
      desk.stations[0],
  );
}

if (state.event) {
  let sizedAt = null;
  desk.live = new LiveLocation(`${url}/live`, desk.picks, question);
  desk.amplitudes = new Amplitudes(desk, url);
  panels.push(new Side(desk), new Sizes(desk));
  desk.live.addEventListener("change", () => {
    const origin = desk.live.result?.source?.time_s ?? desk.zero;
    if (desk.align === "origin") desk.section.shift(desk.zero - origin); // the axis moves, and the traces stay still
    desk.zero = origin;
    desk.arrange(false);
    if (desk.live.result?.job !== sizedAt) desk.amplitudes.update();
    sizedAt = desk.live.result?.job;
    desk.changed();
  });
  byId("settings").addEventListener("change", ({ target }) => {
    target.blur();
    desk.live.update();
  });
  byId("settings").addEventListener("submit", (event) => event.preventDefault());
  byId("status")?.addEventListener("change", ({ target }) => target.blur());
}

desk.addEventListener("change", () => {
  for (const panel of panels) panel.update();
  for (const surface of [zoom.surface, spectrum]) surface.invalidate();
});

let begun = false;
const begin = () => {
  begun = true;
};
for (const type of ["keydown", "pointerdown", "wheel"]) addEventListener(type, begin, { once: true });

const located = desk.live?.update();
await load(desk.window);
desk.arrange();
frame();
located?.then(() => begun || frame());
installCommands(desk, { commit, widen });
desk.changed();
requestAnimationFrame(() => byId("picker").toggleAttribute("data-ready", true));
