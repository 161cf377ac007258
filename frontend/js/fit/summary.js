import { decibels, percent } from "../core/format.js";
import { toDb } from "./mixture.js";

/** @import { Mixture } from "./types.js" */

/** @param {Mixture} fit */
export function fitSummary(fit) {
  return `${percent(fit.p_silence)} noise · σ ${decibels(toDb(fit.sigma))}`;
}
