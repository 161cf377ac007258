/** A paper's claim, its figures beside ours, and the verdict of the paired test. */

/** @import { Finding, Side, Verdict } from "./types.js" */
import { h } from "../core/dom.js";
import { number, signed } from "../core/format.js";
import { icon } from "../core/icons.js";

export const VERDICTS = /** @type {const} */ ({
  reproduces: { label: "Reproduces", tone: "good", icon: "check" },
  "too-close": { label: "Too close to call", tone: "warn", icon: "minus" },
  "does-not-reproduce": { label: "Does not reproduce", tone: "bad", icon: "close" },
});

/** @param {Verdict} verdict @param {string} [text] */
export function verdictBadge(verdict, text = VERDICTS[verdict].label) {
  const { tone, icon: name } = VERDICTS[verdict];
  return h("span", { class: `badge ${tone}` }, icon(name), text);
}

/** @param {Finding} claim @param {HTMLElement} [footer] */
export function claimCard(claim, footer) {
  const printed = claim.baseline.paper_wer !== null;
  /** @param {Side} side */
  const line = (side) =>
    h(
      "tr",
      null,
      h("th", { scope: "row" }, side.system),
      printed && h("td", { class: "number muted" }, `${number(side.paper_wer, 1)}%`),
      h("td", { class: "number" }, `${number(side.wer, 1)}%`),
    );
  const headings = h(
    "tr",
    null,
    h("th", { scope: "col" }, `Word errors: ${claim.conditions}`),
    printed && h("th", { scope: "col", class: "number" }, "Paper"),
    h("th", { scope: "col", class: "number" }, "Here"),
  );
  return h(
    "article",
    { class: "card claim", dataset: { verdict: claim.verdict } },
    verdictBadge(claim.verdict),
    h("h3", null, claim.text),
    h(
      "table",
      { class: "table" },
      h("thead", null, headings),
      h("tbody", null, line(claim.baseline), line(claim.contender)),
    ),
    claim.paper_note && h("p", { class: "small muted" }, `The paper: ${claim.paper_note}`),
    pairedTest(claim),
    claim.explanation && h("p", { class: "small claim-why" }, claim.explanation),
    footer,
  );
}

/** The interval of the difference, against the line that the claim says it stays under. @param {Finding} claim */
function pairedTest({ excess, low, high, margin, ratio, verdict }) {
  const reach = 1.15 * Math.max(Math.abs(low - margin), Math.abs(high - margin), 1);
  /** @param {number} value */
  const at = (value) => `${50 + (50 * (value - margin)) / reach}%`;
  const what = ratio === 1 ? "Second less first" : `Second less ${number(ratio)} × first`;
  const interval = `95% interval ${signed(low)} to ${signed(high)}`;
  return h(
    "div",
    { class: `claim-test ${VERDICTS[verdict].tone}` },
    h(
      "div",
      { class: "claim-scale", "aria-hidden": true },
      h("i", { style: { "--low": at(low), "--high": at(high) } }),
      h("b", { style: { left: at(excess) } }),
      h("span", null, "← as claimed"),
      h("span", null, "against →"),
    ),
    h(
      "p",
      { class: "small muted" },
      `${what}: ${signed(excess)} points (${interval}). The claim needs under ${number(margin)}.`,
    ),
  );
}
