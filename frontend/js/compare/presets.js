/** Sets of panels that each answer one question. The first is what the page opens on. */

/** @import { Method, Query } from "../core/types.js" */
/** @import { PanelSpec } from "./link.js" */

/** @typedef {{label: string, panels: PanelSpec[], keys?: Query}} Preset */

/** @param {...string} names Each "method/layer". @returns {PanelSpec[]} */
function panels(...names) {
  return names.map((name) => {
    const [method, layer] = name.split("/");
    return { method, layer };
  });
}

/** @param {Method[]} methods @returns {Preset[]} */
export function presets(methods) {
  /** @param {string} purpose */
  const best = (purpose) => methods.find(({ recommended }) => recommended.includes(purpose))?.id;
  const input = "none/input";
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
      panels: panels(input, "none/tracking"),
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
      label: "What if SNR is the feature?",
      panels: panels(input, "snr-ml/output", "snr-marginal/output", "snr-map/output"),
    },
    {
      label: "Does the phase matter?",
      panels: panels(
        "fbank/input",
        "phase-standard/output",
        "phase-ml/output",
        "phase-bayes/output",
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

/** The preset that panels still amount to. A variant, such as `uss-bands`, counts. @param {Method[]} methods @param {PanelSpec[]} shown */
export function presetOf(methods, shown) {
  return presets(methods).find(
    (preset) =>
      preset.panels.length === shown.length &&
      preset.panels.every(
        ({ method, layer }, at) => shown[at].layer === layer && shown[at].method.startsWith(method),
      ),
  );
}
