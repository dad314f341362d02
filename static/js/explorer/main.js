/** The explorer: its figures, and the controls that set the scene. */

import { byId, pageData } from "../dom.js";
import { RequestError } from "../http.js";
import { gettext, interpolate } from "../i18n.js";
import { FrameFigure } from "./figure.js";
import { saveFigure } from "./files.js";
import { sections, slices, slicing, timeline } from "./layouts.js";
import { explorerMap } from "./map.js";
import { loadOverlay } from "./overlays.js";
import { Scene } from "./scene.js";
import { Table } from "./table.js";
import { View3d } from "./view3d.js";

const page = byId("explorer");
const all = (selector) => [...page.querySelectorAll(selector)];
const scene = new Scene(pageData("setup"), page.dataset.base);
const hint = (text) => Object.assign(byId("hint"), { textContent: text, title: text });

function showViews() {
  const view = ["slices", "solid"].includes(scene.get("view")) ? scene.get("view") : "map";
  for (const part of all("[data-view]")) part.hidden = part.dataset.view !== view;
}

function showControls() {
  const { topKm, stepKm } = slicing(scene);
  const automatic = { slice_top: topKm, slice_km: stepKm, swath: scene.cuts[0]?.widthKm ?? "" };
  for (const input of all("[data-state]")) {
    const name = input.dataset.state;
    if (input.type === "checkbox") input.checked = Boolean(scene.get(name));
    else input.value = scene.get(name);
    if (name in automatic) input.placeholder = automatic[name];
  }
  const ends = page.querySelector("[data-state=cuts]");
  ends.setCustomValidity(
    ends.value && !scene.cuts.length ? gettext("Write a section as longitude,latitude,longitude,latitude.") : "",
  );
  ends.reportValidity();
  byId("uncut").hidden = !ends.value;
  byId("keep").hidden = byId("unbrush").hidden = !scene.marked;
}

function showCount() {
  const { count, columns } = scene.events;
  const brushed = scene.marked?.reduce((sum, flag) => sum + flag, 0);
  const unlocated = columns.latitude.filter(Number.isNaN).length;
  const total = unlocated
    ? interpolate(gettext("Events: %(count)s, of which not located: %(unlocated)s"), { count, unlocated })
    : interpolate(gettext("Events: %(count)s"), { count });
  byId("count").textContent = scene.marked
    ? interpolate(gettext("Brushed: %(brushed)s of %(count)s"), { brushed, count })
    : total;
}

/** Jobs, exports, the report and the dashboards take the brushed events. */
function updateActionLinks() {
  for (const link of all("#actions a")) link.search = new URLSearchParams(scene.selection());
  page.dataset.ready = "";
}

async function attempt(work) {
  try {
    await work;
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    byId("count").textContent = error.message;
  }
}

const set = (changes) => attempt(scene.set(changes));

function listen() {
  for (const input of all("[data-state]")) {
    const value = () => (input.type === "checkbox" ? (input.checked ? "1" : "") : input.value);
    input.addEventListener("change", () => set({ [input.dataset.state]: value() }));
  }
  for (const button of all("[data-save]")) {
    button.addEventListener("click", () => {
      const box = button.closest("section").querySelector(".map:not([hidden])");
      saveFigure(box.view.surface, `${scene.slug}-${box.id}`, button.dataset.save);
    });
  }
  byId("unbrush").addEventListener("click", () => scene.brush());
  byId("keep").addEventListener("click", () => scene.open(scene.selection()));
  byId("uncut").addEventListener("click", () => set({ cuts: "", zoom_A: "", zoom_B: "", zoom_C: "" }));
  byId("filter").addEventListener("submit", (event) => {
    event.preventDefault();
    scene.open(Object.fromEntries([...new FormData(event.target)].filter(([, value]) => value)));
  });
  // The server sends the browser back to the view in a form's address.
  for (const form of all("form[method=post]")) {
    form.addEventListener("submit", () => {
      form.action =
        form.action.split("?")[0] + scene.search(form.id === "save-selection" ? scene.selection() : undefined);
    });
  }
  addEventListener("pointerdown", ({ target }) => {
    for (const menu of all("details.menu[open]")) menu.open = menu.contains(target);
  });
}

async function showOverlays() {
  const boxes = all("[data-overlay]");
  const hidden = () => boxes.filter((box) => !box.checked).map((box) => box.dataset.overlay);
  for (const box of boxes) {
    box.checked = !scene.get("hide").split(" ").includes(box.dataset.overlay);
    box.addEventListener("change", () => set({ hide: hidden().join(" ") }));
  }
  scene.overlays = await Promise.all(
    boxes.map(({ dataset }, index) => loadOverlay(scene.base, dataset.overlay, dataset.name, index)),
  );
  scene.dispatchEvent(new Event("redraw"));
}

const loading = set({});
hint(gettext("Drag on a plot to brush, scroll to zoom, click an event to open it."));
showViews();
for (const show of [showViews, showControls, showCount, updateActionLinks]) scene.addEventListener("change", show);
explorerMap(byId("map"), scene);
new FrameFigure(byId("slices"), scene, gettext("Depth slices"), (figure) => slices(scene, figure), true);
new View3d(byId("solid"), scene);
new FrameFigure(byId("sections"), scene, gettext("Sections"), () => sections(scene));
new FrameFigure(byId("timeline"), scene, gettext("Time plot"), (figure) => timeline(scene, figure));
new Table(byId("table"), scene);
listen();
await Promise.all([loading, attempt(showOverlays())]);
