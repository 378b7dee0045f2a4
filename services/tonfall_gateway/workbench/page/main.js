// Puts the page together, and holds its state: the dialogue, the open turn, and that turn's flips.

import { analyse, analyseFile, finished } from "./api.js";
import { Dialogue } from "./dialogue.js";
import { byId, html, put } from "./dom.js";
import { showDownloads } from "./downloads.js";
import { clipFiles, exampleButtons } from "./examples.js";
import { Flips } from "./flips.js";
import { Form } from "./form.js";
import { facts, headline } from "./headline.js";
import { inspect, setUpInspector } from "./inspector.js";
import { Live } from "./live.js";
import { clearError, sentence, showError, showStatus } from "./notices.js";
import { decode } from "./player.js";
import { showSegments } from "./segments.js";
import { Timeline } from "./timeline.js";

let dialogue = new Dialogue();
let current = null; // the open entry of the dialogue, whether its sound plays, and its flips: `wanted` and `shown`
let running = null;
let submitting = false;

const form = new Form(submit);
const timeline = new Timeline({ onSelect: () => inspect(timeline.selection?.word), onFlip: flip });
const live = new Live(expectStream);

/** Runs one task at a time: a new one cancels the one before. `remedy` may offer a button for an error. */
async function run(status, task, remedy = () => null) {
  running?.abort();
  const own = (running = new AbortController());
  clearError();
  showStatus(status);
  try {
    await task(own.signal);
  } catch (error) {
    if (!own.signal.aborted) showError(error, remedy(error));
  } finally {
    if (own === running) showStatus();
  }
}

async function take(joined, turns, audio, signal) {
  dialogue = joined;
  form.answer(turns.at(-1).speaker);
  await open(dialogue.add(turns, audio), signal);
}

async function join(joined, fields, signal) {
  const turns = await analyseFile({ ...fields, dialogue: joined.id, contour: true }, signal);
  await take(joined, turns, fields.audio, signal);
  byId("stage").scrollIntoView({ block: "nearest" });
}

function expectStream({ demo }) {
  const joined = demo ? new Dialogue() : dialogue;
  const onTurn = (streamed, audio) =>
    run("Drawing the turn …", async (signal) => {
      const turn = await finished("v1/turns", streamed, signal);
      // A stream's Turn has no contour. Where its sound gives none either, the turn is shown without.
      const measured = await analyse({ audio, recogniser: "none", contour: true, stop_after: "prosody" }, signal).catch(() => null);
      await take(joined, [{ ...turn, contour: measured?.contour }], audio, signal);
    });
  timeline.stop();
  return { dialogue: joined.id, speaker: demo ? "A" : form.speaker, onTurn };
}

async function submit(fields) {
  if (submitting) return; // a second press would put the turn into the dialogue twice
  const soundAlone = !fields.text && !fields.lattice && fields.recogniser !== "none";
  const onclick = () => submit({ ...fields, recogniser: "none" });
  const remedy = ({ code }) =>
    soundAlone && ["no_words", "bad_setup"].includes(code) && html("button", { onclick }, "Analyse the sound alone");
  submitting = true;
  await run("Analysing …", (signal) => join(dialogue, fields, signal), remedy);
  submitting = false;
}

function pick(name) {
  return run("Analysing …", async (signal) => {
    await join(new Dialogue(), { ...(await clipFiles(name, signal)), speaker: "A" }, signal);
    markExample(name);
    timeline.focus();
    timeline.play();
  });
}

function markExample(name) {
  for (const button of byId("examples").children) button.setAttribute("aria-current", button.dataset.clip === name);
}

async function open(entry, signal) {
  if (entry.turn.error && !entry.turn.graph) {
    showDialogue();
    throw new Error(entry.turn.error.message);
  }
  const buffer = entry.audio ? await decode(entry.audio) : null;
  signal.throwIfAborted();
  const flips = new Flips(entry.turn);
  current = { entry, mute: Boolean(entry.audio && !buffer), wanted: flips, shown: flips };
  [byId("welcome").hidden, byId("result").hidden] = [true, false];
  markExample(null);
  timeline.open(entry.turn, buffer, flips);
  show(entry.turn);
  showDialogue();
}

function flip(name, value) {
  const { stretch } = timeline.selection;
  const flips = current.wanted.with(stretch, name, value);
  // A mood holds only where a unit ends.
  return reanalyse(name === "mood" ? flips.with(stretch, "boundary", true) : flips);
}

function reanalyse(flips) {
  const own = current;
  timeline.expect((own.wanted = flips));
  return run("Analysing with your scores …", async (signal) => {
    try {
      const turn = await flips.analyse(own.entry.audio, signal);
      timeline.update(turn, (own.shown = flips));
      show(turn);
    } finally {
      if (own === current && own.wanted === flips) timeline.expect((own.wanted = own.shown));
    }
  });
}

function show(turn) {
  const heard = current.entry.turn;
  const notice = (kind, ...content) => html("p", { class: ["notice", kind] }, html("span", {}, content));
  put(byId("headline"), headline(turn, heard));
  put(byId("facts"), facts(turn));
  byId("undo").hidden = turn === heard;
  put(
    byId("notices"),
    turn.error && notice("error", "The analysis stopped early. ", sentence(turn.error.message)),
    heard.warnings.filter(({ code }) => code !== "no_words").map(({ message }) => notice("warning", sentence(message))),
    current.mute && notice("warning", "This browser cannot play the sound file, so there is no waveform. Tonfall did read it."),
    turn.clarification && notice("question", "Tonfall would ask back: ", html("i", { lang: turn.language }, turn.clarification.text)),
  );
  showSegments(turn);
  showDownloads(turn);
}

function showDialogue() {
  const onOpen = (entry) =>
    run("Opening …", async (signal) => {
      await open(entry, signal);
      byId("stage").scrollIntoView({ block: "nearest" });
    });
  dialogue.show(current?.entry, { onOpen, onRestart: restart });
}

function restart() {
  running?.abort();
  timeline.stop();
  [dialogue, current] = [new Dialogue(), null];
  [byId("welcome").hidden, byId("result").hidden] = [false, true];
  markExample(null);
  form.answer(null);
  byId("text").focus();
}

function switchView({ target }) {
  for (const view of ["analyse", "live"]) byId(view).hidden = view !== target.value;
  form.stopRecording();
  live.stop();
  clearError();
}

for (const choice of document.getElementsByName("view")) choice.onchange = switchView;
put(byId("examples"), exampleButtons(pick));
setUpInspector({ onToggle: (name) => timeline.flip(name), onMood: (mood) => flip("mood", mood) });
byId("undo").onclick = () => {
  timeline.focus();
  reanalyse(new Flips(current.entry.turn));
};
