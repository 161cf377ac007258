/** The clips uploaded from this browser. The server lists nobody's. */

/** @import { Clip } from "../core/types.js" */
import { recall, remember } from "../core/storage.js";

/** @typedef {Pick<Clip, "id" | "name" | "duration">} RecentClip */

const KEY = "recent-clips";
const MOST = 30;

/** @returns {RecentClip[]} Newest first. */
export function recentClips() {
  const stored = recall(KEY);
  if (!Array.isArray(stored)) return [];
  return stored.filter((clip) => typeof clip?.id === "string" && typeof clip.name === "string");
}

/** @param {Clip} clip */
export function addRecent({ id, name, duration }) {
  const others = recentClips().filter((clip) => clip.id !== id);
  remember(KEY, [{ id, name, duration }, ...others].slice(0, MOST));
}

/** @param {string} id */
export function forgetRecent(id) {
  remember(
    KEY,
    recentClips().filter((clip) => clip.id !== id),
  );
}
