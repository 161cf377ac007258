/** Fetches what a fit is checked against. */

/** @import { Clip, Result, Target } from "../core/types.js" */
/** @import { Fit } from "./types.js" */
import { clipPath, getJson, getResult } from "../core/api.js";

// A Rayleigh magnitude has a mean power of 2σ².
const POWER_OVER_SIGMA_DB = 10 * Math.log10(2);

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
