import { byId } from "../dom.js";
import { RequestError } from "../http.js";
import { gettext } from "../i18n.js";
import { drawLegend, EventLayer } from "../map/dots.js";
import { polygonLayer, polygonTool, toolButtons } from "../map/drawing.js";
import { Events, styleOf } from "../map/events.js";
import { stationLayer } from "../map/layers.js";
import { loadMechanisms, MechanismLayer } from "../map/mechanisms.js";
import { MapView } from "../map/view.js";

const { points, base } = byId("map").dataset;
const map = new MapView(byId("map"));
const form = byId("filter");

// Blank fields stay out of the address, so that it is short enough to share.
form.addEventListener("formdata", ({ formData }) => {
  for (const [name, value] of [...formData]) if (!value) formData.delete(name);
});

byId("filter-to-map").addEventListener("click", () => {
  for (const [name, value] of Object.entries(map.bounds())) form.elements[name].value = value?.toFixed(4) ?? "";
  form.requestSubmit();
});

const releaseTool = toolButtons(map, {
  "draw-polygon": () =>
    polygonTool(map, (polygon) => {
      releaseTool();
      form.elements.polygon.value = polygon;
      form.requestSubmit();
    }),
});

try {
  const events = await Events.load(points, base);
  const layer = new EventLayer(events, styleOf(events, "depth_km", "magnitude"));
  const titles = { depth_km: gettext("Depth (km)"), magnitude: gettext("Magnitude") };
  const legend = { draw: (context) => events.count && drawLegend(context, map.surface.width, layer.style, titles) };
  map.layers = [layer, stationLayer(events.stations, { base }), polygonLayer(form.elements.polygon.value), legend];
  map.fitAround(events.corners(), events.stations);
  byId("events").addEventListener("pointerover", ({ target }) => {
    const index = events.columns.key.indexOf(Number(target.closest("tr")?.dataset.event));
    if (index !== layer.highlighted) map.redraw();
    layer.highlighted = index;
  });
} catch (error) {
  if (!(error instanceof RequestError)) throw error;
  byId("hint").textContent = error.message;
}

const mechanisms = await loadMechanisms(`${base}_/mechanisms${new URL(points, location).search}`, base);
if (mechanisms.length) new MechanismLayer(mechanisms).addTo(map, 1);
