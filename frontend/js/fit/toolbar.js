/** The controls that choose a fit. */

/** @import { Context, Values } from "../core/types.js" */
/** @import { Settings } from "./settings.js" */
import { button, segmented } from "../controls/fields.js";
import { parameterControls } from "../controls/parameters.js";
import { popover } from "../controls/popover.js";
import { h } from "../core/dom.js";
import { fittingMethods, isDrawn, settingKeys } from "./settings.js";

/** @type {Record<string, string>} */
const SHORT_NAMES = { uss: "One σ", "uss-whitened": "Whitened", "uss-bands": "σ by band" };
const ALWAYS_SHOWN = ["block_s", "pre_emphasis", "m_step", "band"];

/** @param {Context} context @param {Settings} first */
export function createToolbar(context, first) {
  const methods = fittingMethods(context.methods);
  let { values } = first;
  /** @param {Values} next */
  const onChange = (next) => context.state.set(settingKeys(context, { values: next }));
  const model = segmented({
    label: "Noise model",
    term: "uss",
    options: methods.map(({ id, name }) => ({ value: id, label: SHORT_NAMES[id] ?? name })),
    value: first.method.id,
    onChange(id) {
      const method = methods.find((each) => each.id === id);
      context.state.set({ ...settingKeys(context, { method }), brush: null });
    },
  });
  const common = parameterControls(first.method, values, onChange, { only: ALWAYS_SHOWN });
  const only = Object.keys(first.method.parameters.properties).filter(
    (name) => !(ALWAYS_SHOWN.includes(name) || isDrawn(name) || name === "normalisation"),
  );
  const trigger = button({ label: "Frames", icon: "settings" });
  const rare = popover(
    trigger,
    () => parameterControls(first.method, values, onChange, { only, hints: true }).element,
    { label: "Frames" },
  );
  return {
    element: h(
      "div",
      { class: "fit-settings" },
      model.element,
      common.element,
      trigger,
      rare.element,
    ),
    /** @param {Settings} settings */
    set(settings) {
      values = settings.values;
      model.set(settings.method.id);
      common.set(values);
    },
  };
}
