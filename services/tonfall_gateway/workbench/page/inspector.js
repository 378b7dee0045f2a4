// The selected word's scores, as buttons that flip them.

import { byId, html, put } from "./dom.js";
import { MOODS, holds, likeliestMood, percent } from "./scores.js";

export function setUpInspector({ onToggle, onMood }) {
  for (const name of ["accent", "boundary"]) byId(`flip-${name}`).onclick = () => onToggle(name);
  const button = (mood) =>
    html("button", { type: "button", id: `flip-${mood}`, class: "toggle boundary", onclick: () => onMood(mood) }, mood, " ", html("small"));
  put(byId("moods"), MOODS.map(button));
}

export function inspect(word) {
  byId("inspector").hidden = !word?.mood;
  if (!word?.mood) return;
  const show = (name, score, pressed) => {
    byId(`flip-${name}`).setAttribute("aria-pressed", pressed);
    put(byId(`flip-${name}`).lastChild, percent(score));
  };
  put(byId("selected"), word.normal);
  for (const name of ["accent", "boundary"]) show(name, word[name], holds(word[name]));
  for (const mood of MOODS) show(mood, word.mood[mood], holds(word.boundary) && mood === likeliestMood(word));
}
