import type { Clip, Notice, Tile } from "../core/types.js";
import type { Training } from "../results/types.js";

export type Step = "quiet" | "noise" | "rescue" | "contest" | "proof";
export type Role = "sheltered" | "ordinary" | "ours";

/** One recogniser, and how to introduce it to a room. */
export interface Machine {
  role: Role;
  method: string;
  training: Training;
  name: string;
  practice: string;
}

export interface Transcript {
  words: { word: string; start: number; end: number }[];
  warnings: Notice[];
  errors: {
    n_words: number;
    alignment: { kind: string; expected: string | null; index: number | null }[];
  };
}

/** A clip, as pictures and as the digits that each machine hears in it. */
export interface Hearing {
  clip: string;
  input: Tile;
  /** Null for the voice in quiet, which has nothing to clean. */
  cleaned: Tile | null;
  transcripts: Record<Role, Transcript>;
}

/** Who speaks, and what they say. */
export interface Speaker {
  clip: Clip;
  said: string;
  quiet: Hearing;
}

export interface Lines {
  headline: string;
  detail: string;
}
