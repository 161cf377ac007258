/** @import { Interval, Tile } from "../core/types.js" */
import { fill, h } from "../core/dom.js";
import { number } from "../core/format.js";
import { colourStops } from "./colour-maps.js";

/** What the values of a layer of classes mean, from the lowest. @type {Record<string, string[]>} */
export const CLASSES = {
  mask: ["noise", "speech"],
  "mask-errors": ["noise", "false alarm", "miss", "hit"],
};

export function createColourBar() {
  const ramp = h("div", { class: "colour-bar-ramp" });
  const labels = h("div", { class: "colour-bar-labels" });
  let drawn = "";
  return {
    element: h("div", { class: "colour-bar", "aria-hidden": true }, ramp, labels),
    /** @param {Tile} tile @param {Interval} range */
    draw({ scale, unit }, [low, high]) {
      const key = [scale, unit, low, high].join();
      if (key === drawn) return;
      drawn = key;
      const classes = CLASSES[scale];
      const stops = colourStops(scale);
      const colours = classes ? blocks(stops, classes.length) : stops;
      ramp.style.background = `linear-gradient(to top, ${colours.join()})`;
      labels.classList.toggle("upright", Boolean(classes));
      const texts = classes?.map((name) => name.replace(" alarm", "")) ?? [
        number(low),
        number((low + high) / 2),
        [number(high), unit.startsWith("dB") && h("span", { class: "unit" }, "dB")],
      ];
      fill(labels, texts.map((text) => h("span", null, text)).reverse());
    },
  };
}

/** Gradient stops for blocks of flat colour. @param {string[]} stops @param {number} count */
function blocks(stops, count) {
  return Array.from({ length: count }, (_, index) => {
    const colour = stops[Math.round((index / (count - 1)) * (stops.length - 1))];
    return `${colour} ${(100 * index) / count}% ${(100 * (index + 1)) / count}%`;
  });
}
