/** The table under the panels: each result measured against the clean speech. */

/** @import { Untyped } from "../core/types.js" */
/** @import { Panel } from "./board.js" */
/** @import { Stage } from "./types.js" */
import { button } from "../controls/fields.js";
import { describe, message } from "../controls/messages.js";
import { termLink } from "../controls/term.js";
import { apiUrl, clipPath, getJson, isAbort, methodPath, pause } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { number, signed } from "../core/format.js";
import { createLoader } from "../plot/status.js";
import { changeDetector } from "./changes.js";
import { FREE_VIEWS } from "./layers.js";
import { referenceHelp } from "./reference.js";
import { settingsText } from "./settings-text.js";

/** @typedef {{key: string, title: string, unit: string, decimals: number, higher_is_better: boolean}} Metric */
/** @typedef {{notes?: Record<string, string>, failure?: string, [key: string]: Untyped}} Scores */
/** @typedef {{url: string, title: string, details: string, panels: number[]}} Row */

// Scoring is the slowest thing on the page, so it waits for a slider to come to rest.
const SETTLE_MS = 450;
const UNASKED_UP_TO_S = 120;

/** @param {Stage} stage */
export function createMetrics(stage) {
  const content = h("div", { class: "metrics-content" });
  const element = h("section", { class: "card metrics", "aria-label": "Metrics" }, content);
  const loader = createLoader((busy) => element.setAttribute("aria-busy", String(busy)));
  element.append(loader.element);
  const hasChanged = changeDetector();
  /** @type {Map<string, Scores>} */
  let known = new Map();
  /** @type {Metric[]} */
  let columns = [];

  /** @param {Row[]} rows */
  function measure(rows) {
    known = new Map([...known].filter(([url]) => rows.some((row) => row.url === url)));
    loader.load(async (signal) => {
      if (!columns.length) columns = await getJson("api/metrics", {}, signal);
      const unknown = rows.filter(({ url }) => !known.get(url) || known.get(url)?.failure);
      if (!content.querySelector("table")) fill(content, table(columns, rows, known));
      if (unknown.length) await pause(SETTLE_MS, signal);
      for (const { url } of unknown) known.set(url, await scoresAt(url, signal));
      fill(content, table(columns, rows, known));
    });
  }

  return {
    element,
    /** @param {Panel[]} panels */
    update(panels) {
      const clip = stage.clip.get();
      const rows = rowsOf(stage, panels);
      if (!hasChanged(rows)) return;
      loader.say();
      if (!clip.has_reference) {
        fill(content, referenceHelp(stage, "Metrics need the clean speech to measure against."));
      } else if (clip.duration > UNASKED_UP_TO_S) {
        const start = button({ label: "Measure", onClick: () => measure(rows) });
        fill(content, message("A clip this long takes a while to measure.", "info", start));
      } else measure(rows);
    },
    destroy: loader.destroy,
  };
}

/** One row's failure leaves the others standing. @param {string} url @param {AbortSignal} signal @returns {Promise<Scores>} */
function scoresAt(url, signal) {
  return getJson(url, {}, signal).catch((error) => {
    if (isAbort(error)) throw error;
    return { failure: describe(error) };
  });
}

/** The unprocessed clip, then each distinct result. @param {Stage} stage @param {Panel[]} panels */
function rowsOf(stage, panels) {
  const open = stage.clip.get().id;
  const baseline = clipPath(open, "metrics");
  /** @type {Map<string, Row>} */
  const rows = new Map([
    [baseline, { url: baseline, title: "Unprocessed", details: "", panels: [] }],
  ]);
  for (const panel of panels) {
    const { target, entry, layer } = panel;
    if (FREE_VIEWS.includes(layer) || !(entry.audio || entry.layers.includes("mask"))) continue;
    const asItIs = entry.id === "none";
    const against = { reference: target.clip === open ? null : open };
    const url = asItIs
      ? apiUrl(clipPath(target.clip, "metrics"), against)
      : apiUrl(methodPath(target, "metrics"), target.parameters);
    const details = settingsText(stage, panel);
    const title = (asItIs && details.shift()) || entry.name;
    const row = rows.get(url) ?? { url, title, details: details.join(", "), panels: [] };
    rows.set(url, { ...row, panels: [...row.panels, panel.index + 1] });
  }
  return [...rows.values()];
}

/** @param {Metric[]} all @param {Row[]} rows @param {Map<string, Scores>} known */
function table(all, rows, known) {
  const scores = rows.map(({ url }) => known.get(url));
  const pending = scores.includes(undefined);
  /** @param {Metric} metric */
  const isMeasured = ({ key }) => scores.some((each) => typeof each?.[key] === "number");
  const columns = all.filter(
    (metric) => pending || isMeasured(metric) || !metric.key.startsWith("mask"),
  );
  const head = columns.map(({ key, title, unit }) =>
    h(
      "th",
      { class: "number", scope: "col" },
      unit === "dB" ? `${title}, dB` : title,
      termLink(key, title),
    ),
  );
  const body = rows.map((row, at) => {
    const failure = scores[at]?.failure;
    const cells = failure
      ? h("td", { colspan: columns.length, class: "muted" }, failure)
      : columns.map((metric) => cell(metric, scores, at));
    return h("tr", null, rowHead(row), cells);
  });
  const notes = new Set(scores.flatMap((each) => Object.values(each?.notes ?? {})));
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
    notes.size > 0 && h("p", { class: "field-hint" }, [...notes].join(" ")),
  ];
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
function cell({ key, unit, decimals, higher_is_better }, scores, row) {
  const scale = unit === "%" ? 100 : 1;
  const values = scores.map((each) =>
    typeof each?.[key] === "number" ? Number((scale * each[key]).toFixed(decimals)) : null,
  );
  const [value, baseline] = [values[row], values[0]];
  if (value === null) {
    return h(
      "td",
      { class: "number muted", title: scores[row]?.notes?.[key] },
      scores[row] ? "–" : "…",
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
    h("span", { class: "metric-value" }, number(value, decimals), unit === "%" && "%"),
    h("span", { class: `metric-change ${tone}` }, change !== null && signed(change, decimals)),
  );
}
