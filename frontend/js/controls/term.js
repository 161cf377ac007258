import { h } from "../core/dom.js";
import { icon } from "../core/icons.js";

/** @param {string | undefined} term Undefined opens the index. @param {HTMLElement} anchor */
export async function showTerm(term, anchor) {
  const { openGlossary } = await import("../glossary/glossary.js");
  await openGlossary(term, anchor);
}

/** A small button that explains a control from the glossary. @param {string} term @param {string} label */
export function termLink(term, label) {
  const title = `Glossary: ${label}`;
  const element = h(
    "button",
    { type: "button", class: "term-link", title, "aria-label": title, dataset: { term } },
    icon("help"),
  );
  element.addEventListener("click", () => showTerm(term, element));
  return element;
}
