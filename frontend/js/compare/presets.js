/** Sets of panels that each answer one question. The first is what the page opens on. */

/** @import { Method, Query, Values } from "../core/types.js" */
/** @import { PanelSpec } from "./link.js" */

/** @typedef {{label: string, panels: PanelSpec[], keys?: Query}} Preset */

/** @param {string} name "method/layer" @param {Values} [parameters] @returns {PanelSpec} */
function panel(name, parameters) {
  const [method, layer] = name.split("/");
  return { method, layer, parameters };
}

/** @param {Method[]} methods @returns {Preset[]} */
export function presets(methods) {
  /** @param {string} purpose */
  const best = (purpose) => methods.find(({ recommended }) => recommended.includes(purpose))?.id;
  /** @param {...string} names */
  const panels = (...names) => names.map((name) => panel(name));
  const input = "none/input";
  const adaptive = { noise: "adaptive" };
  return [
    {
      label: "Can the USS fit be trusted?",
      panels: panels(input, "uss/output", "uss/posterior", "uss/mask", "uss/fit"),
    },
    {
      label: "Which sounds best?",
      panels: panels(input, "subtraction/output", "log-mmse/output", `${best("listening")}/output`),
    },
    {
      label: "Which estimator follows the noise?",
      panels: [
        ...panels(input, "none/tracking"),
        panel("wiener/noise", adaptive),
        panel("wiener/decisions", adaptive),
      ],
    },
    {
      label: "Where does a mask go wrong?",
      panels: panels(
        "fbank/input",
        "missing-bounded/mask",
        "missing-bounded/oracle-mask",
        "missing-bounded/mask-errors",
      ),
      keys: { axis: "mel" },
    },
    {
      label: "Which digits come back?",
      panels: panels(
        input,
        "uss/output",
        "missing-bounded/output",
        `${best("recognition")}/output`,
      ),
      keys: { words: 1 },
    },
    {
      label: "What does the subspace remove?",
      panels: panels("sgmm/input", "sgmm/output", "sgmm/offset", "sgmm/directions"),
      keys: { axis: "mel" },
    },
  ];
}
