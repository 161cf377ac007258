const HEADER_BYTES = 44;
const IEEE_FLOAT = 3;

/**
 * A mono WAV of 32-bit floats, which keeps a quiet room's noise above the rounding error.
 * @param {Float32Array<ArrayBuffer>[]} blocks
 * @param {number} rate
 * @param {string} name
 */
export function wavFile(blocks, rate, name) {
  const bytes = blocks.reduce((sum, block) => sum + block.byteLength, 0);
  const header = new Uint8Array(HEADER_BYTES);
  const fields = new DataView(header.buffer);
  const text = new TextEncoder();
  header.set(text.encode("RIFF"), 0);
  fields.setUint32(4, HEADER_BYTES - 8 + bytes, true);
  header.set(text.encode("WAVEfmt "), 8);
  fields.setUint32(16, 16, true); // the size of this chunk
  fields.setUint16(20, IEEE_FLOAT, true);
  fields.setUint16(22, 1, true); // channels
  fields.setUint32(24, rate, true);
  fields.setUint32(28, rate * 4, true); // bytes a second
  fields.setUint16(32, 4, true); // bytes a frame
  fields.setUint16(34, 32, true); // bits a sample
  header.set(text.encode("data"), 36);
  fields.setUint32(40, bytes, true);
  return new File([header, ...blocks], name, { type: "audio/wav" });
}
