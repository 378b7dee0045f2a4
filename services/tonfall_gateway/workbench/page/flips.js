// Scores that the user has set, and the Turn that results from them.

import { analyse } from "./api.js";
import { axisOf } from "./axis.js";
import { MOODS, decision } from "./scores.js";

const SURE = 0.999;
const NEAR = 0.05; // seconds within which two words end at the same place

/** A flip holds for a word's rivals too. Otherwise the parser could dodge it by choosing one of them. */
function reaches({ name, stretch: [start, end] }, [from, to]) {
  if (from === start && to === end) return true;
  if (name !== "accent") return Math.abs(to - end) < NEAR && from < end && start < to;
  return Math.min(end, to) - Math.max(start, from) >= 0.5 * Math.max(end - start, to - from);
}

function scoreOf({ name, value }) {
  if (name !== "mood") return value ? SURE : 1 - SURE;
  return Object.fromEntries(MOODS.map((mood) => [mood, mood === value ? SURE : (1 - SURE) / 2]));
}

export class Flips {
  #flips = [];

  /** `heard` is the Turn as it was analysed. */
  constructor(heard) {
    this.heard = heard;
    this.axis = axisOf(heard);
  }

  get size() {
    return this.#flips.length;
  }

  /** What the user has set for the word on this stretch of the axis, if anything. */
  at(stretch, name) {
    return this.#flips.findLast((flip) => flip.name === name && reaches(flip, stretch))?.value;
  }

  /** Setting a score to what was heard takes its flip back. */
  with(stretch, name, value) {
    const flip = { stretch, name, value };
    const word = this.heard.words.find(({ edge }) => reaches(flip, this.axis.stretches.get(edge)));
    const changed = new Flips(this.heard);
    changed.#flips = this.#flips.filter((other) => other.name !== name || !reaches(other, stretch));
    if (!word || decision(word, name) !== value) changed.#flips.push(flip);
    return changed;
  }

  /** Sent with no `dialogue`, so that no memory takes it in. */
  async analyse(audio, signal) {
    if (!this.size) return this.heard;
    const { graph, language, marks, options, contour, sound, pitch } = this.heard;
    const edges = graph.edges.map((edge) => {
      const flips = this.#flips.filter((flip) => edge.kind === "word" && reaches(flip, this.axis.stretches.get(edge.id)));
      return { ...edge, ...Object.fromEntries(flips.map((flip) => [flip.name, scoreOf(flip)])) };
    });
    const lattice = new File([JSON.stringify({ ...graph, edges })], "graph.json");
    // The graph has been pruned already, and the highest density leaves it as it is.
    const fields = { audio, lattice, language, marks, now: options.now, density: 1000, keep_scores: true };
    return { ...(await analyse(fields, signal)), contour, sound, pitch };
  }
}
