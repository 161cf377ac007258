/** The controls above the panels, which act on all of them. */

/** @import { Scope } from "../core/observable.js" */
/** @import { Preset } from "./presets.js" */
/** @import { Stage } from "./types.js" */
import { button, segmented, toggle } from "../controls/fields.js";
import { menu, popover } from "../controls/popover.js";
import { termLink } from "../controls/term.js";
import { h, setText } from "../core/dom.js";
import { icon } from "../core/icons.js";
import { pickFile } from "../source/upload.js";
import { shortcutList } from "./keys.js";
import { MAX_PANELS } from "./link.js";
import { presetOf, presets } from "./presets.js";
import { createReportButton } from "./report.js";
import { showsWords } from "./transcript.js";

/** @param {Stage} stage @param {Scope} scope */
export function createToolbar(stage, scope) {
  const help = button({
    label: "Keys and gestures",
    icon: "keyboard",
    kind: "quiet",
    iconOnly: true,
  });
  const keys = popover(help, shortcutList, { label: "Keys and gestures", class: "wide" });
  help.classList.add("keys-button");
  const report = scope.add(createReportButton(stage));
  return h(
    "div",
    { class: "toolbar compare-toolbar" },
    h("div", { class: "row" }, presetMenu(stage, scope)),
    h("div", { class: "row view-controls" }, viewControls(stage, scope)),
    h(
      "div",
      { class: "row board-controls" },
      [listenMenu(stage), digitsButton(stage, scope), help, keys.element],
      [addMenu(stage, scope), report.elements],
    ),
  );
}

/** @param {Stage} stage @param {Scope} scope */
function viewControls({ viewport }, scope) {
  const tool = segmented({
    label: "Dragging",
    hideLabel: true,
    options: /** @type {const} */ ([
      { value: "zoom", label: "Zoom", icon: "zoom" },
      { value: "pan", label: "Pan", icon: "hand" },
      { value: "box", label: "Select", icon: "box" },
    ]),
    value: viewport.tool.get(),
    onChange: viewport.tool.set,
  });
  const axis = segmented({
    label: "Frequency axis",
    hideLabel: true,
    options: /** @type {const} */ ([
      { value: "linear", label: "Linear" },
      { value: "mel", label: "Mel" },
    ]),
    value: viewport.axis.get(),
    onChange: viewport.axis.set,
  });
  const quiet = /** @type {const} */ ({ kind: "quiet", iconOnly: true });
  const zoomIn = button({
    ...quiet,
    label: "Zoom in",
    icon: "plus",
    onClick: () => viewport.zoom(2),
  });
  const zoomOut = button({
    ...quiet,
    label: "Zoom out",
    icon: "minus",
    onClick: () => viewport.zoom(0.5),
  });
  const whole = button({
    ...quiet,
    label: "Show the whole clip",
    icon: "expand",
    onClick: viewport.reset,
  });

  function update() {
    zoomOut.disabled = !viewport.time.get();
    whole.disabled = !viewport.time.get() && !viewport.band.get();
  }
  scope.add(viewport.time.watch(update));
  scope.add(viewport.band.subscribe(update));
  scope.add(viewport.axis.subscribe(axis.set));
  tool.element.classList.add("drag-tools");
  for (const label of tool.element.querySelectorAll("label")) label.title = label.textContent;
  return [
    tool.element,
    h("span", { class: "zoom-buttons" }, zoomOut, zoomIn, whole),
    h("span", { class: "axis-choice" }, axis.element, termLink("mel", "Mel")),
  ];
}

/** @param {Stage} stage */
function listenMenu({ state, listening }) {
  const trigger = button({ label: "Listening", icon: "volume", kind: "quiet" });
  const content = () =>
    h(
      "div",
      { class: "stack" },
      h(
        "p",
        null,
        "While it plays, press ",
        h("kbd", null, "0"),
        " for the original, or a panel's number to switch to it without a gap.",
      ),
      toggle({
        label: "Hear what was removed",
        hint: "Any speech that you hear in it is speech that the method lost.",
        value: listening.playsRemoved(),
        onChange: (on) => state.set({ hear: on ? "removed" : null }),
      }).element,
      toggle({
        label: "Match loudness",
        term: "match-loudness",
        hint: "Plays each panel as loud as the original, since louder passes for better.",
        value: state.get("match") === "1",
        onChange: (on) => state.set({ match: on ? 1 : null }),
      }).element,
    );
  return [trigger, popover(trigger, content, { label: "Listening" }).element];
}

/** @param {Stage} stage @param {Scope} scope */
function digitsButton(stage, scope) {
  const onClick = () => stage.state.set({ words: showsWords(stage) ? 0 : 1 });
  const element = button({ label: "Transcripts", icon: "words", kind: "quiet", onClick });
  const update = () => element.setAttribute("aria-pressed", String(showsWords(stage)));
  scope.add(stage.clip.watch(update));
  scope.add(stage.state.subscribe(update));
  return element;
}

/** The view's title is the question that its panels answer. @param {Stage} stage @param {Scope} scope */
function presetMenu({ board, methods, samples, source, state }, scope) {
  const question = h("span");
  const trigger = h(
    "button",
    { type: "button", class: "button quiet question" },
    question,
    icon("down"),
  );
  trigger.title = "Choose a question, and get the panels that answer it";

  /** @param {Preset} preset */
  function open({ panels, keys }) {
    const { kind, digits } = source.base.get();
    const spoken =
      keys?.words && kind === "sample" && !digits && samples.find((each) => each.digits);
    board.write(panels, {
      axis: null,
      words: null,
      ...(spoken && source.keysOf(spoken.id)),
      ...keys,
    });
  }

  function update() {
    setText(question, presetOf(methods, board.panels())?.label ?? "Your own comparison");
  }
  update();
  scope.add(state.subscribe(update));
  const items = () =>
    presets(methods).map((preset) => ({ label: preset.label, onClick: () => open(preset) }));
  return [trigger, menu(trigger, items, "Questions").element];
}

/** @param {Stage} stage @param {Scope} scope */
function addMenu({ board, methods, source, state }, scope) {
  const trigger = button({ label: "Add panel", icon: "plus" });

  function addMethod() {
    const shown = board.panels().map(({ method }) => method);
    const unseen = methods.filter(({ id }) => !shown.includes(id));
    const next = unseen.find(({ recommended }) => recommended.includes("listening")) ?? unseen[1];
    board.add({ method: next.id, layer: "output" });
  }

  async function addFile() {
    const file = await pickFile();
    const clip = file && (await source.addFile(file));
    if (clip) board.add({ method: "none", layer: "input", options: { clip: clip.id } });
  }

  /** @param {string} method @param {string} layer */
  const adding = (method, layer) => () => board.add({ method, layer });
  const items = () => [
    { label: "Another method", onClick: addMethod },
    { label: "The USS fit", onClick: adding("uss", "fit") },
    { label: "Noise tracking", onClick: adding("none", "tracking") },
    { label: "The difference of two panels", onClick: adding("none", "difference") },
    { label: "Another tool's output, from a file…", onClick: addFile },
  ];
  function update() {
    trigger.disabled = board.panels().length >= MAX_PANELS;
    trigger.title = trigger.disabled ? `${MAX_PANELS} panels is the most. Remove one first.` : "";
  }
  update();
  scope.add(state.subscribe(update));
  return [trigger, menu(trigger, items).element];
}
