/** What this browser remembers. Storage may be blocked or full; the page works without it. */

/** @import { Untyped } from "./types.js" */

/** @param {string} key @returns {Untyped} */
export function recall(key) {
  try {
    return JSON.parse(localStorage.getItem(`noisescope.${key}`) ?? "null");
  } catch {
    return null;
  }
}

/** @param {string} key @param {unknown} value */
export function remember(key, value) {
  try {
    localStorage.setItem(`noisescope.${key}`, JSON.stringify(value));
  } catch {
    // Only a convenience is lost.
  }
}
