/** Formatted text from the server's tree of nodes. No markup is parsed, so text stays text. */

import { showTerm } from "../controls/term.js";
import { fill, h } from "../core/dom.js";

/** @typedef {{tag: string, attributes: Record<string, string>, children: RichText}} TextNode */
/** @typedef {(TextNode | string)[]} RichText */

const MATHML = "http://www.w3.org/1998/Math/MathML";

/** @param {RichText} text @param {boolean} [inMath] @returns {(Element | string)[]} */
export function richText(text, inMath = false) {
  return text.map((node) => (typeof node === "string" ? node : element(node, inMath)));
}

/** @param {RichText} text @returns {string} */
export function wordsOf(text) {
  return text.map((node) => (typeof node === "string" ? node : wordsOf(node.children))).join("");
}

/** @param {TextNode} node @param {boolean} inMath */
function element({ tag, attributes, children }, inMath) {
  if (tag === "term") {
    const word = h("button", { type: "button", class: "term", dataset: { term: attributes.id } });
    word.addEventListener("click", () => showTerm(attributes.id, word));
    return fill(word, richText(children));
  }
  const isMath = inMath || tag === "math";
  const made = isMath ? document.createElementNS(MATHML, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return fill(made, richText(children, isMath));
}
