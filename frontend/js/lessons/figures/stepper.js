/** The EM stepper, inside a lesson. */

/** @import { Body, Picture, Stage } from "../types.js" */
import { h } from "../../core/dom.js";
import { loadStyles } from "../../core/styles.js";

/** @param {Stage} stage @returns {Body} */
export function createStepper({ clip }) {
  const element = h("div", { class: "figure-stepper" });
  /** @type {{destroy(): void} | undefined} */
  let stepper;
  return {
    element,
    async draw({ clipId, settings: parameters, signal }) {
      const [{ mountStepper }] = await Promise.all([
        import("../../stepper/stepper.js"),
        loadStyles("stepper"),
      ]);
      signal.throwIfAborted();
      stepper?.destroy();
      stepper = mountStepper(element, {
        clip: { ...clip, id: clipId },
        parameters,
        show: ["mixture"],
      });
      const compare = ["input", "fit", "posterior"].map(
        (layer) => /** @type {Picture} */ ({ method: "uss", layer, parameters }),
      );
      return { compare, readouts: [], chosen: {}, limits: {} };
    },
    destroy: () => stepper?.destroy(),
  };
}
