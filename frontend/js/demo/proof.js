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
const TEST_SET = "known speakers";
// How the study labels a system whose models are not the app's own.
const RETRAINED = /, retrained$/;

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
      const rows = rowsOf(measured, trial);
      const { ordinary, ours } = byRole(machines, machines);
      const strongest = rows
        .filter(({ method }) => method === ordinary.method)
        .reduce((best, row) => (row.wer <= best.wer ? row : best));
      const ourRow = rowOf(rows, ours);
      trials.set(trial.value);
      fill(
        scores,
        scoreCard(
          { ...ordinary, practice: `${ordinary.practice}, as in steps 1 to 3` },
          rowOf(rows, ordinary),
        ),
        scoreCard(strongestOrdinary(strongest), strongest),
        scoreCard(ours, ourRow),
      );
      return {
        headline: `${trial.opening}, ${change(strongest.wer, ourRow.wer)}`,
        detail: describeTest(measured, trial),
      };
    },
  };
}

/** One row for each system. @param {Study} study @param {Settings["trial"]} trial */
function rowsOf({ rows }, { noisy, snr_db }) {
  return rows.filter(
    (row) =>
      row.test_set === TEST_SET &&
      (noisy ? row.pooled && row.snr_db === snr_db : row.noise === null),
  );
}

/** @param {Row[]} rows @param {Machine} machine */
function rowOf(rows, { method, training }) {
  const found = rows.find(
    (row) => row.method === method && row.training === training && !RETRAINED.test(row.system),
  );
  if (!found) throw new Error(`The “${STUDY}” results hold no such test of ${method}.`);
  return found;
}

/** @param {Row} row */
function strongestOrdinary({ system, training }) {
  const where = training === "multi" ? "in noise" : "in quiet";
  const practice = RETRAINED.test(system) ? "trained on these speakers alone" : `trained ${where}`;
  return { role: "strongest", name: "Best ordinary machine", practice };
}

/** @param {number} rate */
function rounded(rate) {
  return number(rate, rate < 9.95 ? 1 : 0);
}

/** @param {number} before @param {number} after */
function change(before, after) {
  const [from, to] = [before, after].map(rounded);
  if (from === to) return `both make ${to} mistakes in 100`;
  return `mistakes ${after < before ? "fall" : "rise"} from ${from} to ${to} in 100`;
}

/** @param {Study} study @param {Settings["trial"]} trial */
function describeTest({ corpus }, { noisy }) {
  const digits = corpus?.test_sets.find(({ name }) => name === TEST_SET)?.words ?? 0;
  const noises = Object.values(corpus?.noise_sets ?? {}).flat().length;
  const setting = noisy ? `in ${noises} noises` : "with no noise added";
  return (
    `That is against the best ordinary machine we measured, on ${digits.toLocaleString("en")} ` +
    `digits ${setting}, all kept out of training. The machines know these speakers, so ` +
    "expect more mistakes with a stranger."
  );
}

/** @param {{role: string, name: string, practice: string}} machine @param {Row} row */
function scoreCard(machine, { wer, low, high }) {
  const marks = Array.from({ length: 100 }, (_, index) =>
    h("i", { class: index < Math.round(wer) ? "wrong" : null }),
  );
  return h(
    "section",
    { class: "card demo-score", dataset: { row: machine.role } },
    nameplate(machine),
    h("div", { class: "demo-hundred", "aria-hidden": true }, marks),
    h("p", { class: "demo-rate" }, h("b", null, rounded(wer)), " mistakes in 100 digits"),
    h("p", { class: "demo-aside" }, `very likely between ${rounded(low)} and ${rounded(high)}`),
  );
}
