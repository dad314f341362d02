/** The stylesheet's colours and our colour scale, for scripts that draw. */

const cache = new Map();

/** @param {string} name a variable of nido.css, without its dashes */
export function colour(name) {
  if (!cache.has(name))
    cache.set(name, getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim());
  return cache.get(name);
}

/** @param {string} phase */
export function phaseColour(phase) {
  return colour({ P: "p", S: "s" }[phase[0].toUpperCase()] ?? "accent");
}

export function toggleTheme() {
  const root = document.documentElement;
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  localStorage.setItem("nido-theme", root.dataset.theme);
  cache.clear();
  dispatchEvent(new Event("themechange"));
}

const VIRIDIS = [
  [68, 1, 84],
  [59, 82, 139],
  [33, 145, 140],
  [94, 201, 98],
  [253, 231, 37],
];

/** @param {number} share from 0 to 1 @returns {number[]} red, green and blue */
export function viridis(share) {
  const place = Math.min(Math.max(share, 0), 0.9999) * (VIRIDIS.length - 1);
  const index = Math.floor(place);
  return VIRIDIS[index].map((low, band) => Math.round(low + (place - index) * (VIRIDIS[index + 1][band] - low)));
}
