/** Sound as a picture for a room: no axes, the voice in orange and the noise in blue. */

/** @import { Tile } from "../core/types.js" */
/** @import { Hearing } from "./types.js" */
import { h } from "../core/dom.js";
import { along, clamp, fractionOf } from "../core/numbers.js";
import { channels } from "../core/theme.js";
import { rowAt } from "../plot/frequency.js";

// All that the recognisers listen to.
const TOP_HZ = 4000;
// Brightness is set by the voice alone, so that it holds still while the noise moves.
const LOUDEST_SHARE = 0.997;
const RANGE_DB = 38;
const [GROUND, NOISE, VOICE] = ["#0a0e1a", "#3f7fe8", "#ffb75e"].map(channels);

export function createPicture() {
  const [before, after] = [h("canvas"), h("canvas", { class: "demo-cleaned" })];
  const cursor = h("div", { class: "demo-cursor", hidden: true });
  const element = h(
    "div",
    { class: "demo-picture", role: "img" },
    [before, after, cursor],
    h("span", { class: "demo-axis pitch" }, "↑ pitch"),
    h("span", { class: "demo-axis time" }, "time →"),
  );
  /** @type {Hearing | null} */
  let painted = null;
  return {
    element,
    /** @param {Hearing} hearing @param {Tile} voice @param {boolean} cleaned */
    draw(hearing, voice, cleaned) {
      if (hearing !== painted) {
        const top_db = voice.values.toSorted()[Math.floor(LOUDEST_SHARE * voice.values.length)];
        const sources = { mixed: hearing.input, voice, top_db };
        paint(before, hearing.input, sources);
        paint(after, hearing.cleaned ?? hearing.input, sources);
      }
      painted = hearing;
      element.classList.toggle("cleaned", cleaned);
      const noise = cleaned ? "after cleaning" : "in noise";
      element.ariaLabel = `A picture of the voice ${hearing.cleaned ? noise : "in quiet"}`;
    },
    /** @param {number | null} fraction How far the sound has played. */
    point(fraction) {
      cursor.hidden = fraction === null;
      cursor.style.left = `${100 * (fraction ?? 0)}%`;
    },
  };
}

/**
 * A cell is as bright as it is in `shown`, and as orange as the voice's share of it in `mixed`.
 * @param {HTMLCanvasElement} canvas @param {Tile} shown
 * @param {{mixed: Tile, voice: Tile, top_db: number}} sources
 */
function paint(canvas, shown, { mixed, voice, top_db }) {
  const { columns, rows, frequencies_hz } = shown;
  const lines = rowAt(frequencies_hz ?? [], TOP_HZ) + 1 || rows;
  const image = new ImageData(columns, lines);
  for (let column = 0; column < columns; column += 1) {
    for (let row = 0; row < lines; row += 1) {
      const cell = column * rows + row;
      const light = clamp(fractionOf(shown.values[cell], [top_db - RANGE_DB, top_db]), 0, 1);
      const share = Math.min(1, 10 ** ((voice.values[cell] - mixed.values[cell]) / 10));
      const pixel = 4 * ((lines - 1 - row) * columns + column);
      for (let channel = 0; channel < 3; channel += 1) {
        const colour = along(share, [NOISE[channel], VOICE[channel]]);
        image.data[pixel + channel] = along(light, [GROUND[channel], colour]);
      }
      image.data[pixel + 3] = 255;
    }
  }
  Object.assign(canvas, { width: columns, height: lines });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
}
