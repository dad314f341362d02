import { element } from "../dom.js";
import { clamp } from "../numbers.js";

/** Put a tooltip in a figure's box. Returns a function that shows a Hit at a pixel, or hides it if given none. */
export function addTip(box) {
  const tip = box.appendChild(element("div", { className: "tip", hidden: true }));
  return (hit, x, y) => {
    Object.assign(tip, { hidden: !hit, textContent: hit?.text ?? "" });
    if (!hit) return;
    tip.style.left = `${clamp(x + 12, 0, box.clientWidth - tip.offsetWidth)}px`;
    tip.style.top = `${Math.max(0, y + 12 + tip.offsetHeight > box.clientHeight ? y - tip.offsetHeight - 8 : y + 12)}px`;
  };
}
