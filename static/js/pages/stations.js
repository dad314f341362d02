import { byId, pageData } from "../dom.js";
import { stationLayer } from "../map/layers.js";
import { MapView } from "../map/view.js";

const { stations } = pageData("map-data");
const map = new MapView(byId("map"));
map.layers = [stationLayer(stations, { base: location.pathname.replace(/stations\/$/, "") })];
map.fit(stations);
