// The turn's text with its accents, its translation, and what a flip has changed.

import { html } from "./dom.js";
import { holds } from "./scores.js";

const LONG = 30; // words; more are set smaller, and scroll
const INVITATION = "Flip an accent, a boundary or a mood below, and see what changes.";

/** The text has one token for each word, unless a word holds a space. */
function withAccents({ text, words }) {
  const tokens = text.split(" ");
  if (tokens.length !== words.length) return text;
  return tokens.map((token, place) => [place > 0 && " ", holds(words[place].accent) ? html("b", {}, token) : token]);
}

function withChanges(text, before) {
  const known = new Set(before.split(" "));
  return text.split(" ").map((token, place) => [place > 0 && " ", known.has(token) ? token : html("mark", {}, token)]);
}

/** `heard` is the Turn before any flip. */
export function headline(turn, heard) {
  if (!turn.words.length) {
    if (!turn.cues.length) return html("p", { class: "spoken" }, "No words were found.");
    const legend = html("p", { class: "hint" }, "A dot is an accent, and a ring is its phrase’s focus.");
    return [html("p", { class: "spoken" }, "Accents and boundaries, from the sound alone."), legend];
  }
  const text = turn.text ?? turn.words.map((word) => word.normal).join(" ");
  const translated = turn.translation && turn.language !== "en";
  const long = heard.words.length > LONG && "long";
  const result = translated ? "translation" : "text";
  const outcome = turn[result] === heard[result] ? `The ${result} stays the same.` : ["Before the flip: ", html("q", {}, heard[result])];
  return [
    html("p", { id: "spoken", class: ["spoken", long], lang: turn.language }, withAccents({ text, words: turn.words })),
    translated && html("p", { id: "translation", class: ["translation", long] }, withChanges(turn.translation, heard.translation ?? "")),
    // Always one line here, so that the timeline does not move under the pointer at a flip.
    turn.words[0].mood && html("p", { id: "before", class: "hint" }, turn === heard ? INVITATION : outcome),
  ];
}

export function facts({ evidence, timings }) {
  const milliseconds = Math.round(1000 * Object.values(timings).reduce((sum, seconds) => sum + seconds, 0));
  const sources = evidence.map((source) => (source === "given" ? "given scores" : source));
  return (sources.length ? `Scored from ${new Intl.ListFormat("en-GB").format(sources)} · ` : "") + `${milliseconds}\u00a0ms`;
}
