/** A record button with its level meter, its clock, and the reason whenever it cannot record. */

import { button, relabel } from "../controls/fields.js";
import { errorSlot } from "../controls/messages.js";
import { h } from "../core/dom.js";
import { loadStyles } from "../core/styles.js";
import { startRecording } from "./recorder.js";

/** @import { Take } from "./recorder.js" */

const TICK_MS = 60;
const CLIPPING_LEVEL = 0.995;

/**
 * @param {object} options
 * @param {(file: File) => unknown} options.onRecorded if it fails, the take is offered as a download
 * @param {() => void} [options.onStart]
 * @param {number} [options.limit_s]
 * @param {string} [options.label]
 */
export function recordControl({ onRecorded, onStart, limit_s = 300, label = "Record" }) {
  loadStyles("sound");
  /** @type {Take | null} */
  let take = null;
  let timer = 0;
  let busy = false;
  let destroyed = false;
  let rescueUrl = "";
  const errors = errorSlot();
  const trigger = button({ label, icon: "mic", onClick: () => guarded(take ? finish : start) });
  const meter = h("meter", { min: 0, max: 1, value: 0, "aria-label": "Microphone level" });
  const clock = h("span", { class: "record-clock" });
  const live = h("span", { class: "record-live", hidden: true }, meter, clock);
  const rescue = h("a", { class: "button", hidden: true }, "Save the recording");
  const element = h("div", { class: "record" }, trigger, live, errors.element, rescue);

  /** @param {() => Promise<void>} action */
  async function guarded(action) {
    if (busy) return;
    busy = true;
    errors.clear();
    try {
      await action();
    } catch (error) {
      errors.show(error);
    } finally {
      busy = false;
    }
  }

  async function start() {
    onStart?.();
    const started = await startRecording();
    if (destroyed) return started.cancel();
    setTake(started);
  }

  async function finish() {
    const recorded = take?.finish();
    setTake(null);
    const file = await recorded;
    if (!file) return;
    try {
      await onRecorded(file);
      offer(null);
    } catch (error) {
      offer(file);
      throw error;
    }
  }

  /** @param {File | null} file */
  function offer(file) {
    URL.revokeObjectURL(rescueUrl);
    rescueUrl = file ? URL.createObjectURL(file) : "";
    Object.assign(rescue, { hidden: !file, href: rescueUrl, download: file?.name });
  }

  /** @param {Take | null} next */
  function setTake(next) {
    take = next;
    clearInterval(timer);
    if (take) timer = setInterval(tick, TICK_MS);
    live.hidden = !take;
    element.classList.toggle("recording", Boolean(take));
    relabel(trigger, take ? "Stop" : label, take ? "stop" : "mic");
  }

  function tick() {
    if (!take) return;
    const level = take.level();
    meter.setAttribute("value", String(level));
    clock.textContent = level > CLIPPING_LEVEL ? "Too loud" : `${take.elapsed_s().toFixed(1)} s`;
    if (take.elapsed_s() >= limit_s || !take.live()) guarded(finish);
  }

  return {
    element,
    destroy() {
      destroyed = true;
      take?.cancel();
      setTake(null);
      offer(null);
    },
  };
}
