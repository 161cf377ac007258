/** Every claim of every paper on one page. */

/** @import { Summary, Verdict } from "./types.js" */
import { h } from "../core/dom.js";
import { link } from "../core/router.js";
import { claimCard, VERDICTS, verdictBadge } from "./claims.js";
import { corpusNote } from "./provenance.js";
import { distinct } from "./series.js";

/** @param {Summary[]} studies */
export function scoreboard(studies) {
  const claims = studies.flatMap((study) => study.claims);
  const tally = /** @type {Verdict[]} */ (Object.keys(VERDICTS)).map((verdict) => {
    const count = claims.filter((claim) => claim.verdict === verdict).length;
    return verdictBadge(verdict, `${VERDICTS[verdict].label}: ${count}`);
  });
  const papers = distinct(studies.flatMap(({ paper }) => paper ?? []));
  return [
    h(
      "header",
      { class: "results-head" },
      h("h1", null, "Do the papers' claims hold?"),
      h(
        "p",
        { class: "muted" },
        "Each verdict comes from a paired bootstrap over the same test strings: a claim reproduces " +
          "when the whole 95% interval lies on its side. It is about the direction of an effect, " +
          "and not its size, unless the claim names one.",
      ),
      h("div", { class: "row" }, tally),
    ),
    corpusNote(),
    papers.map((paper) =>
      h(
        "section",
        { class: "stack" },
        h("h2", null, paper),
        h("div", { class: "claim-grid" }, studies.filter((s) => s.paper === paper).map(cardsOf)),
      ),
    ),
  ];
}

/** @param {Summary} study */
function cardsOf({ id, title, claims }) {
  const source = () =>
    h("a", { class: "small claim-source", href: link("results", { study: id }) }, title);
  return claims.map((claim) => claimCard(claim, source()));
}
