/** The clips uploaded from this browser. The server lists nobody's. */

/** @import { Clip } from "../core/types.js" */
import { recall, remember } from "../core/storage.js";

/** @typedef {Pick<Clip, "id" | "name" | "duration">} RecentClip */

const KEY = "recent-clips";
const MOST = 30;

/** @returns {RecentClip[]} Newest first. A name that an older clip has is numbered. */
export function recentClips() {
  return storedClips().map((clip, index, all) => {
    const nth = all.slice(index).filter(({ name }) => name === clip.name).length;
    return nth > 1 ? { ...clip, name: `${clip.name} (${nth})` } : clip;
  });
}

/** @returns {RecentClip[]} */
function storedClips() {
  const stored = recall(KEY);
  if (!Array.isArray(stored)) return [];
  return stored.filter((clip) => typeof clip?.id === "string" && typeof clip.name === "string");
}

/** @param {Clip} clip */
export function addRecent({ id, name, duration }) {
  const others = storedClips().filter((clip) => clip.id !== id);
  remember(KEY, [{ id, name, duration }, ...others].slice(0, MOST));
}

/** @param {string} id */
export function forgetRecent(id) {
  remember(
    KEY,
    storedClips().filter((clip) => clip.id !== id),
  );
}
