/** Where the demo stands, held in the URL. Its keys are its own: the open clip may hold no digits. */

/** @import { UrlState } from "../core/url-state.js" */
/** @import { Step } from "./types.js" */

/** @typedef {ReturnType<typeof readSettings>} Settings */

/** @type {{value: Step, label: string}[]} */
export const STEPS = [
  { value: "quiet", label: "Quiet" },
  { value: "noise", label: "Noise" },
  { value: "rescue", label: "Switch on" },
  { value: "contest", label: "Side by side" },
  { value: "proof", label: "The full test" },
];
export const NOISES = [
  { value: "car", label: "Car" },
  { value: "noise-train", label: "Train" },
  { value: "noise-babble", label: "Crowd" },
  { value: "white", label: "Hiss" },
];
/** The one of them that training heard; models/README.md lists all that it did. */
export const FAMILIAR_NOISE = "white";
/** `snr_db` is as in a study's rows, where null is the mean over 0 to 20 dB. */
export const TRIALS = [
  { value: "quiet", label: "No noise", opening: "With no noise", noisy: false, snr_db: null },
  {
    value: "mixed",
    label: "Faint to loud noise",
    opening: "In the full test",
    noisy: true,
    snr_db: null,
  },
  {
    value: "equal",
    label: "As loud as the voice",
    opening: "In loud noise",
    noisy: true,
    snr_db: 0,
  },
];
export const SNR_DB = { faintest: 20, loudest: -12, first: 0 };
export const SAMPLE_VOICE = "clean-digits";
export const SAID = /^\d{1,8}$/;

/** @param {UrlState} state */
export function readSettings(state) {
  /** @template {{value: string}} T @param {string} key @param {T[]} options @param {number} usual */
  function chosen(key, options, usual) {
    const values = options.map(({ value }) => value);
    return options[values.indexOf(state.choice(key, values, values[usual]))];
  }
  const [voice, said] = [state.get("voice"), state.get("said") ?? ""];
  const own = voice && SAID.test(said) ? { voice, said } : null;
  if (voice && !own) state.reject("said");
  return {
    step: chosen("step", STEPS, 0).value,
    noise: chosen("scene", NOISES, 0).value,
    trial: chosen("trial", TRIALS, 1),
    snr_db: state.number("level", SNR_DB.first, SNR_DB.loudest, SNR_DB.faintest),
    on: state.choice("switch", ["on", "off"], "on") === "on",
    own,
  };
}
