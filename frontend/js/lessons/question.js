/** Predict, then try: the answer shows only after the learner has chosen. */

/** @import { Question } from "./types.js" */
import { button } from "../controls/fields.js";
import { fill, h, uniqueId } from "../core/dom.js";
import { icon } from "../core/icons.js";
import { richText } from "../glossary/text.js";

/** @param {Question} question @param {() => void} onTry Moves the figure to where it answers. */
export function createQuestion({ prompt, choices, answer }, onTry) {
  const name = uniqueId();
  const trial = button({ label: "Try it", icon: "play", kind: "primary", onClick: reveal });
  const outcome = h("div", { class: "prediction-answer", tabindex: -1 }, trial);
  const radios = choices.map(() => h("input", { type: "radio", name }));
  const labels = choices.map(({ text }, index) =>
    h("label", null, radios[index], h("span", null, richText(text))),
  );
  const group = h("div", { role: "radiogroup", "aria-labelledby": name }, labels);
  trial.disabled = true;
  group.addEventListener("change", () => {
    trial.disabled = false;
  });

  function reveal() {
    const guess = radios.findIndex((radio) => radio.checked);
    for (const [index, { right }] of choices.entries()) {
      radios[index].disabled = true;
      labels[index].hidden = !right && index !== guess;
      const verdict = right ? (index === guess ? "You were right" : "Right") : "Your guess";
      const badge = { class: `badge ${right ? "good" : "bad"}` };
      labels[index].append(h("span", badge, icon(right ? "check" : "close"), verdict));
    }
    fill(outcome, richText(answer)).focus();
    onTry();
  }

  return h(
    "section",
    { class: "prediction" },
    h("h3", { class: "eyebrow" }, "Predict, then try"),
    h("div", { id: name }, richText(prompt)),
    group,
    outcome,
  );
}
