/** The row of controls under a figure. */

/** @import { Interval, Value, Values } from "../core/types.js" */
/** @import { Control, Drawing } from "./types.js" */
import { segmented, select, slider, toggle } from "../controls/fields.js";
import { h } from "../core/dom.js";
import { clamp } from "../core/numbers.js";

const MOST_SEGMENTS = 4;
/** @type {Record<string, string>} Choices whose ids do not read well with a capital alone. */
const CHOICE_LABELS = {
  "mean-variance": "Mean and variance",
  multi: "Clean and noisy",
  ml: "ML",
  snr: "SNR",
  spp: "Speech presence",
  uss: "USS",
};

/** @param {Control[]} controls @param {(values: Values) => void} onChange */
export function createControls(controls, onChange) {
  /** @type {Record<string, Interval>} */
  let clipLimits = {};

  /** @param {Control} control @returns {Interval} */
  function rangeOf({ name, range }) {
    const [low, high] = range ?? [0, 0];
    return [low, clamp(clipLimits[name]?.[1] ?? high, low, high)];
  }

  /** @param {Control} control */
  function build(control) {
    const range = control.range && rangeOf(control);
    return createField({ ...control, range }, (value) => onChange({ [control.name]: value }));
  }

  const fields = controls.map(build);
  const elements = fields.map(({ element }) => element);
  return {
    element: h("div", { class: "figure-controls" }, elements),
    /** @param {Values} values @param {Pick<Drawing, "chosen" | "limits">} [drawn] What the clip decides. */
    set(values, { chosen = {}, limits = clipLimits } = {}) {
      const before = controls.map((control) => rangeOf(control)[1]);
      clipLimits = limits;
      for (const [index, control] of controls.entries()) {
        if (rangeOf(control)[1] !== before[index]) {
          const outgrown = fields[index].element;
          fields[index] = build(control);
          outgrown.replaceWith(fields[index].element);
        }
        const value = values[control.name] ?? control.default ?? chosen[control.name];
        if (value !== undefined) fields[index].set(value);
      }
    },
    /** Move the sliders of these names to their nearest stops. @param {Record<string, number>} values */
    pick(values) {
      const moved = controls.filter(({ name, range }) => name in values && range);
      const stops = moved.map((control) => {
        const step = control.step ?? 1;
        const stop = Number((Math.round(values[control.name] / step) * step).toPrecision(10));
        return [control.name, clamp(stop, ...rangeOf(control))];
      });
      onChange(Object.fromEntries(stops));
    },
  };
}

/**
 * @param {Control} control @param {(value: Value) => void} onChange
 * @returns {{element: HTMLElement, set(value: Value): void}}
 */
function createField({ label, term, unit, range, step, choices, description }, onChange) {
  const titled = (/** @type {{element: HTMLElement, set(value: never): void}} */ field) => {
    field.element.title = description;
    return /** @type {{element: HTMLElement, set(value: Value): void}} */ (field);
  };
  if (range) {
    const [min, max] = range;
    const shape = { min, max, step: step ?? undefined, unit, value: min };
    return titled(slider({ label, term, ...shape, onInput: onChange }));
  }
  if (!choices) return titled(toggle({ label, term, value: false, onChange }));
  const options = choices.map((value) => ({ value, label: choiceLabel(value, unit) }));
  const create = choices.length > MOST_SEGMENTS ? select : segmented;
  return titled(create({ label, term, options, value: choices[0], onChange }));
}

/** @param {Value} value @param {string} unit */
function choiceLabel(value, unit) {
  if (typeof value !== "string") return `${value} ${unit}`.trim().replace("-", "−");
  const words = value.replace(/^noise-/, "").replaceAll("-", " ");
  return CHOICE_LABELS[value] ?? words[0].toUpperCase() + words.slice(1);
}
