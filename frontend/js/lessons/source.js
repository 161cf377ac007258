/** The clip that a figure draws: a sample or the learner's own, with the noise that a step adds. */

/** @import { Clip, Query, Values } from "../core/types.js" */
import { number } from "../core/format.js";

/**
 * A step's noise takes the place of any that the learner has mixed in.
 * @param {Clip} clip @param {Values} values
 * @returns {{clipId: string, keys: Query}} `keys` open the same clip in another view.
 */
export function sourceOf(clip, { added_noise: noise, snr_db: snr }) {
  const unmixed = { noise: null, snr: null, seed: null, filter: null };
  if (noise === undefined) {
    return { clipId: clip.id, keys: clip.kind === "sample" ? { clip: clip.id, ...unmixed } : {} };
  }
  const speech = clip.id.startsWith("mix~") ? clip.mix.speech : clip.id;
  return {
    clipId: ["mix", speech, noise, snr, 0, "none", 1].join("~"),
    keys: { clip: speech, ...unmixed, noise, snr },
  };
}

/** @param {Clip} clip @param {Values} values @param {number} end_s */
export function caption(clip, { added_noise: noise, snr_db }, end_s) {
  const name = clip.kind === "sample" ? `Sample: ${clip.title}` : `Your clip: ${clip.name}`;
  const part = end_s < clip.duration ? `, first ${end_s} s` : "";
  const kind = String(noise).replace(/^noise-/, "");
  const added = noise ? `, with ${kind} noise at ${number(Number(snr_db), 0)} dB` : "";
  const note = clip.kind === "sample" ? "" : ". The text describes the lesson’s sample.";
  return name + part + added + note;
}
