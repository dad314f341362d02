/** What can be drawn of a model's Vp, Vs or Vp/Vs: its values, and a tomography's measures of their quality. */

import { gettext, interpolate } from "../i18n.js";
import { SLOW_TO_FAST } from "../plots.js";

const NAMES = { vp: "Vp", vs: "Vs", vp_vs: "Vp/Vs" };

/** @returns {Record<string, {text: string, values: () => Float32Array, unit: string, kind: string}>} */
export function choices(grid, field) {
  const unit = field === "vp_vs" ? "" : "km/s";
  const wave = field === "vp" ? "p" : "s";
  const stored = (name, text, unit, kind) => grid.fields[name] && { text, values: () => grid.fields[name], unit, kind };
  const boards = grid.checkerboards.flatMap(({ width_km }, index) => {
    const name = `${field}_checker_${index + 1}`;
    const width = width_km.toPrecision(2);
    return [
      [
        `checker ${index + 1}`,
        stored(name, interpolate(gettext("checkerboard of %(width)s km, recovered"), { width }), "%", "checker"),
      ],
      [
        `given ${index + 1}`,
        stored(`${name}_given`, interpolate(gettext("checkerboard of %(width)s km, input"), { width }), "%", "checker"),
      ],
    ];
  });
  const all = {
    absolute: stored(field, gettext("absolute"), unit, "speed"),
    percent: {
      text: gettext("deviation from the mean at each depth (%)"),
      values: () => grid.percent(field),
      unit: "%",
      kind: "anomaly",
    },
    error: stored(`${field}_error`, gettext("error"), unit, "amount"),
    resolution: stored(`${field}_resolution`, gettext("resolution"), "", "amount"),
    hits: stored(`${wave}_hits`, gettext("hit count"), gettext("rays"), "count"),
    dws: stored(`${wave}_dws`, gettext("derivative weight sum"), "km", "count"),
    ...Object.fromEntries(boards),
  };
  return Object.fromEntries(Object.entries(all).filter(([, choice]) => choice));
}

/** One choice, ready to be sampled and coloured. */
export class Layer {
  constructor(grid, field, choice, masked) {
    Object.assign(this, { grid, field, ...choice, values: choice.values() });
    const crossed = grid.fields[field === "vp" ? "p_hits" : "s_hits"]?.map((hits) => hits > 0);
    // A checkerboard is the test of resolution, so it is masked only where no ray passes.
    this.resolved = this.kind === "checker" ? crossed : grid.fields[`${field}_resolved`];
    this.masked = masked && this.resolved && ["speed", "anomaly", "checker"].includes(this.kind);
    const shown = this.values.filter((_, node) => !this.masked || this.resolved[node]).map(Math.abs);
    const reach = shown.sort()[Math.floor(0.995 * shown.length)] || 1;
    this.reach = this.kind === "checker" ? (field === "vp_vs" ? 2.5 : 5) : reach;
  }

  /** As `Grid.sample`, with null where it is masked. */
  sample(depths, places) {
    const rows = this.grid.sample(this.values, depths, places);
    if (this.kind === "count") return rows.map((row) => row.map((value) => (value >= 1 ? Math.log10(value) : null)));
    if (!this.masked) return rows;
    const known = this.grid.sample(this.resolved, depths, places);
    return rows.map((row, k) => row.map((value, index) => (known[k][index] >= 0.5 ? value : null)));
  }

  /** The colours of a heat map. Percentages share one scale in every view. */
  get colours() {
    const counted = this.kind === "count";
    const signed = ["anomaly", "checker"].includes(this.kind);
    const sequential = counted || this.kind === "amount";
    const text = `${sequential ? this.text : NAMES[this.field]}${this.unit && ` (${this.unit})`}`;
    const powers = [0, 1, 2, 3, 4, 5];
    return {
      colorscale: sequential ? "Viridis" : SLOW_TO_FAST,
      reversescale: !sequential && this.field === "vp_vs", // a high ratio goes with slow S
      ...(this.kind !== "speed" && {
        zmin: signed ? -this.reach : 0,
        zmax: counted ? Math.log10(this.reach) : this.reach,
      }),
      colorbar: {
        title: { text, side: "right" },
        thickness: 12,
        ...(counted && { tickvals: powers, ticktext: powers.map((power) => 10 ** power) }),
      },
      hovertemplate: `${counted ? "10^" : ""}%{z:.2f} ${this.unit}<extra></extra>`,
      hoverongaps: true,
    };
  }
}
