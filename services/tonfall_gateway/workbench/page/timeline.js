// A Turn on one time axis. It plays the words, keeps one of them selected, and reports flips.

import { axisOf } from "./axis.js";
import { byId, html, put, textWidth } from "./dom.js";
import { accentCell, boundaryCell, cueMark, rivalMark, rivalsOf, wordButton } from "./marks.js";
import { Player } from "./player.js";
import { MOODS, decision, holds } from "./scores.js";
import { pitchPlot, pitchRange, ruler, waveform } from "./signal.js";

const WIDEST = 100_000; // pixels, which bounds the memory for the waveform's canvases
const MOST_FOR_WORDS = 420; // pixels a second; a word that needs more is cut short
const LEAST = 60; // pixels a second
const ZOOM_STEP = 1.5;

export class Timeline {
  #labels = html("div", { class: "labels", "aria-hidden": "true" });
  #lanes = html("div", { class: "lanes" });
  #scroller = html("div", { class: "scroller" }, this.#lanes);
  #cursor = html("div", { class: "cursor", hidden: "" });
  #wave = html("div", { role: "img", "aria-label": "Waveform" });
  #player = new Player((time) => this.#follow(time));
  #surfer = null;
  #buttons = [];
  #selected = 0;
  #zoom = 1;
  #scale = 1;
  #shown = null;

