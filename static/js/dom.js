/** @param {string} id @returns {any} */
export const byId = (id) => document.getElementById(id);

/** What the template put in a json_script tag. @param {string} id */
export const pageData = (id) => JSON.parse(byId(id).textContent);

/**
 * An element. Strings among the children stay text, whoever wrote them.
 * @param {string} tag @param {object} properties @param {...(Node|string)} children
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {string[][]} pairs a term and its value */
export function facts(pairs) {
  const parts = pairs.flatMap(([term, value]) => [element("dt", {}, term), element("dd", {}, value)]);
  return element("dl", { className: "facts" }, ...parts);
}
