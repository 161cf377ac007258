/** "Export report": the panels as one self-contained HTML file. */

/** @import { Panel } from "./board.js" */
/** @import { Stage } from "./types.js" */
import { button, field } from "../controls/fields.js";
import { popover } from "../controls/popover.js";
import { post } from "../core/api.js";
import { h } from "../core/dom.js";
import { download } from "../core/download.js";
import { createLoader } from "../plot/status.js";
import { areTwins } from "./board.js";
import { operands } from "./bodies/picture.js";
import { showsWords, TRAININGS } from "./transcript.js";

/** The nearest layer to each of the page's own views. The report adds every fit by itself. */
const STAND_INS = new Map([
  ["fit", "input"],
  ["directions", "offset"],
  ["mask-errors", "mask"],
]);
const MAX_NOTES = 5000;

/** @param {Panel} panel */
function layerOf({ target, layer, options }) {
  const { method, parameters } = target;
  return { method, parameters, layer: STAND_INS.get(layer) ?? layer, clip: options.clip };
}

/** @param {Stage} stage */
function reportPanels(stage) {
  const all = stage.board.panels();
  const training = stage.state.choice("training", TRAININGS, "multi");
  return all.flatMap((panel) => {
    if (panel.layer === "difference") {
      const [a, b] = operands(panel, all);
      return a && b ? [{ ...layerOf(a), minus: layerOf(b) }] : [];
    }
    if (panel.layer === "tracking") return [{ method: "wiener", layer: "noise" }];
    const fitIsTold = all.some((other) => other.layer !== "fit" && areTwins(other, panel));
    if (panel.layer === "fit" && fitIsTold) return [];
    return [{ ...layerOf(panel), transcript: showsWords(stage), training }];
  });
}

/** @param {Stage} stage */
export function createReportButton(stage) {
  const trigger = button({ label: "Export report", icon: "download" });
  const notes = h("textarea", { rows: 3, maxlength: MAX_NOTES });
  const save = button({
    label: "Save as HTML",
    kind: "primary",
    onClick: () => loader.load(write),
  });
  const loader = createLoader((busy) => {
    save.disabled = busy;
  });
  const form = h(
    "div",
    { class: "stack report-form" },
    h("p", null, "One file that opens offline: these panels, their sound, fits and metrics."),
    field({ label: "Notes" }, notes),
    save,
    loader.element,
  );
  const folded = popover(trigger, () => form, { label: "Export report" });

  /** @param {AbortSignal} signal */
  async function write(signal) {
    const { id, name } = stage.clip.get();
    const [start, end] = stage.viewport.time.get() ?? [];
    const body = { clip: id, panels: reportPanels(stage), notes: notes.value, start, end };
    const response = await post("api/reports", body, signal);
    download(await response.blob(), `${name.replace(/\.\w+$/, "")}-report.html`);
    folded.close();
  }

  return { elements: [trigger, folded.element], destroy: loader.destroy };
}
