/** One track sounding: its segments queued back to back on the audio clock. */

/** @import { Segment } from "./segments.js" */

const FADE_S = 0.01;
const LOOKAHEAD_S = 4;
/** Time for the audio thread to see what was just scheduled. */
export const LEAD_S = 0.03;

/**
 * @typedef {object} Route
 * @property {(position_s: number) => Promise<Segment>} segmentAt
 * @property {number} end_s
 * @property {number | null} loopFrom_s where to go on from at `end_s`
 */

export class Voice {
  #context;
  #output;
  #stopped = false;
  /** @type {{time_s: number, position_s: number, length_s: number, node: AudioBufferSourceNode}[]} */
  #pieces = [];

  /** @param {AudioContext} context */
  constructor(context) {
    this.#context = context;
    this.#output = new GainNode(context, { gain: 0 });
    this.#output.connect(context.destination);
  }

  /**
   * Sound `route` from `position_s`, beginning at `time_s` on the audio clock.
   * @param {Route} route
   * @param {{position_s: number, time_s: number, gain: number}} start
   * @returns {Promise<boolean>} true once it has played to the end, false if it was stopped
   */
  async sound(route, { position_s, time_s, gain }) {
    this.#output.gain.setValueAtTime(0, time_s).linearRampToValueAtTime(gain, time_s + FADE_S);
    while (position_s < route.end_s) {
      const segment = await route.segmentAt(position_s);
      if (this.#stopped) return false;
      if (time_s < this.#context.currentTime) time_s = this.#context.currentTime + LEAD_S;
      const until_s = Math.min(segment.end_s, route.end_s);
      this.#queue(segment, time_s, position_s, until_s - position_s);
      time_s += until_s - position_s;
      position_s = until_s < route.end_s ? until_s : (route.loopFrom_s ?? until_s);
      await this.#until(time_s - LOOKAHEAD_S);
    }
    await this.#until(time_s);
    return !this.#stopped;
  }

  /**
   * The clip's time at `time_s` on the audio clock, or null before anything is queued.
   * @param {number} time_s
   */
  positionAt(time_s) {
    const piece = this.#pieces.findLast((each) => each.time_s <= time_s) ?? this.#pieces.at(0);
    if (!piece) return null;
    return piece.position_s + Math.min(Math.max(0, time_s - piece.time_s), piece.length_s);
  }

  /** @param {number} time_s when to begin fading out */
  stop(time_s) {
    this.#stopped = true;
    const { gain } = this.#output;
    gain.cancelScheduledValues(time_s);
    gain.setValueAtTime(gain.value, time_s).linearRampToValueAtTime(0, time_s + FADE_S);
    for (const { node } of this.#pieces) node.stop(time_s + FADE_S);
    setTimeout(() => this.#output.disconnect(), 500);
  }

  /** @param {Segment} segment @param {number} time_s @param {number} position_s @param {number} length_s */
  #queue({ buffer, origin_s }, time_s, position_s, length_s) {
    const node = new AudioBufferSourceNode(this.#context, { buffer });
    node.connect(this.#output);
    node.start(time_s, position_s - origin_s, length_s);
    const past_s = this.#context.currentTime - 1;
    this.#pieces = this.#pieces.filter((piece) => piece.time_s + piece.length_s > past_s);
    this.#pieces.push({ time_s, position_s, length_s, node });
  }

  /** @param {number} time_s */
  async #until(time_s) {
    while (!this.#stopped && this.#context.currentTime < time_s) {
      const wait_ms = Math.min(250, 1000 * (time_s - this.#context.currentTime));
      await new Promise((resolve) => setTimeout(resolve, wait_ms));
    }
  }
}
