/** Values that can be watched, and scopes that undo subscriptions together. */

/** @import { Observable, Untyped } from "./types.js" */

/**
 * @template T
 * @param {T} value
 * @returns {Observable<T>}
 */
export function observable(value) {
  /** @type {Set<(value: T) => void>} */
  const listeners = new Set();
  /** @param {(value: T) => void} listener */
  const subscribe = (listener) => {
    listeners.add(listener);
    return () => void listeners.delete(listener);
  };
  return {
    get: () => value,
    set(next) {
      if (Object.is(next, value)) return;
      value = next;
      for (const listener of [...listeners]) if (listeners.has(listener)) listener(value);
    },
    subscribe,
    watch(listener) {
      listener(value);
      return subscribe(listener);
    },
  };
}

/**
 * Set plain data only if it differs, so that an equal copy wakes no listener.
 * @template T
 * @param {Observable<T>} target
 * @param {T} value
 */
export function setIfChanged(target, value) {
  if (JSON.stringify(target.get()) !== JSON.stringify(value)) target.set(value);
}

/** @typedef {ReturnType<typeof createScope>} Scope */

export function createScope() {
  const controller = new AbortController();
  const { signal } = controller;
  return {
    signal,
    /**
     * @template {(() => unknown) | {destroy(): unknown}} T
     * @param {T} owned A teardown function, or something to destroy, when the scope closes.
     */
    add(owned) {
      const undo = () => (typeof owned === "function" ? owned() : owned.destroy());
      if (signal.aborted) undo();
      else signal.addEventListener("abort", undo, { once: true });
      return owned;
    },
    /**
     * @param {EventTarget} target
     * @param {string} type
     * @param {(event: Untyped) => void} listener
     * @param {AddEventListenerOptions} [options]
     */
    listen(target, type, listener, options) {
      target.addEventListener(type, listener, { ...options, signal });
    },
    close: () => controller.abort(),
  };
}
