/** @param {string} id @returns {any} */
export const byId = (id) => document.getElementById(id);

/** What the template put in a json_script tag. @param {string} id */
export const pageData = (id) => JSON.parse(byId(id).textContent);

/**
 * An element. Strings among the children become text nodes, so they are never read as HTML.
 * @param {string} tag @param {object} properties @param {...(Node|string)} children
 */
export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** @param {string[][]} pairs a term and its value */
export function definitionList(pairs) {
  const parts = pairs.flatMap(([term, value]) => [element("dt", {}, term), element("dd", {}, value)]);
  return element("dl", { className: "facts" }, ...parts);
}
