/** Records the microphone as it is: the browser's own processing would remove the noise to study. */

import { wavFile } from "./wav.js";

const UNPROCESSED = { noiseSuppression: false, echoCancellation: false, autoGainControl: false };
const METER_RANGE_DB = 60;
const METER_BLOCKS = 16;
const SHORTEST_S = 0.2;

/** @type {Record<string, string>} */
const EXPLANATIONS = {
  NotAllowedError:
    "The microphone is blocked for this page. Allow it in the site settings, beside the address " +
    "bar, and try again. Or upload a recording.",
  NotFoundError: "No microphone was found. Connect one and try again, or upload a recording.",
  NotReadableError:
    "The microphone could not be opened. Close any other program that uses it, and try again.",
};
const NOT_SECURE =
  "Browsers allow the microphone only on https:// pages and on localhost. Open Noisescope at " +
  "one of those addresses, or upload a recording.";

/**
 * @typedef {object} Take
 * @property {() => number} level the recent peak: 0 at −60 dB of full scale, 1 at full scale
 * @property {() => number} elapsed_s
 * @property {() => boolean} live false once the device has gone
 * @property {() => Promise<File>} finish
 * @property {() => void} cancel
 */

/**
 * Every failure is an Error whose message tells a person the cause and the remedy.
 * @returns {Promise<Take>}
 */
export async function startRecording() {
  const stream = await openMicrophone();
  const context = new AudioContext();
  /** @type {Float32Array<ArrayBuffer>[]} */
  const blocks = [];
  let length = 0;
  const cancel = () => {
    for (const track of stream.getTracks()) track.stop();
    if (context.state !== "closed") context.close();
  };
  try {
    await context.audioWorklet.addModule(new URL("capture-worklet.js", import.meta.url));
    const capture = new AudioWorkletNode(context, "capture", {
      channelCount: 1,
      channelCountMode: "explicit",
    });
    capture.port.onmessage = ({ data }) => {
      // A device gives exact zeros while it wakes up.
      if (length === 0 && peakOf([data]) === 0) return;
      blocks.push(data);
      length += data.length;
    };
    context.createMediaStreamSource(stream).connect(capture).connect(context.destination);
    await context.resume();
  } catch (error) {
    cancel();
    throw explained(error);
  }
  const elapsed_s = () => length / context.sampleRate;
  return {
    level() {
      const peak_db = 20 * Math.log10(peakOf(blocks.slice(-METER_BLOCKS)));
      return Math.min(1, Math.max(0, 1 + peak_db / METER_RANGE_DB));
    },
    elapsed_s,
    live: () => stream.active,
    async finish() {
      cancel();
      if (elapsed_s() < SHORTEST_S) {
        throw new Error(
          "Nothing was recorded. Check that the microphone is not muted, and speak for a second " +
            "or more.",
        );
      }
      const clock = new Date().toTimeString().slice(0, 8).replaceAll(":", ".");
      return wavFile(blocks, context.sampleRate, `Recording ${clock}.wav`);
    },
    cancel,
  };
}

async function openMicrophone() {
  if (!isSecureContext || !navigator.mediaDevices) throw new Error(NOT_SECURE);
  try {
    return await navigator.mediaDevices.getUserMedia({ audio: UNPROCESSED });
  } catch (error) {
    throw explained(error);
  }
}

/** @param {unknown} cause */
function explained(cause) {
  const { name, message } = cause instanceof Error ? cause : new Error(String(cause));
  const fallback = `Recording could not start (${message}). Upload a recording instead.`;
  return new Error(EXPLANATIONS[name] ?? fallback, { cause });
}

/** @param {Float32Array[]} blocks */
function peakOf(blocks) {
  let peak = 0;
  for (const block of blocks) for (const sample of block) peak = Math.max(peak, Math.abs(sample));
  return peak;
}
