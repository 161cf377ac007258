/** Fetches what a fit is checked against. */

/** @import { Clip, Result, Target } from "../core/types.js" */
/** @import { Fit } from "./types.js" */
import { clipPath, getJson, getResult, getTile } from "../core/api.js";
import { rowAt } from "../plot/frequency.js";

// A Rayleigh magnitude has a mean power of 2σ².
const POWER_OVER_SIGMA_DB = 10 * Math.log10(2);
// Over a longer stretch a tile would pool frames, and blur the pauses away.
const PAUSES = { within_s: 20, width: 2400, share: 0.25 };

/**
 * The same fit by the other M step.
 * @param {Target} target @param {Fit} fit @param {AbortSignal} signal
 * @returns {Promise<Fit>}
 */
export async function otherStep(target, fit, signal) {
  const m_step = fit.m_step === "ml" ? "moment" : "ml";
  return (await getResult({ ...target, parameters: { ...target.parameters, m_step } }, signal)).fit;
}

/**
 * How much of the emptiest frames is still called speech. It needs no clean reference, and yet
 * follows the share of the true noise that is called speech.
 * @param {Target} target @param {Result} result @param {AbortSignal} signal
 */
export async function speechInPauses(target, { fit, parameters }, signal) {
  const start_s = Number(parameters.region_start_s ?? 0);
  const end_s = Math.min(start_s + PAUSES.within_s, Number(parameters.region_end_s ?? Infinity));
  const tile = await getTile(target, "posterior", { start_s, end_s, width: PAUSES.width }, signal);
  const [first, last] = fit.band_hz.map((/** @type {number} */ hz) =>
    rowAt(tile.frequencies_hz ?? [], hz),
  );
  const byFrame = Float32Array.from({ length: tile.columns }, (_, column) =>
    mean(tile.values.subarray(column * tile.rows + first, column * tile.rows + last + 1)),
  );
  return mean(byFrame.sort().subarray(0, Math.ceil(PAUSES.share * tile.columns)));
}

/** @param {Float32Array} values */
function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/**
 * The σ that has the true noise's mean power in the fitted cells, where one σ stands for them.
 * @param {Clip} clip @param {Result} result @param {AbortSignal} signal
 * @returns {Promise<number | null>}
 */
export async function trueSigmaDb(clip, { fit, parameters }, signal) {
  if (!clip.has_reference || fit.parts.length > 0 || fit.fitted_layer !== "input") return null;
  const { rate, frame_ms, hop_ms, pre_emphasis, region_start_s, region_end_s } = parameters;
  const [low_hz, high_hz] = fit.band_hz;
  const query = {
    ...{ rate, frame_ms, hop_ms, pre_emphasis, low_hz, high_hz },
    start: region_start_s,
    end: region_end_s,
    estimators: "oracle",
    width: 1,
  };
  const { truth } = await getJson(clipPath(clip.id, "noise-tracks"), query, signal);
  return truth ? truth[0] - POWER_OVER_SIGMA_DB : null;
}
