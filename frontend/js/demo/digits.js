/** Rows of large digits: what was said, and under each what a machine heard. */

/** @import { Machine, Speaker, Transcript } from "./types.js" */
import { h } from "../core/dom.js";
import { icon } from "../core/icons.js";
import { mistakesIn, nameplate } from "./machines.js";

const WORDS = "zero one two three four five six seven eight nine".split(" ");
// As a share of the row. Digits that were said closer together than this are spread evenly.
const LEAST_GAP = 0.12;

/** @param {string} word */
export function numeral(word) {
  return String(WORDS.indexOf(word));
}

/** Where along a row each digit stands: under its own sound, if that is known. @param {Speaker} speaker */
export function placesOf({ clip, said, quiet }) {
  const { words } = quiet.transcripts.ours;
  const timed = words.map(({ start, end }) => (start + end) / 2 / clip.duration);
  const fenced = [-LEAST_GAP / 2, ...timed, 1 + LEAST_GAP / 2];
  const roomy = fenced.slice(1).every((place, index) => place - fenced[index] >= LEAST_GAP);
  if (roomy && timed.length === said.length) return timed;
  return [...said].map((_, index) => (index + 0.5) / said.length);
}

/** @param {string} said @param {number[]} places */
export function saidRow(said, places) {
  return h(
    "div",
    { class: "demo-row", dataset: { row: "said" } },
    h("div", { class: "demo-name" }, h("b", null, "The voice says")),
    h(
      "div",
      { class: "demo-digits" },
      [...said].map((digit, index) => tile("said", places[index], digit)),
    ),
  );
}

/** @param {Machine} machine @param {Transcript} transcript @param {number[]} places */
export function heardRow(machine, transcript, places) {
  return h(
    "div",
    { class: "demo-row", dataset: { row: machine.role } },
    nameplate(machine),
    h("div", { class: "demo-digits" }, heardTiles(transcript, places)),
    tally(mistakesIn(transcript)),
  );
}

/** @param {Transcript} transcript @param {number[]} places */
function heardTiles({ words, errors }, places) {
  const tiles = [];
  let [slot, extra] = [0, ""];
  const settleExtra = () => {
    const gap = ((places[slot - 1] ?? 0) + (places[slot] ?? 1)) / 2;
    const shown = extra.length > 2 ? `+${extra[0]}…` : `+${extra}`;
    if (extra) tiles.push(tile("insertion", gap, shown, "never said"));
    extra = "";
  };
  for (const { kind, index } of errors.alignment) {
    const heard = index === null ? "?" : numeral(words[index].word);
    if (kind === "insertion") {
      extra += heard;
      continue;
    }
    settleExtra();
    tiles.push(
      tile(kind, places[slot], heard, { substitution: "wrong", deletion: "missed" }[kind]),
    );
    slot += 1;
  }
  settleExtra();
  return tiles;
}

/** @param {string} kind @param {number} place @param {string} text @param {string} [fault] */
function tile(kind, place, text, fault) {
  return h(
    "span",
    { class: "demo-digit", dataset: { kind }, style: { left: `${100 * place}%` } },
    h("b", null, text),
    fault && h("small", null, fault),
  );
}

/** @param {number} mistakes */
function tally(mistakes) {
  const text = mistakes ? `${mistakes} mistake${mistakes > 1 ? "s" : ""}` : "All correct";
  return h(
    "div",
    { class: `demo-tally ${mistakes ? "wrong" : "right"}` },
    icon(mistakes ? "close" : "check"),
    text,
  );
}
