/** Follows work that takes long enough to notice. */

const QUIET_MS = 700;

/**
 * @param {AbortSignal} signal The signal that the work's requests carry.
 * @param {(stage: string, fraction: number | null) => void} onProgress
 * @returns {() => void} Stops watching.
 */
export function watchProgress(signal, onProgress) {
  const timer = setTimeout(() => signal.aborted || onProgress("Working", null), QUIET_MS);
  return () => clearTimeout(timer);
}
