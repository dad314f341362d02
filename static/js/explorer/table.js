/** The brushed events, or all, a page at a time. Ticking rows narrows the brush to them. */

import { element } from "../dom.js";
import { gettext, interpolate, pgettext } from "../i18n.js";
import { wrapped } from "../map/projection.js";
import { clamp, utc } from "../numbers.js";
import { categoryName } from "../vocabulary.js";

const PAGE = 50;
const MOST_TICKED = 300; // so that the address stays short enough for any server
const DIGITS = { latitude: 3, longitude: 3, depth_km: 1, magnitude: 1, gap_deg: 0, stations: 0, phases: 0 };

function cell({ columns, labels }, name, at) {
  const value = columns[name][at];
  if (Number.isNaN(value)) return "–";
  if (labels[name]) return categoryName(name, labels[name][value]);
  return (name === "longitude" ? wrapped(value) : value).toFixed(DIGITS[name] ?? 2);
}

export class Table {
  #page = 0;
  #sorted = {};

  constructor(box, scene) {
    Object.assign(this, {
      scene,
      scroll: element("div", { className: "scroll" }),
      pages: element("nav", { className: "row pages" }),
    });
    box.append(this.scroll, this.pages);
    scene.addEventListener("change", () => this.#list());
    this.scroll.addEventListener("pointerleave", () => scene.highlight(-1));
  }

  #list() {
    const { events, brushed } = this.scene;
    const sort = Object.hasOwn(events.columns, this.scene.get("order").replace("-", ""))
      ? this.scene.get("order")
      : "-time";
    const brush = this.scene.get("brush");
    if (this.#sorted.events !== events || this.#sorted.sort !== sort || this.#sorted.brush !== brush) {
      const sign = sort.startsWith("-") ? -1 : 1;
      const ranks = events.columns[sort.replace("-", "")].map((each) => (Number.isNaN(each) ? 1e30 : sign * each));
      const order = [];
      for (let at = 0; at < events.count; at++) if (!brushed || brushed[at]) order.push(at);
      this.#sorted = { events, sort, brush, order: order.sort((a, b) => ranks[a] - ranks[b]) };
      this.#page = this.scroll.scrollTop = 0;
    }
    this.#show();
  }

  #heading(name) {
    const { sort } = this.#sorted;
    const onclick = () => this.scene.set({ order: sort === name ? `-${name}` : name });
    const ariaSort = { [name]: "ascending", [`-${name}`]: "descending" }[sort] ?? null;
    return element(
      "th",
      { ariaSort },
      element("button", { type: "button", className: "plain", onclick }, this.scene.titles[name]),
    );
  }

  #row(at, names) {
    const { scene } = this;
    const { events, ticked } = scene;
    const [key, name] = [events.columns.key[at], events.name(at)];
    const onchange = () => {
      if (!ticked.delete(key)) ticked.add(key);
      scene.set({ ticks: [...ticked].join(" ") });
    };
    const [checked, ariaLabel] = [ticked.has(key), interpolate(gettext("Tick %(name)s"), { name })];
    const disabled = !checked && ticked.size >= MOST_TICKED;
    const tick = element("input", { type: "checkbox", id: `tick-${key}`, checked, disabled, ariaLabel, onchange });
    return element(
      "tr",
      { className: scene.marked?.[at] ? "chosen" : "", onpointerenter: () => scene.highlight(at) },
      element("td", {}, tick, " ", element("a", { href: events.url(at) }, utc(events.columns.time[at], 1))),
      element("td", { title: name }, name.length > 18 ? `${name.slice(0, 17)}…` : name),
      ...names.map((each) => element("td", {}, cell(events, each, at))),
    );
  }

  #show() {
    const { order } = this.#sorted;
    const chosen = ["colour", "size", "against"].map((each) => this.scene.quantity(each));
    const names = [...new Set(["latitude", "longitude", "depth_km", "magnitude", ...chosen])].filter(
      (each) => each !== "time" && each !== "none",
    );
    const [first, focused] = [this.#page * PAGE, document.activeElement.id];
    const head = element(
      "tr",
      {},
      this.#heading("time"),
      element("th", {}, gettext("Event")),
      ...names.map((each) => this.#heading(each)),
    );
    const rows = order.slice(first, first + PAGE).map((at) => this.#row(at, names));
    const table = element("table", { className: "numbers" }, element("thead", {}, head), element("tbody", {}, ...rows));
    this.scroll.replaceChildren(
      rows.length
        ? table
        : element("p", { className: "empty" }, gettext("No events match. Widen the filter or the brush.")),
    );
    const turn = (text, step) => {
      const page = clamp(this.#page + step, 0, Math.ceil(order.length / PAGE) - 1);
      const onclick = () => {
        [this.#page, this.scroll.scrollTop] = [page, 0];
        this.#show();
      };
      return element("button", { type: "button", id: `turn${step}`, disabled: page === this.#page, onclick }, text);
    };
    const place = element(
      "span",
      { className: "muted" },
      interpolate(gettext("%(first)s–%(last)s of %(total)s"), {
        first: first + 1,
        last: first + rows.length,
        total: order.length,
      }),
    );
    this.pages.replaceChildren(turn(pgettext("page", "Previous"), -1), place, turn(pgettext("page", "Next"), 1));
    this.pages.hidden = order.length <= PAGE;
    if (focused) document.getElementById(focused)?.focus();
  }
}
