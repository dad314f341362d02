/** Django's gettext for our modules. Every page loads its JavaScriptCatalog before them. */

const { django } = globalThis;

/** @type {(id: string) => string} */
export const gettext = django.gettext;
/** @type {(singular: string, plural: string, count: number) => string} */
export const ngettext = django.ngettext;
/** @type {(context: string, id: string) => string} */
export const pgettext = django.pgettext;

/**
 * Fills the named placeholders of translated text: interpolate(gettext("Saved at %(station)s"), { station }).
 * @param {string} text @param {Record<string, any>} values
 */
export function interpolate(text, values) {
  return django.interpolate(text, values, true);
}
