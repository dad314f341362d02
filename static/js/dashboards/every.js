/** Runs on every dashboard. Their addresses lie under the catalogue's, but the menu must mark Home as current. */

import "../pages/every.js";

for (const [place, link] of document.querySelectorAll(".top nav a").entries()) link.ariaCurrent = place ? null : "page";
