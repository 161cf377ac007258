/** A panel with the leading directions of the noise subspace, as spectra. */

/** @import { Palette } from "../../core/theme.js" */
/** @import { Body } from "../types.js" */
import { getResult } from "../../core/api.js";
import { changeDetector } from "../../core/changes.js";
import { h } from "../../core/dom.js";
import { percent } from "../../core/format.js";
import { createScope, observable } from "../../core/observable.js";
import { createChart } from "../../plot/chart.js";
import { createLoader } from "../../plot/status.js";

/**
 * @typedef {object} SubspaceFit
 * @property {number[]} frequencies_hz
 * @property {number[]} offset_db
 * @property {{share: number, spectrum_db: number[]}[]} directions
 */

const DASHES = ["solid", "dash", "dot", "dashdot"];

/** @returns {Body} */
export function createDirectionsBody() {
  const scope = createScope();
  const busy = observable(false);
  const loader = scope.add(createLoader(busy.set));
  const chart = scope.add(createChart({ label: "The directions of U, in dB over frequency" }));
  const hasChanged = changeDetector();
  return {
    element: h("div", { class: "panel-body" }, chart.element, loader.element),
    busy,
    caption: observable("What one step along each direction does, and the offset found here."),
    show({ target }) {
      if (!hasChanged(target)) return;
      loader.load(async (signal) => {
        const { fit, warnings } = await getResult(target, signal);
        if (!fit) throw new Error(warnings.map(({ message }) => message).join(" "));
        await chart.draw((colours) => figure(fit, colours));
      });
    },
    figure: chart.figure,
    destroy: scope.close,
  };
}

/** @param {SubspaceFit} fit @param {Palette} colours */
function figure({ frequencies_hz: x, directions, offset_db }, colours) {
  const curves = directions.map(({ share, spectrum_db }, at) => ({
    name: `u${at + 1} (${percent(share)})`,
    x,
    y: spectrum_db,
    mode: "lines",
    line: { color: colours.series[at], width: 2, dash: DASHES[at % DASHES.length] },
  }));
  const offset = { name: "Offset U·x", x, y: offset_db, line: { color: colours.noise, width: 3 } };
  return {
    data: [...curves, { ...offset, mode: "lines+markers" }],
    layout: {
      hovermode: "x unified",
      margin: { t: 0, b: 24 },
      xaxis: { ticksuffix: " Hz", hoverformat: ".0f" },
      yaxis: { ticksuffix: " dB", hoverformat: ".2f", zeroline: true, zerolinecolor: colours.line },
    },
  };
}
