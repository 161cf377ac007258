/** @import { Readout } from "./types.js" */
import { h } from "../core/dom.js";
import { number } from "../core/format.js";

/** The numbers under a figure. @param {Readout[]} list */
export function readouts(list) {
  return list.map(({ label, value, unit, decimals, role }) => {
    const gap = ["", "%", "°"].includes(unit) ? "" : " ";
    const text = value === null ? "–" : number(value, decimals) + gap + unit;
    return h("div", { class: "stat" }, h("b", { class: role }, text), h("span", null, label));
  });
}
