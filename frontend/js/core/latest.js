import { isAbort, pause } from "./api.js";

/** @typedef {(signal: AbortSignal) => Promise<unknown> | unknown} Task */

const PATIENCE_MS = 250;

/**
 * Runs tasks one at a time, keeping only the newest of those that wait.
 *
 * A quick task is left to finish, so that a dragged slider keeps redrawing, in order. A slow one
 * is aborted once something newer is waiting. The promise of `run` settles when all is done.
 * @param {(error: Error) => void} [onError] Hears only of the newest task's failure.
 * @param {number} [settle_ms] For work that should wait until a slider has come to rest.
 */
export function latest(onError = reportError, settle_ms = 0) {
  /** @type {Task | null} */
  let waiting = null;
  /** @type {Promise<void> | null} */
  let draining = null;
  let controller = new AbortController();
  let overdue = false;

  async function drain() {
    await null;
    while (waiting) {
      const task = waiting;
      waiting = null;
      overdue = settle_ms > 0;
      controller = new AbortController();
      const timer = setTimeout(() => {
        overdue = true;
        if (waiting) controller.abort();
      }, PATIENCE_MS);
      try {
        if (settle_ms) await pause(settle_ms, controller.signal);
        await task(controller.signal);
      } catch (error) {
        const stale = waiting || controller.signal.aborted || isAbort(error);
        if (!stale) onError(/** @type {Error} */ (error));
      }
      clearTimeout(timer);
    }
    draining = null;
  }

  /** @param {Task} task */
  function run(task) {
    waiting = task;
    if (draining && overdue) controller.abort();
    draining ??= drain();
    return draining;
  }

  run.cancel = () => {
    waiting = null;
    controller.abort();
  };
  return run;
}