  /** `onSelect()` follows any change of the selection. `onFlip(name, value)` is about the selected word. */
  constructor({ onSelect, onFlip }) {
    Object.assign(this, { onSelect, onFlip });
    put(byId("timeline"), this.#labels, this.#scroller);
    byId("play").onclick = () => (this.#player.playing ? this.stop() : this.play());
    byId("zoom-in").onclick = () => this.#zoomBy(ZOOM_STEP);
    byId("zoom-out").onclick = () => this.#zoomBy(1 / ZOOM_STEP);
    this.#lanes.onkeydown = (event) => this.#press(event);
    let width = 0;
    new ResizeObserver(([{ contentRect }]) => {
      if (contentRect.width !== width) requestAnimationFrame(() => this.#draw());
      width = contentRect.width;
    }).observe(this.#scroller);
    matchMedia("(prefers-color-scheme: dark)").onchange = () => this.#drawWave();
  }

  /** The selected word, and its stretch of the axis. */
  get selection() {
    const word = this.#shown?.turn.words[this.#selected];
    return word && { word, stretch: this.#shown.axis.stretches.get(word.edge) };
  }

  /** `buffer` is the decoded sound, or null. */
  open(turn, buffer, flips) {
    this.stop();
    const axis = axisOf(turn);
    this.#shown = { turn, buffer, flips, axis, rivals: rivalsOf(turn, axis) };
    [this.#selected, this.#zoom, this.#scroller.scrollLeft] = [0, 1, 0];
    byId("play").hidden = !buffer;
    this.#draw();
    this.#drawWave();
  }

  /** The same sound with other scores. The parser may have chosen other words. */
  update(turn, flips) {
    const [start, end] = this.selection?.stretch ?? [0, 0];
    const axis = axisOf(turn);
    Object.assign(this.#shown, { turn, flips, axis, rivals: rivalsOf(turn, axis) });
    const there = turn.words.findLastIndex((word) => axis.stretches.get(word.edge)[0] <= (start + end) / 2);
    this.#selected = Math.max(0, there);
    this.#draw();
  }

  play(start, end) {
    const { buffer, turn, axis } = this.#shown;
    if (buffer && axis.timed) this.#player.play(buffer, start ?? turn.sound?.start, end ?? turn.sound?.end);
    else if (buffer && start === undefined) this.#player.play(buffer);
  }

  stop() {
    this.#player.stop();
  }

  focus() {
    this.#buttons[this.#selected]?.focus({ preventScroll: true });
  }

  /** Gives the selected word's accent, boundary or mood its next value. */
  flip(name) {
    const { word, stretch } = this.selection;
    if (word.boundary === null) return;
    const now = this.#shown.flips.at(stretch, name) ?? decision(word, name);
    this.onFlip(name, name === "mood" ? MOODS[(MOODS.indexOf(now) + 1) % MOODS.length] : !now);
  }

  /** Flips that are still being analysed count for the next one. */
  expect(flips) {
    this.#shown.flips = flips;
  }

  #select(place, { focus = true } = {}) {
    this.#selected = Math.max(0, Math.min(place, this.#buttons.length - 1));
    this.#buttons.forEach((button, own) => {
      button.tabIndex = own === this.#selected ? 0 : -1;
      button.classList.toggle("selected", own === this.#selected);
    });
    if (focus) this.focus();
    this.onSelect();
  }

  #press(event) {
    const moves = { ArrowLeft: this.#selected - 1, ArrowRight: this.#selected + 1, Home: 0, End: Infinity };
    const flip = { a: "accent", b: "boundary", m: "mood" }[event.key.toLowerCase()];
    if (event.ctrlKey || event.metaKey || event.altKey || !(flip || event.key in moves)) return;
    event.preventDefault();
    if (flip) return this.flip(flip);
    this.#select(moves[event.key]);
    this.#buttons[this.#selected].scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  #zoomBy(factor) {
    const half = this.#scroller.clientWidth / 2;
    const middle = (this.#scroller.scrollLeft + half) / this.#scale;
    this.#zoom = (this.#scale * factor) / this.#readableScale();
    this.#draw();
    this.#scroller.scrollLeft = middle * this.#scale - half;
  }

  /** Pixels for each unit of the axis at which nine in ten of the words fit their boxes. */
  #readableScale() {
    const { flips, axis } = this.#shown;
    const needs = flips.heard.words.map((word) => {
      const [start, end] = flips.axis.stretches.get(word.edge);
      return (textWidth(word.normal, 14) + 8) / (end - start || 1);
    });
    const need = needs.sort((a, b) => a - b)[Math.floor(0.9 * (needs.length - 1))] ?? 0;
    const fit = this.#scroller.clientWidth / (axis.end - axis.start);
    return Math.max(fit, axis.timed ? Math.max(LEAST, Math.min(need, MOST_FOR_WORDS)) : need);
  }

  #drawWave() {
    this.#surfer?.destroy();
    const { buffer, axis } = this.#shown ?? {};
    this.#surfer = buffer && axis.timed ? waveform(this.#wave, buffer, axis) : null;
  }

  #draw() {
    if (!this.#shown || !this.#scroller.clientWidth) return;
    const { turn, axis } = this.#shown;
    const length = axis.end - axis.start;
    const width = Math.max(this.#scroller.clientWidth, Math.min(this.#readableScale() * this.#zoom * length, WIDEST));
    const scale = (this.#scale = width / length);
    const place = ([start, end]) => ({ left: `${(start - axis.start) * scale}px`, width: `${(end - start) * scale}px` });
    const lanes = [...this.#soundLanes(), ...(turn.words.length ? this.#wordLanes(place) : this.#cueLanes(place))];
    const ends = turn.words.length
      ? turn.words.filter((word) => holds(word.boundary)).map((word) => axis.stretches.get(word.edge)[1])
      : turn.cues.filter((cue) => cue.type === "boundary" && holds(cue.score)).map((cue) => cue.time);
    const focused = this.#lanes.contains(document.activeElement);
    this.#lanes.style.width = `${width}px`;
    put(this.#labels, lanes.map(({ kind, label }) => html("div", { class: kind }, label)));
    put(
      this.#lanes,
      ends.map((end) => html("div", { class: "cut", style: place([end, end]) })),
      lanes.map(({ kind, content, attributes }) => html("div", { class: ["lane", kind], ...attributes }, content)),
      this.#cursor,
    );
    this.#select(this.#selected, { focus: focused });
  }

  #soundLanes() {
    const { turn, axis, buffer } = this.#shown;
    if (!axis.timed) return [];
    const onclick = ({ clientX }) => this.play(axis.start + (clientX - this.#lanes.getBoundingClientRect().left) / this.#scale);
    const range = turn.contour && pitchRange(turn.contour);
    const hertz = (value) => html("small", {}, `${Math.round(value)} Hz`);
    return [
      { kind: "ruler", content: ruler(axis, this.#scale), attributes: { "aria-hidden": "true" } },
      buffer && { kind: "wave", label: "Sound", content: this.#wave, attributes: { onclick } },
      range && {
        kind: "pitch",
        label: [hertz(range[1]), "Pitch", hertz(range[0])],
        content: pitchPlot(turn.contour, range, axis, this.#scale),
        attributes: { onclick },
      },
    ].filter(Boolean);
  }

  #wordLanes(place) {
    const { turn, axis, flips, rivals } = this.#shown;
    const each = (make) => turn.words.map((word, index) => make(word, axis.stretches.get(word.edge), index));
    const cells = (make, name, ...others) =>
      each((word, stretch, index) => {
        const flipped = [name, ...others].some((score) => flips.at(stretch, score) !== undefined);
        return make(word, place(stretch), flipped, () => {
          this.#select(index);
          this.flip(name);
        });
      });
    this.#buttons = each((word, stretch, index) =>
      wordButton(word, place(stretch), () => {
        this.#select(index);
        this.play(...stretch);
      }),
    );
    const toolbar = { role: "toolbar", "aria-label": "Words", "aria-describedby": "keys", lang: turn.language };
    const scored = turn.words[0].boundary !== null;
    const rival = (edge) => rivalMark(edge, place(axis.stretches.get(edge.id)), () => this.play(...axis.stretches.get(edge.id)));
    return [
      scored && { kind: "accents", label: "Accent", content: cells(accentCell, "accent") },
      { kind: "words", label: "Words", content: this.#buttons, attributes: toolbar },
      scored && { kind: "boundaries", label: "Boundary", content: cells(boundaryCell, "boundary", "mood") },
      ...rivals.map((row, index) => ({
        kind: "rivals",
        label: index === 0 && "Rivals",
        content: row.map(rival),
        attributes: { role: "group", "aria-label": "Other words in the graph", lang: turn.language },
      })),
    ].filter(Boolean);
  }

  #cueLanes(place) {
    const marks = (...types) => this.#shown.turn.cues.filter((cue) => types.includes(cue.type)).map((cue) => cueMark(cue, place));
    this.#buttons = [];
    return [
      { kind: "accents", label: "Accent", content: marks("accent", "focus") },
      { kind: "boundaries", label: "Boundary", content: marks("boundary") },
    ];
  }

  #follow(time) {
    const [button, playing] = [byId("play"), time !== null];
    if (button.classList.contains("on") !== playing) put(button, playing ? "Stop" : "Play").classList.toggle("on");
    this.#cursor.hidden = !playing || !this.#shown.axis.timed;
    if (this.#cursor.hidden) return;
    const x = (time - this.#shown.axis.start) * this.#scale;
    this.#cursor.style.left = `${x}px`;
    const { scrollLeft, clientWidth } = this.#scroller;
    if (x < scrollLeft || x > scrollLeft + clientWidth) this.#scroller.scrollLeft = x - clientWidth / 8;
  }
}
