/** Keeps the zoom, the frequency axis and the selection in the URL: `t`, `f`, `axis` and `box`. */

/** @import { Scope } from "../core/observable.js" */
/** @import { Box, Context, Interval } from "../core/types.js" */
/** @import { UrlState } from "../core/url-state.js" */
import { setIfChanged } from "../core/observable.js";

/** Pairs of rising numbers, none negative. @param {UrlState} state @param {string} key @param {number} pairs */
function readIntervals(state, key, pairs) {
  const numbers = state.get(key)?.split(",").map(Number);
  if (!numbers) return null;
  const valid =
    numbers.length === 2 * pairs &&
    numbers.every((n, at) => Number.isFinite(n) && (at % 2 ? n > numbers[at - 1] : n >= 0));
  if (!valid) state.reject(key);
  return valid ? numbers : null;
}

/** @param {UrlState} state @returns {Box | null} */
export function readBox(state) {
  const numbers = readIntervals(state, "box", 2);
  if (!numbers) return null;
  const [start_s, end_s, low_hz, high_hz] = numbers;
  return { start_s, end_s, low_hz, high_hz };
}

/** @param {Context} context @param {Scope} scope */
export function bindViewport({ state, viewport, clip }, scope) {
  let reading = false;

  function read() {
    reading = true;
    const time = /** @type {Interval | null} */ (readIntervals(state, "t", 1));
    if (time) viewport.showTime(time);
    else viewport.time.set(null);
    setIfChanged(viewport.band, /** @type {Interval | null} */ (readIntervals(state, "f", 1)));
    setIfChanged(viewport.box, readBox(state));
    viewport.axis.set(state.choice("axis", ["linear", "mel"], "linear"));
    reading = false;
  }

  function write() {
    if (reading) return;
    const box = viewport.box.get();
    state.set({
      t: viewport.time.get()?.join(),
      f: viewport.band.get()?.map(Math.round).join(),
      box: box && [box.start_s, box.end_s, box.low_hz, box.high_hz].join(),
      axis: viewport.axis.get() === "mel" ? "mel" : null,
    });
  }

  read();
  scope.add(state.subscribe(read));
  scope.add(clip.subscribe(read));
  for (const shared of [viewport.time, viewport.band, viewport.box, viewport.axis]) {
    scope.add(shared.subscribe(write));
  }
  scope.add(() => viewport.tool.set("zoom"));
}
