// The live view: the microphone or a demo clip goes into a stream, and the events are shown as they come.

import { byId, html, put } from "./dom.js";
import { CLIPS } from "./examples.js";
import { openMicrophone, wavFile } from "./microphone.js";
import { clearError, reporting } from "./notices.js";
import { openClip } from "./clip.js";
import { MARKS, holds, likeliestMood } from "./scores.js";
import { actChip } from "./segments.js";
import { Stream } from "./stream.js";
import { Trace } from "./trace.js";

const LATEST_WORDS = 40;
const LATEST_SEGMENTS = 6;
const CONTROLS = ["listen", "live-language", "live-clip", "perform"];

function wordView(word) {
  const text = word.normal + (word.punctuation ?? (holds(word.boundary) ? MARKS[likeliestMood(word)] : ""));
  return [html(holds(word.accent) ? "b" : "span", { class: !word.final && "unsure" }, text), " "];
}

function segmentView(segment, language) {
  const translation = language !== "en" && segment.translation;
  return html(
    "li",
    {},
    html("span", { lang: language }, segment.text),
    translation && html("span", { class: "translation" }, translation.text),
    html("ul", { class: "chips" }, actChip(segment)),
  );
}

function outlook({ complete, next }) {
  const state = complete ? "The clause could end here." : "The clause is not complete yet.";
  return next.length ? `${state} It may go on with: ${next.slice(0, 8).join(", ")}` : state;
}

/** Clears the view, and gives its trace and the handler for a stream's events. */
function emptyView(rate, language) {
  const [cues, words, segments] = [new Map(), new Map(), new Map()];
  const trace = new Trace(byId("trace"), rate, cues, words);
  put(byId("live-words")).lang = language;
  put(byId("live-segments"));
  const onEvent = (event) => {
    if (event.type === "prefix") put(byId("live-state"), outlook(event));
    else if (event.type === "segment") {
      const [list, view] = [byId("live-segments"), segmentView(event, language)];
      if (segments.has(event.id)) segments.get(event.id).replaceWith(view);
      else list.append(view);
      segments.set(event.id, view);
      if (list.children.length > LATEST_SEGMENTS) list.firstChild.remove();
    } else if (event.type === "word") {
      if (event.word) words.set(event.id, { ...event, normal: event.normal ?? event.word });
      else words.delete(event.id);
      put(byId("live-words"), [...words.values()].sort((a, b) => a.id - b.id).slice(-LATEST_WORDS).map(wordView));
    } else if (["accent", "boundary", "focus"].includes(event.type)) cues.set(`${event.type} ${event.id}`, event);
    trace.redraw();
  };
  return { trace, onEvent };
}

export class Live {
  #stop = null;

  /** `onStart({demo})` gives the stream's `dialogue` and `speaker`, and `onTurn(turn, audio)` for its end. */
  constructor(onStart) {
    this.onStart = onStart;
    put(byId("live-clip"), Object.entries(CLIPS).map(([value, { words }]) => html("option", { value }, words)));
    this.#offer("listen", () => {
      const language = byId("live-language").value;
      return { open: openMicrophone, language, recogniser: language === "en" ? "pocketsphinx" : "none" };
    });
    this.#offer("perform", () => ({ open: () => openClip(byId("live-clip").value), language: "de", demo: true }));
  }

  stop() {
    this.#stop?.();
  }

  /** While its stream runs, the button stops it. */
  #offer(id, plan) {
    const [button, label] = [byId(id), byId(id).textContent];
    const hold = (held) => CONTROLS.forEach((other) => (byId(other).disabled = held && other !== id));
    button.onclick = reporting(async () => {
      if (this.#stop) return this.stop();
      clearError();
      hold(true);
      put(button, "Stop");
      try {
        await this.#run(plan());
      } finally {
        this.#stop = null;
        hold(false);
        put(button, label);
      }
    });
  }

  async #run({ open, demo = false, language, recogniser }) {
    const { onTurn, ...names } = this.onStart({ demo });
    const say = (state) => put(byId("live-state"), state);
    let [stopped, source, stream, blocks] = [false, null, null, []];
    this.#stop = () => (stopped = true);
    try {
      say("Connecting …");
      source = await open();
      if (stopped) return;
      const { trace, onEvent } = emptyView(source.rate, language);
      stream = new Stream({ rate: source.rate, language, recogniser, ...names }, onEvent);
      await stream.ready;
      this.#stop = () => {
        this.#stop = () => {};
        source.close();
        stream.send({ type: "end" });
        say("Finishing …");
      };
      if (stopped) return this.stop();
      say(demo ? "Playing synthetic speech, with its words." : "Listening. Speak, and press Stop at the end.");
      const onBlock = (block) => {
        blocks.push(block);
        stream.send(block);
        trace.add(block);
      };
      source.start(onBlock, ({ word, start, end }) => stream.send({ type: "word", word, start, end }), () => this.stop());
      await stream.closed;
    } finally {
      source?.close();
      say("Stopped.");
    }
    const { turn, error } = await stream.closed;
    if (!turn) throw error;
    say("The stream has ended. Its whole turn is below.");
    await onTurn(turn, wavFile(blocks, source.rate)); // if the stream was cut, the Turn's warning says why
  }
}
