/** Perceptually uniform colour maps, one for each kind of layer. */

import { channels } from "../core/theme.js";

// Magma and viridis: Smith and van der Walt, CC0. Berlin: Crameri, MIT.
const MAGMA = `#000004 #0a0822 #1d1147 #36106b #51127c #6a1c81 #832681 #9c2e7f #b73779 #d0416f
  #e75263 #f56b5c #fc8961 #fea772 #fec488 #fde2a3 #fcfdbf`;
const VIRIDIS = `#440154 #48186a #472d7b #424086 #3b528b #33638d #2c728e #26828e #21918c #1fa088
  #28ae80 #3fbc73 #5ec962 #84d44b #addc30 #d8e219 #fde725`;
const BERLIN = `#9eb0ff #79abed #519fd3 #3685ad #286886 #1d4b61 #14303e #111a20 #190c09 #2b0e01
  #411201 #5b1d08 #7d341e #9e513f #be6f63 #df8f89 #ffadad`;
// Equal steps along the straight line in Oklab from the noise's blue to the speech's orange.
const NOISE_TO_SPEECH = "#10306e #2f4270 #4b5371 #676271 #84716f #a2806b #c08f64 #df9d5a #ffab4a";
// Noise kept out, false alarm, miss, hit. They differ in lightness as well as in hue.
const MASK_ERRORS = "#10306e #d6336c #ffffff #ffab4a";

/** @type {Record<string, string>} */
const BY_SCALE = {
  probability: NOISE_TO_SPEECH,
  mask: NOISE_TO_SPEECH,
  gain: NOISE_TO_SPEECH,
  variance: VIRIDIS,
  offset: BERLIN,
  cepstra: BERLIN,
  difference: BERLIN,
  "mask-errors": MASK_ERRORS,
};

/** @type {Map<string, Uint32Array>} */
const tables = new Map();

/** @param {string} scale */
function colourStops(scale) {
  return (BY_SCALE[scale] ?? MAGMA).split(/\s+/);
}

/**
 * The map as a Plotly colorscale: smooth, or in a block of flat colour for each class.
 * @param {string} scale @param {number} [classes] @returns {[number, string][]}
 */
export function colourScale(scale, classes) {
  const stops = colourStops(scale);
  if (!classes) return stops.map((colour, index) => [index / (stops.length - 1), colour]);
  return Array.from({ length: 2 * classes }, (_, edge) => [
    Math.ceil(edge / 2) / classes,
    stops[Math.round((Math.floor(edge / 2) / (classes - 1)) * (stops.length - 1))],
  ]);
}

/** 256 pixels, packed as a canvas holds them. @param {string} scale */
export function colourTable(scale) {
  const known = tables.get(scale);
  if (known) return known;
  const stops = colourStops(scale).map(channels);
  const bytes = new Uint8ClampedArray(4 * 256);
  for (let level = 0; level < 256; level += 1) {
    const position = (level / 255) * (stops.length - 1);
    const below = Math.min(Math.floor(position), stops.length - 2);
    const mixed = stops[below].map(
      (low, channel) => low + (position - below) * (stops[below + 1][channel] - low),
    );
    bytes.set([...mixed, 255], 4 * level);
  }
  const table = new Uint32Array(bytes.buffer);
  tables.set(scale, table);
  return table;
}
