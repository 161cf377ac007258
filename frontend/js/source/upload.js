/** Sends a file to the server, with progress. */

/** @import { Clip } from "../core/types.js" */
import { nameJob, persist } from "../core/api.js";
import { h } from "../core/dom.js";
import { watchProgress } from "../core/progress.js";

/** @typedef {{file: File, clean?: File, channel?: number}} Upload */
/** @typedef {(stage: string, fraction: number | null) => void} OnProgress */

/**
 * @param {Upload} upload
 * @param {AbortSignal} signal
 * @param {OnProgress} onProgress
 * @returns {Promise<Clip>}
 */
export async function sendClip({ file, clean, channel }, signal, onProgress) {
  const form = new FormData();
  if (channel !== undefined) form.set("channel", String(channel));
  form.set("file", file);
  if (clean) form.set("clean", clean);
  let sent = false;
  const stop = watchProgress(signal, (stage, fraction) => sent && onProgress(stage, fraction));
  /** @param {number} fraction */
  const onSent = (fraction) => {
    sent = fraction >= 1;
    onProgress(sent ? "Decoding" : "Uploading", sent ? null : fraction);
  };
  try {
    onSent(0);
    return await (await persist(() => post(form, signal, onSent), signal)).json();
  } finally {
    stop();
  }
}

/**
 * `fetch` cannot report how much of a body has gone.
 * @param {FormData} form @param {AbortSignal} signal @param {(fraction: number) => void} onSent
 * @returns {Promise<Response>}
 */
function post(form, signal, onSent) {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const request = new XMLHttpRequest();
    request.open("POST", "api/clips");
    request.setRequestHeader("X-Job-Id", nameJob(signal));
    request.upload.onprogress = ({ loaded, total }) => onSent(loaded / total);
    request.onerror = reject;
    request.onabort = () => reject(signal.reason);
    request.onload = () => {
      const headers = { "Retry-After": request.getResponseHeader("Retry-After") ?? "" };
      const { status, statusText } = request;
      resolve(new Response(request.responseText, { status, statusText, headers }));
    };
    signal.addEventListener("abort", () => request.abort());
    request.send(form);
  });
}

/** Open the browser's file chooser. @returns {Promise<File | undefined>} */
export function pickFile() {
  return new Promise((resolve) => {
    const input = h("input", { type: "file" });
    input.onchange = input.oncancel = () => resolve(input.files?.[0]);
    input.click();
  });
}
