/** Shows who else has this event open, and tells them of us. */

import { byId } from "../dom.js";
import { post, request } from "../http.js";
import { gettext, interpolate } from "../i18n.js";

const INTERVAL_MS = 10000;
const tag = byId("presence");
const { url } = tag.dataset;
const announces = "announce" in tag.dataset;

async function refresh() {
  try {
    const { others } = await (announces ? post(url, {}) : (await request(url)).json());
    const text = others.length ? interpolate(gettext("Also viewing: %(names)s"), { names: others.join(", ") }) : "";
    if (text !== tag.title) Object.assign(tag, { hidden: !text, textContent: text, title: text });
  } catch {
    // The next round asks again, and a save that fails has its own warning.
  }
}

function leave() {
  const token = document.querySelector("meta[name=csrf-token]").content;
  navigator.sendBeacon(url, new URLSearchParams({ leaving: "yes", csrfmiddlewaretoken: token }));
}

refresh();
setInterval(refresh, INTERVAL_MS);
addEventListener("focus", refresh);
if (announces) addEventListener("pagehide", leave);
