// The live view's picture: the last seconds of sound, with the cues and words that have been found in it.

import { colour } from "./dom.js";
import { MARKS, holds, likeliestMood } from "./scores.js";

const SCALE = 150; // pixels a second
const BAR = 0.02; // seconds
const QUIETEST = 0.05; // of full scale; softer sound is not drawn larger
const [CUES_Y, WAVE_Y, WAVE_REACH, WORDS_Y] = [18, 74, 38, 132]; // pixels

export class Trace {
  #peaks = [];
  #samples = 0;
  #due = false;

  /** `cues` and `words` are Maps that the caller keeps current. */
  constructor(canvas, rate, cues, words) {
    Object.assign(this, { canvas, rate, cues, words });
    this.redraw();
  }

  add(block) {
    for (const sample of block) {
      const bar = Math.floor(this.#samples++ / (BAR * this.rate));
      this.#peaks[bar] = Math.max(this.#peaks[bar] ?? 0, Math.abs(sample) / 32768);
    }
    this.redraw();
  }

  redraw() {
    if (!this.#due) requestAnimationFrame(() => this.#draw());
    this.#due = true;
  }

  #draw() {
    this.#due = false;
    const { clientWidth: width, clientHeight: height } = this.canvas;
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = this.canvas.getContext("2d");
    const from = Math.max(0, this.#samples / this.rate - (width - 16) / SCALE);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.translate(-from * SCALE, 0);
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineWidth: 2 });
    this.#drawSound(pen, Math.floor(from / BAR));
    for (const cue of this.cues.values()) if (cue.time >= from && holds(cue.score)) this.#drawCue(pen, cue, height);
    Object.assign(pen, { globalAlpha: 1, font: "13px system-ui, sans-serif", fillStyle: colour("ink") });
    for (const { normal, start, end } of this.words.values()) {
      if (end >= from) pen.fillText(normal, ((start + end) / 2) * SCALE, WORDS_Y, Math.max(8, (end - start) * SCALE - 2));
    }
  }

  #drawSound(pen, first) {
    const peaks = this.#peaks.slice(first);
    const loudest = Math.max(QUIETEST, ...peaks);
    pen.fillStyle = colour("wave");
    peaks.forEach((peak, bar) => {
      const reach = Math.max(0.5, (WAVE_REACH * peak) / loudest);
      pen.fillRect((first + bar) * BAR * SCALE, WAVE_Y - reach, 2, 2 * reach);
    });
  }

  #drawCue(pen, cue, height) {
    const x = cue.time * SCALE;
    pen.globalAlpha = cue.final ? 1 : 0.5;
    pen.fillStyle = pen.strokeStyle = colour(cue.type === "boundary" ? "boundary" : "accent");
    pen.beginPath();
    if (cue.type === "boundary") {
      pen.rect(x - 1, 0, 2, height);
      pen.roundRect(x - 22, CUES_Y - 11, 22, 22, [6, 0, 0, 6]);
      pen.fill();
      Object.assign(pen, { font: "bold 16px serif", fillStyle: colour("on-colour") });
      pen.fillText(MARKS[likeliestMood(cue)], x - 11, CUES_Y);
    } else {
      pen.arc(x, CUES_Y, cue.type === "focus" ? 12 : 3 + 5 * cue.score, 0, 2 * Math.PI);
      if (cue.type === "focus") pen.stroke();
      else pen.fill();
    }
  }
}
