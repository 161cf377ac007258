/** A panel with several noise estimators following one band, against the true noise. */

/** @import { Palette } from "../../core/theme.js" */
/** @import { Interval, Untyped } from "../../core/types.js" */
/** @import { Panel } from "../board.js" */
/** @import { Body, Stage } from "../types.js" */
import { select, toggle } from "../../controls/fields.js";
import { clipPath, getJson } from "../../core/api.js";
import { h, remPx } from "../../core/dom.js";
import { hertz } from "../../core/format.js";
import { createScope, observable } from "../../core/observable.js";
import { alpha } from "../../core/theme.js";
import { MARGIN_REM, timeTicks } from "../../plot/axes.js";
import { createChart } from "../../plot/chart.js";
import { chartFigure } from "../../plot/export.js";
import { createLoader } from "../../plot/status.js";
import { changeDetector } from "../changes.js";

/** @typedef {{estimator: string, title: string, values: number[], speech: number[] | null}} Track */
/** @typedef {{band_hz: Interval, times_s: number[], noisy: number[], truth: number[] | null, tracks: Track[]}} Tracks */

const DEFAULT_ESTIMATORS = "first-frames,adaptive,envelope,spp";
const DEFAULT_BAND = "800,1200";
const BANDS = ["0,300", "300,800", DEFAULT_BAND, "1200,2000", "2000,3400", "3400,8000", "0,24000"];
const DASHES = ["solid", "dash", "dot", "dashdot"];
const DEEPEST_DB = 70;

/** @param {Panel} panel */
const estimatorsOf = ({ options }) => (options.estimators ?? DEFAULT_ESTIMATORS).split(",");

/** @param {Stage} stage @returns {Body} */
export function createTrackingBody({ viewport }) {
  const scope = createScope();
  const busy = observable(false);
  const caption = observable("");
  const loader = scope.add(createLoader(busy.set));
  const chart = scope.add(createChart({ label: "Each estimator's noise level over time" }));
  const hasChanged = changeDetector();

  return {
    element: h("div", { class: "panel-body" }, chart.element, loader.element),
    busy,
    caption,
    show(panel) {
      const estimators = estimatorsOf(panel);
      const [low_hz, high_hz] = (panel.options.hz ?? DEFAULT_BAND).split(",");
      const box = estimators.includes("selection") ? viewport.box.get() : null;
      const time = viewport.time.get();
      const marked = { noise_start_s: box?.start_s, noise_end_s: box?.end_s };
      const query = { estimators, low_hz, high_hz, start: time?.[0], end: time?.[1], ...marked };
      if (!hasChanged(panel.target.clip, query)) return;
      loader.load(async (signal) => {
        /** @type {Tracks} */
        const found = await getJson(clipPath(panel.target.clip, "noise-tracks"), query, signal);
        const against = found.truth ? "against the true noise" : "with no true noise to check by";
        caption.set(`Noise level from ${found.band_hz.map(hertz).join(" to ")}, ${against}.`);
        const shown = time ?? viewport.wholeTime();
        await chart.draw((colours) => figure(found, shown, colours, chart.element.clientWidth));
      });
    },
    figure: () => chartFigure(chart.element),
    destroy: scope.close,
  };
}

/** @param {Tracks} found @param {Interval} time @param {Palette} colours @param {number} width */
function figure({ times_s, noisy, truth, tracks }, time, colours, width) {
  /** @param {string} name @param {number[]} y @param {Untyped} line */
  const curve = (name, y, line) => ({ name, x: times_s, y, mode: "lines", line });
  const levels = [...noisy, ...tracks.flatMap(({ values }) => values)];
  const top = Math.max(...levels) + 2;
  const bottom = Math.max(top - DEEPEST_DB, Math.min(...levels) - 3);
  const decided = tracks.find(({ estimator }) => estimator === "adaptive")?.speech;
  const decisions = decided && {
    ...curve("Adaptive: taken for speech", decided, { width: 0, shape: "hvh" }),
    yaxis: "y2",
    fill: "tozeroy",
    fillcolor: colours.speech,
    hoverinfo: "skip",
  };
  const rem = remPx();
  return {
    data: [
      curve("Recording", noisy, { color: alpha(colours.muted, 0.35), width: 1 }),
      truth && curve("True noise", truth, { color: alpha(colours.noise, 0.6), width: 1.2 }),
      ...tracks.map(({ title, values }, at) =>
        curve(title, values, { color: colours.series[at], width: 2, dash: DASHES[at % 4] }),
      ),
      decisions,
    ].filter(Boolean),
    layout: {
      hovermode: "x unified",
      legend: { font: { size: 0.6875 * rem } },
      margin: { l: MARGIN_REM.l * rem, r: MARGIN_REM.r * rem, t: 0, b: MARGIN_REM.b * rem },
      xaxis: { range: [...time], ...timeTicks(time, width / (4.5 * rem)), anchor: "free" },
      yaxis: { range: [bottom, top], ticksuffix: " dB", hoverformat: ".1f", domain: [0.06, 1] },
      yaxis2: { range: [0, 1], domain: [0, 0.05], visible: false },
    },
  };
}

/** @param {Stage} stage @param {Panel} panel */
export async function trackingControls({ board, clip, viewport }, panel) {
  /** @type {{id: string, title: string, needs_reference: boolean}[]} */
  const all = await getJson("api/estimators");
  const chosen = new Set(estimatorsOf(panel));
  const value = panel.options.hz ?? DEFAULT_BAND;
  const box = viewport.box.get();
  const bands = new Set([...BANDS, value, ...(box ? [`${box.low_hz},${box.high_hz}`] : [])]);
  const band = select({
    label: "Band",
    hint: "Select a box on a spectrogram to add its band to this list.",
    options: [...bands].map((text) => ({ value: text, label: bandLabel(text) })),
    value,
    onChange: (hz) => board.setOptions(panel.index, { hz }),
  });
  const switches = all
    .filter(
      ({ id, needs_reference }) => !needs_reference || clip.get().has_reference || chosen.has(id),
    )
    .map(({ id, title }) => {
      const control = toggle({ label: title, term: id, value: chosen.has(id), onChange });
      /** @param {boolean} on */
      function onChange(on) {
        if (on) chosen.add(id);
        else if (chosen.size > 1) chosen.delete(id);
        else control.set(true);
        board.setOptions(panel.index, { estimators: [...chosen].join() });
      }
      return control.element;
    });
  return [band.element, switches];
}

/** @param {string} band "low,high" in Hz */
function bandLabel(band) {
  if (band === BANDS.at(-1)) return "All frequencies";
  return band.split(",").map(Number).map(hertz).join(" to ");
}
