/** A method's main slider, in its panel's title, so that the commonest change needs no menu. */

/** @import { Method } from "../core/types.js" */
/** @import { Panel } from "./board.js" */
/** @import { Stage } from "./types.js" */
import { parameterControls } from "../controls/parameters.js";
import { parameterSchemas } from "../controls/schema.js";
import { changeDetector } from "../core/changes.js";
import { fill, h } from "../core/dom.js";

const LAYERS_WITH_SLIDER = ["output", "gain", "mask", "mask-errors"];

/** Its first number on show. The noise estimate's correction comes last. @param {Method} method */
function mainParameter(method) {
  const names = [...parameterSchemas(method)]
    .filter(([, schema]) => !schema.advanced && !schema.enum && typeof schema.default === "number")
    .map(([name]) => name);
  return names.find((name) => name !== "correction") ?? names.at(0);
}

/** @param {Stage} stage @param {number} index */
export function createMainSlider({ board }, index) {
  const element = h("div", { class: "main-slider" });
  const hasChanged = changeDetector();
  /** @type {ReturnType<typeof parameterControls> | null} */
  let controls = null;

  /** @param {Panel} panel */
  function build({ entry, layer, parameters }) {
    const name = LAYERS_WITH_SLIDER.includes(layer) && mainParameter(entry);
    if (!name) return null;
    return parameterControls(entry, parameters, (values) => board.tune(index, values), {
      only: [name],
    });
  }

  return {
    element,
    /** @param {Panel} panel */
    update(panel) {
      if (hasChanged(panel.method, panel.layer)) {
        controls = build(panel);
        fill(element, controls?.element);
      } else controls?.set(panel.parameters);
    },
  };
}
