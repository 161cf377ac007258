/** What surrounds every step: the way through the steps, the way out, and the keys. */

/** @import { UrlState } from "../core/url-state.js" */
/** @import { Settings } from "./settings.js" */
import { button } from "../controls/fields.js";
import { fill, h } from "../core/dom.js";
import { navigate } from "../core/router.js";
import { toggleTheme } from "../core/theme.js";
import { choices } from "./choices.js";
import { advance, goTo, toggleFullScreen } from "./remote.js";
import { STEPS } from "./settings.js";

/** @param {UrlState} state @param {() => void} onOwnVoice */
export function createFrame(state, onOwnVoice) {
  const steps = choices("Steps", STEPS, (step) => goTo(state, step));
  const quiet = /** @type {const} */ ({ kind: "quiet", iconOnly: true });
  const tools = [
    button({ label: "Use my voice", icon: "mic", kind: "quiet", onClick: onOwnVoice }),
    button({ ...quiet, label: "Light or dark", icon: "sun", onClick: toggleTheme }),
    button({ ...quiet, label: "Full screen", icon: "expand", onClick: toggleFullScreen }),
    button({ ...quiet, label: "Leave", icon: "close", onClick: () => navigate("compare") }),
  ];
  const back = button({ label: "Back", icon: "left", onClick: () => advance(state, -1) });
  const next = button({ label: "Next", icon: "right", onClick: () => advance(state, 1) });
  const hints = h("p", { class: "demo-keys" });
  return {
    top: h("div", { class: "demo-top" }, steps.element, h("div", { class: "row" }, tools)),
    bottom: h("div", { class: "demo-bottom" }, hints, back, next),
    /** @param {Settings} settings */
    set({ step }) {
      steps.set(step);
      back.disabled = step === STEPS[0].value;
      next.disabled = step === STEPS.at(-1)?.value;
      fill(hints, [
        hint("← →", "steps"),
        step !== "proof" && hint("Space", "listen"),
        step !== "quiet" && hint("↑ ↓", "more or less noise"),
        step === "rescue" && hint("S", "on and off"),
        hint("F", "full screen"),
      ]);
    },
  };
}

/** @param {string} keys @param {string} effect */
function hint(keys, effect) {
  return h("span", null, h("kbd", null, keys), ` ${effect}`);
}
