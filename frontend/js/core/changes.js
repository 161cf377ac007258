/** Gives a test that is true only when its arguments differ from those of the last call. */
export function changeDetector() {
  let last = "";
  /** @param {...unknown} inputs Plain data. */
  return (...inputs) => {
    const key = JSON.stringify(inputs);
    const changed = key !== last;
    last = key;
    return changed;
  };
}
