/** The key beside a picture: its colours, round values along them, and their unit. */

/** @import { Interval, Tile } from "../core/types.js" */
import { fill, h } from "../core/dom.js";
import { number } from "../core/format.js";
import { fractionOf, roundValues } from "../core/numbers.js";
import { colourScale } from "./colour-maps.js";

/** What the values of a layer of classes mean, from the lowest. @type {Record<string, string[]>} */
export const CLASSES = {
  mask: ["noise", "speech"],
  "mask-errors": ["noise", "false alarm", "miss", "hit"],
};

const MOST_STEPS = 5;

export function createColourBar() {
  const element = h("div", { class: "colour-bar", "aria-hidden": true });
  let drawn = "";
  return {
    element,
    /** @param {Tile} tile @param {Interval} range */
    draw({ scale, unit }, range) {
      const key = [scale, unit, range].join();
      if (key === drawn) return;
      drawn = key;
      const classes = CLASSES[scale];
      const colours = colourScale(scale, classes?.length).map(
        ([at, colour]) => `${colour} ${100 * at}%`,
      );
      const background = `linear-gradient(to top, ${colours.join()})`;
      fill(
        element,
        h("div", { class: "colour-bar-ramp", style: { background } }),
        classes ? classLabels(classes) : valueLabels(range, unit),
      );
    },
  };
}

/** @param {Interval} range @param {string} unit */
function valueLabels(range, unit) {
  const ticks = roundValues(range, (range[1] - range[0]) / MOST_STEPS).map((value) =>
    h("span", { style: { bottom: `${100 * fractionOf(value, range)}%` } }, number(value)),
  );
  return [
    h("div", { class: "colour-bar-ticks" }, ticks),
    unit !== "value" && h("span", { class: "colour-bar-name" }, unit),
  ];
}

/** @param {string[]} classes */
function classLabels(classes) {
  const names = classes.map((name) => h("span", null, name));
  return h("div", { class: "colour-bar-classes" }, names);
}
