/** The table under the panels, with the best of each column marked. */

/** @import { Metric, Untyped } from "../core/types.js" */
import { termLink } from "../controls/term.js";
import { h } from "../core/dom.js";
import { number, signed } from "../core/format.js";

/** @typedef {{notes?: Record<string, string>, failure?: string, [key: string]: Untyped}} Scores */
/** @typedef {{url: string, title: string, details: string, panels: number[]}} Row */

/** Most methods have no mask, which needs neither a column nor a footnote. @param {string} key */
const isOfMask = (key) => key.startsWith("mask");

/** @param {Metric[]} all @param {Row[]} rows @param {Map<string, Scores>} known */
export function metricsTable(all, rows, known) {
  const scores = rows.map(({ url }) => known.get(url));
  /** @param {Metric} metric */
  const isMeasured = ({ key }) => scores.some((each) => typeof each?.[key] === "number");
  const columns = all.filter((metric) => isMeasured(metric) || !isOfMask(metric.key));
  const head = columns.map(({ key, title, unit }) =>
    h(
      "th",
      { class: "number", scope: "col" },
      unit === "dB" ? `${title}, dB` : title,
      h("span", { class: "metric-change" }, termLink(key, title)),
    ),
  );
  const body = rows.map((row, at) => {
    const failure = scores[at]?.failure;
    const cells = failure
      ? h("td", { colspan: columns.length, class: "muted" }, failure)
      : columns.map((metric) => cell(metric, scores, at));
    return h("tr", null, rowHead(row), cells);
  });
  const notes = footnotes(rows, scores);
  return [
    h(
      "div",
      { class: "metrics-scroll", tabindex: 0, role: "group", "aria-label": "Metrics table" },
      h(
        "table",
        { class: "table" },
        h(
          "thead",
          null,
          h("tr", null, h("th", { scope: "col" }, "Against the clean speech"), head),
        ),
        h("tbody", null, body),
      ),
    ),
    notes.map((note) => h("p", { class: "field-hint" }, note)),
  ];
}

/** Each note once, after the rows that it is about. @param {Row[]} rows @param {(Scores | undefined)[]} scores */
function footnotes(rows, scores) {
  const notes = scores.map((each) =>
    Object.entries(each?.notes ?? {}).flatMap(([key, note]) => (isOfMask(key) ? [] : note)),
  );
  return [...new Set(notes.flat())].map((note) => {
    const about = rows.filter((_, at) => notes[at].includes(note)).map(({ title }) => title);
    return about.length === rows.length ? note : `${about.join(", ")}: ${note}`;
  });
}

/** @param {Row} row */
function rowHead({ title, details, panels }) {
  const numbers = panels.map((panel) => h("span", { class: "panel-number" }, panel));
  return h(
    "th",
    { scope: "row" },
    title,
    " ",
    numbers,
    details && h("small", { class: "muted" }, details),
  );
}

/** @param {Metric} metric @param {(Scores | undefined)[]} scores @param {number} row */
function cell({ key, decimals, higher_is_better }, scores, row) {
  const values = scores.map((each) =>
    typeof each?.[key] === "number" ? Number(each[key].toFixed(decimals)) : null,
  );
  const [value, baseline] = [values[row], values[0]];
  if (value === null) {
    return h(
      "td",
      { class: "number muted", title: scores[row]?.notes?.[key] },
      scores[row] ? "–" : "…",
      h("span", { class: "metric-change" }),
    );
  }
  const rivals = values.filter((each) => each !== null);
  const isBest =
    new Set(rivals).size > 1 && value === (higher_is_better ? Math.max : Math.min)(...rivals);
  const change = row > 0 && baseline !== null ? value - baseline : null;
  const tone = !change ? "" : change > 0 === higher_is_better ? "better" : "worse";
  return h(
    "td",
    { class: isBest ? "number best" : "number", dataset: { metric: key } },
    isBest && h("span", { class: "best-mark", role: "img", "aria-label": "Best" }, "★"),
    h("span", { class: "metric-value" }, number(value, decimals)),
    h(
      "span",
      { class: `metric-change ${tone}` },
      change !== null && (change ? signed(change, decimals) : "±0"),
    ),
  );
}
