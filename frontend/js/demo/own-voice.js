/** The dialog in which a presenter records some digits, or brings a recording of them. */

/** @import { UrlState } from "../core/url-state.js" */
import { button, field } from "../controls/fields.js";
import { errorSlot } from "../controls/messages.js";
import { h } from "../core/dom.js";
import { recordControl } from "../sound/record-control.js";
import { addRecent } from "../source/recent.js";
import { pickFile, sendClip } from "../source/upload.js";
import { readSettings, SAID } from "./settings.js";

const LONGEST_S = 20;
const SUGGESTED_DIGITS = 5;

/** @param {UrlState} state */
export function createOwnVoice(state) {
  const input = h("input", { type: "text", inputmode: "numeric", autocomplete: "off" });
  const errors = errorSlot();
  const status = h("p", { class: "muted", role: "status" });
  const slot = h("div");
  const keep = button({ label: "Keep my recording", onClick: () => attempt(() => adopt(kept)) });
  const sample = button({ label: "Use the sample voice", onClick: () => adopt(null) });
  const choose = button({ label: "Choose a file", icon: "upload" });
  choose.addEventListener("click", async () => offer(await pickFile()));
  const element = h(
    "dialog",
    { class: "dialog demo-voice", "aria-label": "Use your own voice", onclose: release },
    h(
      "div",
      { class: "stack" },
      h("h2", null, "Use your own voice"),
      field({ label: "Say these digits in English, or type your own" }, input),
      h("p", { class: "muted" }, "Leave a short pause between them. For 0, say “zero”."),
      h("div", { class: "row" }, slot, choose),
      status,
      errors.element,
      h("div", { class: "row" }, keep, sample, button({ label: "Cancel", onClick: close })),
    ),
  );
  /** @type {ReturnType<typeof recordControl> | null} */
  let recorder = null;
  let uploading = new AbortController();
  /** @type {string | null} The newest recording on the server. A slip in the digits keeps it. */
  let kept = null;

  function open() {
    if (element.open) return;
    const { own } = readSettings(state);
    kept = own?.voice ?? kept;
    input.value = own?.said ?? (input.value || randomDigits());
    sample.hidden = !own;
    keep.hidden = !kept;
    errors.clear();
    uploading = new AbortController();
    recorder = recordControl({ onRecorded, onStart: errors.clear, limit_s: LONGEST_S - 1 });
    slot.replaceChildren(recorder.element);
    element.showModal();
  }

  function close() {
    element.close();
  }

  function release() {
    uploading.abort();
    recorder?.destroy();
  }

  /** @param {File} file */
  async function store(file) {
    try {
      const clip = await sendClip({ file }, uploading.signal, (stage) => {
        status.textContent = `${stage}…`;
      });
      addRecent(clip);
      if (clip.duration > LONGEST_S) {
        throw new Error(`${file.name} is over ${LONGEST_S} s long. Cut it to a few digits.`);
      }
      kept = clip.id;
      keep.hidden = false;
    } finally {
      status.textContent = "";
    }
  }

  /** @param {File} file */
  async function onRecorded(file) {
    await store(file);
    await attempt(() => adopt(kept));
  }

  /** A file's digits are not the suggested ones, so they are asked for. @param {File} [file] */
  async function offer(file) {
    if (!file) return;
    open();
    await attempt(async () => {
      await store(file);
      status.textContent = `Type the digits that ${file.name} holds, then keep it.`;
      input.select();
    });
  }

  /** @param {string | null} voice */
  function adopt(voice) {
    const said = input.value.replaceAll(/[\s,-]/g, "");
    if (voice && !SAID.test(said)) {
      throw new Error("Type the digits that you said: one to eight of them, such as 4 9 3.");
    }
    close();
    state.set({ voice, said: voice && said, step: null });
  }

  /** @param {() => unknown} action */
  async function attempt(action) {
    errors.clear();
    try {
      await action();
    } catch (error) {
      errors.show(error);
    }
  }

  return { element, open, offer, destroy: release };
}

function randomDigits() {
  return Array.from({ length: SUGGESTED_DIGITS }, () => Math.floor(10 * Math.random())).join("");
}
