/** Measures each distinct result on the panels against the clean speech. */

/** @import { Panel } from "./board.js" */
/** @import { Row, Scores } from "./metrics-table.js" */
/** @import { Stage } from "./types.js" */
import { button } from "../controls/fields.js";
import { describe, message } from "../controls/messages.js";
import { apiUrl, clipPath, getJson, isAbort, methodPath, pause } from "../core/api.js";
import { changeDetector } from "../core/changes.js";
import { fill, h } from "../core/dom.js";
import { createLoader } from "../plot/status.js";
import { FREE_VIEWS } from "./layers.js";
import { metricsTable } from "./metrics-table.js";
import { referenceHelp } from "./reference.js";
import { settingsText } from "./settings-text.js";

// Scoring is the slowest thing on the page, so it waits for a slider to come to rest.
const SETTLE_MS = 350;
const UNASKED_UP_TO_S = 120;
const UNSCORED = ["clean", "oracle-mask", ...FREE_VIEWS];

/** @param {Stage} stage @param {() => boolean} isDrawing The pictures go first. */
export function createMetrics(stage, isDrawing) {
  const content = h("div", { class: "metrics-content" });
  const element = h("section", { class: "card metrics", "aria-label": "Metrics" }, content);
  const loader = createLoader((busy) => element.setAttribute("aria-busy", String(busy)), SETTLE_MS);
  element.append(loader.element);
  const [hasChanged, hasOtherRows] = [changeDetector(), changeDetector()];
  /** @type {Map<string, Scores>} */
  let known = new Map();

  /** @param {Row[]} rows */
  function measure(rows) {
    known = new Map([...known].filter(([url]) => rows.some((row) => row.url === url)));
    // While a slider moves, the last figures stay in sight. Other rows or another clip start blank.
    const isNew = hasOtherRows(
      stage.source.base.get().id,
      rows.map(({ title, panels }) => [title, panels]),
    );
    if (isNew || !content.querySelector("table"))
      fill(content, metricsTable(stage.metrics, rows, known));
    loader.load(async (signal) => {
      while (isDrawing()) await pause(SETTLE_MS, signal);
      const unknown = rows.filter(({ url }) => !known.get(url) || known.get(url)?.failure);
      for (const { url } of unknown) known.set(url, await scoresAt(url, signal));
      fill(content, metricsTable(stage.metrics, rows, known));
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
    if (UNSCORED.includes(layer) || !(entry.audio || entry.layers.includes("mask"))) continue;
    const asItIs = entry.id === "none" || layer === "input";
    const against = { reference: target.clip === open ? null : open };
    const url = asItIs
      ? apiUrl(clipPath(target.clip, "metrics"), against)
      : apiUrl(methodPath(target, "metrics"), target.parameters);
    const details = settingsText(stage, panel);
    const title = asItIs ? (details.splice(0).at(0) ?? "") : entry.name;
    const row = rows.get(url) ?? { url, title, details: details.join(", "), panels: [] };
    rows.set(url, { ...row, panels: [...row.panels, panel.index + 1] });
  }
  return [...rows.values()];
}
