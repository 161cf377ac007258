/** The last step: the error rates that were measured over the whole test set. */

/** @import { UrlState } from "../core/url-state.js" */
/** @import { Row, Study } from "../results/types.js" */
/** @import { Settings } from "./settings.js" */
/** @import { Lines, Machine } from "./types.js" */
import { getJson } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { number } from "../core/format.js";
import { link } from "../core/router.js";
import { choices } from "./choices.js";
import { byRole, nameplate } from "./machines.js";
import { TRIALS } from "./settings.js";

const STUDY = "overview";
const NEW_VOICES = "unseen speakers";

/** @param {UrlState} state @param {Machine[]} machines */
export function createProof(state, machines) {
  const trials = choices("How much noise", TRIALS, (trial) => state.set({ trial }));
  const scores = h("div", { class: "demo-scores" });
  const source = h("a", { href: link("results") }, "See every result");
  /** @type {Study | undefined} */
  let study;
  return {
    element: h(
      "div",
      { class: "demo-proof" },
      scores,
      h("div", { class: "demo-controls" }, trials.element, source),
    ),
    /** @param {Settings} settings @param {AbortSignal} signal @returns {Promise<Lines>} */
    async show({ trial }, signal) {
      /** @type {Study} */
      const measured = study ?? (await getJson(`api/results/${STUDY}`, {}, signal));
      study = measured;
      const rows = machines.map((machine) => rowsOf(measured, machine, trial));
      trials.set(trial.value);
      fill(
        scores,
        machines.map((machine, index) => scoreCard(machine, rows[index])),
      );
      const { ordinary, ours } = byRole(machines, rows.map(errorRate));
      return { headline: headline(ordinary, ours), detail: describeTest(measured) };
    },
  };
}

/** One row for each test set. @param {Study} study @param {Machine} machine @param {Settings["trial"]} trial */
function rowsOf(study, { method, training }, { noisy, snr_db }) {
  const rows = study.rows.filter(
    (row) =>
      row.method === method &&
      row.training === training &&
      (noisy ? row.pooled && row.snr_db === snr_db : row.noise === null),
  );
  if (!rows.length) throw new Error(`The “${STUDY}” results hold no such test of ${method}.`);
  return rows;
}

/** Mistakes in 100 digits, over all the rows' digits together. @param {Row[]} rows */
function errorRate(rows) {
  const wrong = rows.reduce((sum, r) => sum + r.substitutions + r.deletions + r.insertions, 0);
  return (100 * wrong) / rows.reduce((sum, { words }) => sum + words, 0);
}

/** @param {number} rate */
function rounded(rate) {
  return number(rate, rate < 9.95 ? 1 : 0);
}

/** @param {number} before @param {number} after */
function headline(before, after) {
  const [from, to] = [before, after].map(rounded);
  if (from === to) return `In the full test, both make ${to} mistakes in 100`;
  return `In the full test, mistakes ${after < before ? "fall" : "rise"} from ${from} to ${to} in 100`;
}

/** @param {Study} study */
function describeTest({ corpus }) {
  const digits = corpus?.test_sets.reduce((sum, { words }) => sum + words, 0) ?? 0;
  const noises = Object.values(corpus?.noise_sets ?? {}).flat().length;
  return (
    `One clip proves little. So we tested ${digits.toLocaleString("en")} spoken digits ` +
    `beforehand, in ${noises} noises. No machine was trained on those recordings or those noises.`
  );
}

/** @param {Machine} machine @param {Row[]} rows */
function scoreCard(machine, rows) {
  const rate = errorRate(rows);
  const strangers = rows.filter(({ test_set }) => test_set === NEW_VOICES);
  const marks = Array.from({ length: 100 }, (_, index) =>
    h("i", { class: index < Math.round(rate) ? "wrong" : null }),
  );
  return h(
    "section",
    { class: "card demo-score", dataset: { row: machine.role } },
    nameplate(machine),
    h("div", { class: "demo-hundred", "aria-hidden": true }, marks),
    h("p", { class: "demo-rate" }, h("b", null, rounded(rate)), " mistakes in 100 digits"),
    strangers.length > 0 &&
      h("p", { class: "demo-aside" }, `${rounded(errorRate(strangers))} for voices new to it`),
  );
}
