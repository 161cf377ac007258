/** The live steps: the picture, the digits, the sound, and the controls that change them. */

/** @import { UrlState } from "../core/url-state.js" */
/** @import { Settings } from "./settings.js" */
/** @import { Hearing, Machine, Speaker } from "./types.js" */
import { button, relabel, slider, toggle } from "../controls/fields.js";
import { errorSlot } from "../controls/messages.js";
import { audioUrl, clipAudioUrl } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { Player } from "../sound/player.js";
import { choices } from "./choices.js";
import { heardRow, placesOf, saidRow } from "./digits.js";
import { createHearings } from "./hearing.js";
import { byRole, mistakesIn } from "./machines.js";
import { createPicture } from "./picture.js";
import { linesFor, loudnessInWords } from "./script.js";
import { NOISES, SNR_DB } from "./settings.js";

const NOT_DIGITS =
  "This recording may not hold spoken digits, and the machines know only zero to nine in English.";

/** @param {UrlState} state @param {Machine[]} machines @param {string} cleaner */
export function createStage(state, machines, cleaner) {
  const hearings = createHearings(machines, cleaner);
  const player = new Player();
  const picture = createPicture();
  const rows = h("div", { class: "demo-rows" });
  const controls = createControls(state, player);
  const soundError = errorSlot();
  const scene = h("div", { class: "demo-scene" }, legend(), picture.element);
  const element = h(
    "div",
    { class: "demo-stage" },
    scene,
    rows,
    soundError.element,
    controls.element,
  );
  let duration_s = 1;
  let sounding = { step: "", url: "" };

  player.subscribe(({ error }) => (error ? soundError.show(error) : soundError.clear()));
  player.onFrame((at_s) => picture.point(player.state.playing ? at_s / duration_s : null));

  /**
   * A new step plays from the top, and a change within one is heard where the sound has got to.
   * @param {string} step @param {Hearing} hearing @param {boolean} cleaned
   */
  function sound(step, { clip }, cleaned) {
    const tracks = [{ id: "as-it-is", url: clipAudioUrl(clip) }];
    if (step === "rescue") tracks.push({ id: "cleaned", url: audioUrl({ clip, method: cleaner }) });
    const { id, url } = tracks[cleaned ? 1 : 0];
    if (step !== sounding.step) player.stop();
    player.setTracks(duration_s, tracks);
    player.select(id);
    // The first picture is silent: a browser wants a gesture first, and so does a presenter.
    if (sounding.url && url !== sounding.url && step !== "contest") player.play();
    sounding = { step, url };
  }

  /** @param {Settings} settings @param {Speaker} speaker @param {Hearing} hearing */
  function present({ step, on }, speaker, hearing) {
    const cleaned = step === "rescue" && on;
    const places = placesOf(speaker);
    const shown = machines.filter(
      ({ role }) => step === "contest" || role === (cleaned ? "ours" : "ordinary"),
    );
    if (speaker.clip.duration !== duration_s) player.stop();
    duration_s = speaker.clip.duration;
    element.dataset.step = step;
    picture.draw(hearing, speaker.quiet.input, cleaned);
    fill(
      rows,
      saidRow(speaker.said, places),
      shown.map((machine) => heardRow(machine, hearing.transcripts[machine.role], places)),
    );
    sound(step, hearing, cleaned);
  }

  return {
    element,
    player,
    setControls: controls.set,
    /** @param {Settings} settings @param {AbortSignal} signal */
    async show(settings, signal) {
      const speaker = await hearings.speaker(settings, signal);
      const inQuiet = settings.step === "quiet";
      const hearing = inQuiet ? speaker.quiet : await hearings.inNoise(speaker, settings, signal);
      signal.throwIfAborted();
      present(settings, speaker, hearing);
      const mistakes = machines.map(({ role }) => mistakesIn(hearing.transcripts[role]));
      const lines = linesFor(settings, byRole(machines, mistakes));
      const doubted = hearing.transcripts.ours.warnings.some(({ code }) => code === "no-digits");
      return inQuiet && doubted ? { ...lines, detail: NOT_DIGITS } : lines;
    },
    destroy: () => player.destroy(),
  };
}

function legend() {
  /** @param {string} kind @param {string} name */
  const key = (kind, name) => h("b", { class: kind }, h("i", { class: "swatch" }), name);
  return h(
    "div",
    { class: "demo-legend" },
    key("speech", "Voice"),
    key("noise", "Noise"),
    h("p", null, "We mixed them, so we can colour them. The machines are not told which is which."),
  );
}

/** @param {UrlState} state @param {Player} player */
function createControls(state, player) {
  const play = button({ label: "Listen", icon: "play", kind: "primary" });
  play.addEventListener("click", () => player.toggle());
  let playing = false;
  player.subscribe((now) => {
    if (now.playing === playing) return;
    playing = now.playing;
    relabel(play, playing ? "Pause" : "Listen", playing ? "pause" : "play");
  });
  const scenes = choices("Kind of noise", NOISES, (scene) => state.set({ scene }));
  // More noise lies to the right, so the slider holds the SNR's negative.
  const level = slider({
    label: "Noise",
    ...{ min: -SNR_DB.faintest, max: -SNR_DB.loudest, step: 1, value: 0 },
    format: (value) => loudnessInWords(-value),
    onInput: (value) => state.set({ level: -value }),
  });
  const power = toggle({
    label: "Noisescope",
    value: true,
    onChange: (on) => state.set({ switch: on ? null : "off" }),
  });
  return {
    element: h(
      "div",
      { class: "demo-controls" },
      play,
      scenes.element,
      level.element,
      power.element,
    ),
    /** @param {Settings} settings */
    set({ step, noise, snr_db, on }) {
      scenes.element.hidden = level.element.hidden = step === "quiet";
      power.element.classList.toggle("absent", step !== "rescue");
      scenes.set(noise);
      level.set(-snr_db);
      power.set(on);
    },
  };
}
