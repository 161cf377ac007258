/** Weighs the server's diagnoses and some cross-checks into one verdict. */

/** @import { Notice } from "../core/types.js" */
/** @import { Estimate, Fit } from "./types.js" */
import { decibels, number, percent } from "../core/format.js";
import { toDb } from "./mixture.js";

/**
 * @typedef {object} Evidence
 * @property {Fit | null} fit
 * @property {Notice[]} warnings
 * @property {Fit | null} other the same fit by the other M step
 * @property {number} pauseSpeech the mean P(speech) of the emptiest frames
 * @property {number | null} trueSigma_db known where the clip has a clean reference
 */
/** @typedef {{name: string, passed: boolean, figure: string, doubt: string}} Check */
/** @typedef {"good" | "warn" | "bad"} Tone */

// After one of these, σ is not the level of a noise under speech.
const FATAL = ["band-limited", "sigma-too-low", "no-noise", "digital-silence"];
const MAX_KS = 0.05;
// A block or a band holds few cells, so its histogram strays further by chance.
const MAX_PART_KS = 0.1;
const MAX_STEP_GAP_DB = 1.5;
const MAX_PAUSE_SPEECH = 0.07;
const MAX_TRUTH_GAP_DB = 3;

/**
 * @param {Evidence} evidence
 * @returns {{tone: Tone, headline: string, checks: Check[], notices: Notice[]}}
 */
export function judge({ fit, warnings, other, pauseSpeech, trueSigma_db }) {
  if (!fit) return { tone: "bad", headline: "Nothing to fit", checks: [], notices: warnings };
  const checks = [shapeCheck(fit), pauseCheck(pauseSpeech)];
  if (other) checks.push(stepCheck(fit, other));
  if (trueSigma_db !== null) checks.push(truthCheck(fit, trueSigma_db));
  const faults = warnings.filter(({ level }) => level !== "info").map(({ code }) => code);
  // A failed check is a symptom: it needs words only where no diagnosis names the cause.
  const doubts = checks
    .filter(({ passed }) => !passed && faults.length === 0)
    .map(({ doubt }) => ({ code: "failed-check", message: doubt }));
  const found = { checks, notices: [...doubts, ...warnings] };
  if (faults.some((code) => FATAL.includes(code))) {
    return { tone: "bad", headline: "Do not trust this fit", ...found };
  }
  if (faults.includes("no-speech")) {
    return { tone: "warn", headline: "This fit describes noise only", ...found };
  }
  if (faults.length + doubts.length > 0) {
    return { tone: "warn", headline: "Use this fit with care", ...found };
  }
  return { tone: "good", headline: "This fit passes every check", ...found };
}

/** The fits that the layers rest on. @param {Fit} fit @returns {Estimate[]} */
export function estimatesOf(fit) {
  return fit.parts.length > 0 ? fit.parts : [fit];
}

/** @param {number[]} values */
export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** @param {Fit} fit @returns {Check} */
function shapeCheck(fit) {
  const ks = median(estimatesOf(fit).map((estimate) => estimate.ks));
  const inParts = fit.parts.length > 0;
  return {
    name: "Shape",
    passed: ks <= (inParts ? MAX_PART_KS : MAX_KS),
    figure: `${inParts ? "median " : ""}KS ${number(ks, 3)}`,
    doubt:
      `The curves miss the histogram: up to ${percent(ks, 1)} of the cells are not where the model ` +
      "puts them. The Q–Q plot shows at which levels. Drag a box to fit a steadier region.",
  };
}

/** @param {number} share @returns {Check} */
function pauseCheck(share) {
  return {
    name: "Pauses",
    passed: share <= MAX_PAUSE_SPEECH,
    figure: `${percent(share)} called speech`,
    doubt:
      `Even in the emptiest frames, ${percent(share)} of the cells are called speech. Either the ` +
      "noise comes and goes, as babble does, and σ is too low, or the talker never pauses. " +
      "The posterior shows which.",
  };
}

/** @param {Fit} fit @param {Fit} other @returns {Check} */
function stepCheck(fit, other) {
  const others = estimatesOf(other);
  const gaps = estimatesOf(fit).map(({ sigma }, part) => toDb(sigma / others[part].sigma));
  const gap_db = median(gaps.map(Math.abs));
  return {
    name: "Moment and ML",
    passed: gap_db <= MAX_STEP_GAP_DB,
    figure: `${decibels(gap_db)} apart`,
    doubt:
      `The two M steps put σ ${decibels(gap_db)} apart, so the data do not pin it down. ` +
      "Drag a box over a pause to measure the noise alone.",
  };
}

/** @param {Fit} fit @param {number} trueSigma_db @returns {Check} */
function truthCheck(fit, trueSigma_db) {
  const gap_db = toDb(fit.sigma) - trueSigma_db;
  const gap = `${decibels(Math.abs(gap_db))} ${gap_db < 0 ? "under" : "over"}`;
  return {
    name: "True noise",
    passed: Math.abs(gap_db) <= MAX_TRUTH_GAP_DB,
    figure: `σ is ${gap}`,
    doubt:
      `σ is ${gap} the true noise, which this clip's clean reference reveals. ` +
      (gap_db < 0 ? "The noise's louder cells pass for speech." : "Quiet speech passes for noise."),
  };
}
