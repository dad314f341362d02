import { gettext, interpolate } from "./i18n.js";

/** The status of an answer to invalid input, and of one to a change that clashes with someone else's. */
export const INVALID = 400;
export const CONFLICT = 409;

/** A request that failed. Its status is 0 if the server was not reached. */
export class RequestError extends Error {
  constructor(status, body) {
    super(
      body.error ??
        (status
          ? interpolate(gettext("The server answered %(status)s."), { status })
          : gettext("The server cannot be reached.")),
    );
    this.status = status;
    this.body = body;
  }
}

/** @param {string} url @param {RequestInit} [options] */
export async function request(url, options) {
  const response = await fetch(url, options).catch(() => null);
  if (!response?.ok) throw new RequestError(response?.status ?? 0, (await response?.json().catch(() => null)) ?? {});
  return response;
}

/** @param {string} url @param {object} body */
export async function post(url, body) {
  // The cookie comes first, because signing in again in another tab replaces the page's token.
  const token =
    document.cookie.match(/nido_csrf=(\w+)/)?.[1] ?? document.querySelector("meta[name=csrf-token]").content;
  const headers = { "Content-Type": "application/json", "X-CSRFToken": token };
  const response = await request(url, {
    method: "POST",
    headers,
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(30000),
  });
  return response.json();
}

/** Unpacks what observatory/web/packed.py sends: a header, and `next(count)`, which reads the next `count` floats. */
export async function fetchPacked(url) {
  const buffer = await (await request(url)).arrayBuffer();
  let offset = 4 + new DataView(buffer).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, offset - 4)));
  const next = (count) => {
    offset += 4 * count;
    return new Float32Array(buffer, offset - 4 * count, count);
  };
  return { header, next };
}
