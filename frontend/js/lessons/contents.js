/** The list of lessons, with the faults of any file that could not be read. */

/** @import { UrlState } from "../core/url-state.js" */
/** @import { Contents, Fault, Listing } from "./types.js" */
import { message } from "../controls/messages.js";
import { h } from "../core/dom.js";
import { richText } from "../glossary/text.js";
import { lessonLink } from "./links.js";

/** @param {Contents} contents @param {string | null} missing A lesson that was asked for. @param {UrlState} state */
export function contentsPage({ lessons, faults }, missing, state) {
  const lead = "One idea a screen, and something to drag. Use our samples, or your own recording.";
  return h(
    "div",
    { class: "contents" },
    h("header", null, h("h1", null, "Lessons"), h("p", { class: "muted" }, lead)),
    missing && message(`There is no lesson “${missing}” here. Choose one below.`, "warning"),
    faults.map(faultMessage),
    h(
      "ol",
      { class: "lesson-cards" },
      lessons.map((lesson, index) => card(lesson, index, state)),
      invitation(),
    ),
  );
}

/** @param {Fault} fault */
export function faultMessage({ file, line, message: text }) {
  // The server marks the file's own words with backticks.
  return message(
    `${file} was left out. Line ${line}: ${text.replace(/`([^`]*)`/g, "“$1”")}`,
    "error",
  );
}

function invitation() {
  return h(
    "li",
    { class: "lesson-card invitation" },
    h("span", { class: "lesson-number", "aria-hidden": true }, "+"),
    h("h2", null, "Write your own"),
    h("p", null, "A lesson is one Markdown file. To start from a copy of ours, run:"),
    h("code", null, "noisescope lessons --copy uss"),
    h(
      "p",
      null,
      "If the server was started with ",
      h("code", null, "--data-dir"),
      ", add that too.",
    ),
  );
}

/** @param {Listing} lesson @param {number} index @param {UrlState} state */
function card({ id, title, summary, paper, minutes, n_steps }, index, state) {
  const length = [`${n_steps} ${n_steps === 1 ? "step" : "steps"}`, minutes && `${minutes} min`];
  return h(
    "li",
    { class: "card lesson-card" },
    h("span", { class: "lesson-number", "aria-hidden": true }, index + 1),
    h("h2", null, h("a", { class: "lesson-link", href: lessonLink(state, id) }, title)),
    h("div", { class: "lesson-summary" }, richText(summary)),
    h("p", { class: "muted small" }, paper, paper && h("br"), length.filter(Boolean).join(" · ")),
  );
}
