/** What the recogniser hears through one method, as a line of its own. */

/** @import { Panel, Picture, Stage } from "../types.js" */
import { fill, h } from "../../core/dom.js";
import { NOTES } from "./notes.js";

/** @param {Stage} stage @param {Picture} first @returns {Panel<Picture>} */
export function createTranscriptPanel({ end_s }, { title, method }) {
  const words = h("div", { class: "panel-notes" });
  return {
    element: h("div", { class: "figure-panel words" }, h("h3", null, title ?? method), words),
    async draw({ parameters }, scene) {
      fill(words, await NOTES.transcript({ clip: scene.clipId, method, parameters }, scene, end_s));
    },
    destroy() {},
  };
}
