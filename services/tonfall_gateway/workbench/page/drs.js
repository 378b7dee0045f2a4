// A segment's meaning, as the boxes of a discourse representation structure.

import { html } from "./dom.js";
import { percent } from "./scores.js";

const inOneLine = (items) => (items.length ? [items.join(", ")] : []);

function referent({ id, kind, features }) {
  const title = Object.entries(features).map((pair) => pair.join("=")).join(" ");
  return html("span", { title }, id, " ", html("small", {}, kind));
}

function condition({ predicate, reading, arguments: about, scope }) {
  return html("li", {}, predicate, reading && html("b", {}, `/${reading}`), `(${about.join(", ")})`, scope && `: ${scope}`);
}

function box(label, { referents, conditions }) {
  const own = referents.filter((item) => item.box === label);
  return html(
    "div",
    { class: "box" },
    html("p", {}, html("strong", {}, label), own.map(referent)),
    html("ul", {}, conditions.filter((item) => item.box === label).map(condition)),
  );
}

export function meaningView(semantics, words) {
  const quoted = (first, end = first + 1) => `“${words.slice(first, end).map((word) => word.normal).join(" ")}”`;
  const decided = ({ reading, probability, runner_up: other, kind, word, rival }) => [
    html("b", {}, reading),
    ` (${percent(probability)}${other ? `, else ${other}` : ""}), by the ${kind} of ${quoted(word)}`,
    rival !== null && ` against ${quoted(rival)}`,
  ];
  const notes = {
    "Prosody decided": semantics.decisions.map(decided),
    Presupposed: inOneLine(semantics.presuppositions.map(({ kind, about }) => `${kind}(${about})`)),
    Scope: inOneLine(semantics.constraints.map((pair) => pair.join("\u00a0≤\u00a0"))),
    "No meaning for": semantics.gaps.map((span) => quoted(...span)),
  };
  const labels = new Set([...semantics.conditions, ...semantics.referents].map((item) => item.box));
  const note = ([name, items]) => items.length > 0 && [html("dt", {}, name), items.map((item) => html("dd", {}, item))];
  return [
    html("div", { class: "boxes" }, [...labels].map((label) => box(label, semantics))),
    html("dl", { class: "notes" }, Object.entries(notes).map(note)),
  ];
}
