/** Plotly's axes around a spectrogram's canvas. */

/** @import { Interval, Tile, Untyped } from "../core/types.js" */
/** @import { Viewport } from "./viewport.js" */
import { clock } from "../core/format.js";
import { fractionOf, multiples, roundStep } from "../core/numbers.js";
import { palette, theme } from "../core/theme.js";
import { frequencyTicks, heightOf } from "./frequency.js";
import { CONFIG, loadPlotly, template } from "./plotly.js";

/** Around the cells, in rem. Transcripts and charts use them to line up with the pictures. */
export const MARGIN_REM = { l: 3.1, r: 3.65, t: 0.4, b: 1.45 };

const REST_MS = 150;
const CLOCK_FROM_S = 120;
const CLOCK_STEPS_S = [15, 30, 60, 120, 300, 600, 900, 1800];
const CEPSTRA = { tickvals: [0.5 / 39, 13.5 / 39, 26.5 / 39], ticktext: ["c0", "Δc0", "ΔΔc0"] };

/** @param {Interval} time @param {number} most The most ticks that fit. */
export function timeTicks([start, end], most) {
  const least = (end - start) / most;
  const asClock = end > CLOCK_FROM_S;
  const step = (asClock && least > 10 && CLOCK_STEPS_S.find((s) => s >= least)) || roundStep(least);
  const digits = Math.max(0, -Math.floor(Math.log10(step)));
  const tickvals = multiples([start, end], step);
  const ticktext = tickvals.map((t) => (asClock ? clock(t, digits) : `${t.toFixed(digits)} s`));
  return { tickvals, ticktext };
}

/** Ticks for a y axis that runs from 0 to 1. @param {Tile} tile @param {Viewport} viewport @param {number} gap */
export function rowTicks(tile, viewport, gap) {
  if (!tile.frequencies_hz) {
    if (tile.rows === 39) return CEPSTRA;
    const rows = [0, tile.rows - 1];
    return { tickvals: rows.map((row) => (row + 0.5) / tile.rows), ticktext: rows.map(String) };
  }
  const [band, axis] = [viewport.visibleBand(), viewport.axis.get()];
  const ticks = frequencyTicks(band, axis, gap);
  const inKilohertz = ticks.every((hz) => hz < 1000 || hz % 1000 === 0) || band[1] > 10_000;
  return {
    tickvals: ticks.map((hz) => heightOf(hz, band, axis)),
    ticktext: ticks.map((hz) => (inKilohertz && hz >= 1000 ? `${hz / 1000} kHz` : `${hz} Hz`)),
  };
}

/** @typedef {{width: number, height: number, rem: number, margin: typeof MARGIN_REM}} Frame In pixels. */

/** @param {HTMLElement} graph @param {Viewport} viewport */
export function createAxes(graph, viewport) {
  /** @type {{time: Interval, rest: string} | null} */
  let drawn = null;
  let timer = 0;
  let destroyed = false;

  /** @param {Tile} tile @param {Frame} frame @param {boolean} [atRest] */
  async function draw(tile, frame, atRest = false) {
    const Plotly = await loadPlotly();
    if (destroyed) return;
    const { width, height, rem, margin } = frame;
    const time = viewport.visibleTime();
    const across = width - margin.l - margin.r;
    const yTicks = rowTicks(tile, viewport, (1.5 * rem) / (height - margin.t - margin.b));
    const rest = JSON.stringify([yTicks, width, height, theme.get()]);
    clearTimeout(timer);
    if (drawn?.rest === rest) {
      slideTicks(graph, drawn.time, time, across);
      if (String(drawn.time) === String(time)) return;
      // A redraw takes Plotly a frame or two, so it waits until the hand has stopped.
      if (!atRest && viewport.time.get()) {
        timer = setTimeout(() => draw(tile, frame, true), REST_MS);
        return;
      }
    }
    const xTicks = timeTicks(time, Math.max(2, across / (3.6 * rem)));
    if (drawn) slideTicks(graph, drawn.time, drawn.time, across);
    drawn = { time, rest };
    /** @type {Untyped} */
    const bare = { showgrid: false, showline: false, automargin: false, ticks: "outside" };
    Object.assign(bare, { ticklen: 3, tickangle: 0, tickfont: { size: 0.6875 * rem } });
    const layout = {
      template: template(palette()),
      width,
      height,
      margin: { ...margin, autoexpand: false },
      xaxis: { ...bare, ...xTicks, range: [...time] },
      yaxis: { ...bare, ...yTicks, range: [0, 1] },
    };
    await Plotly.react(graph, [], layout, { ...CONFIG, staticPlot: true });
  }

  return {
    draw,
    destroy() {
      destroyed = true;
      clearTimeout(timer);
      if (drawn) loadPlotly().then((Plotly) => Plotly.purge(graph));
    },
  };
}

/**
 * Move the time ticks that Plotly drew to where they belong in another stretch.
 * @param {HTMLElement} graph @param {Interval} drawn @param {Interval} time @param {number} width_px
 */
function slideTicks(graph, drawn, time, width_px) {
  /** @type {NodeListOf<SVGElement & {__data__: {x: number}}>} D3 keeps each tick's time on it. */
  const ticks = graph.querySelectorAll(".xtick");
  for (const { style, __data__: tick } of ticks) {
    const [from, to] = [fractionOf(tick.x, drawn), fractionOf(tick.x, time)];
    style.translate = from === to ? "" : `${(to - from) * width_px}px`;
    style.visibility = from !== to && (to < 0 || to > 1) ? "hidden" : "";
  }
}
