// The timeline's lanes for words, their scores and their rivals. `place` gives a stretch's left and width.

import { spokenEdges } from "./axis.js";
import { html } from "./dom.js";
import { MARKS, describe, holds, likeliestMood, percent } from "./scores.js";

const RIVAL_ROWS = 4;

/** The word buttons and the inspector do the same by keyboard, so these stay out of its way. */
const cell = (attributes, mark) => html("div", { "aria-hidden": "true", ...attributes }, mark);

const accentDot = (score) => html("i", { class: ["dot", holds(score) && "on"], style: { "--score": score } });

function boundaryFlag(word) {
  const on = holds(word.boundary);
  return html("i", { class: ["flag", on && "on"], style: { "--score": word.boundary } }, on && MARKS[likeliestMood(word)]);
}

export const wordButton = (word, style, onclick) =>
  html(
    "button",
    {
      type: "button",
      class: ["word", holds(word.accent) && "accented"],
      tabindex: -1,
      title: word.normal,
      "aria-label": describe(word),
      style,
      onclick,
    },
    word.normal,
  );

export function accentCell(word, style, flipped, onclick) {
  const title = `Accent on “${word.normal}”: ${percent(word.accent)}. Click to flip it.`;
  return cell({ class: ["cell", flipped && "flipped"], title, style, onclick }, accentDot(word.accent));
}

export function boundaryCell(word, style, flipped, onclick) {
  const title = `Boundary after “${word.normal}”: ${percent(word.boundary)}, ${likeliestMood(word)}. Click to flip it.`;
  return cell({ class: ["cell", flipped && "flipped"], title, style, onclick }, boundaryFlag(word));
}

/** An accent, a focus or a boundary that was found without words. */
export function cueMark(cue, place) {
  const boundary = cue.type === "boundary";
  const what = boundary ? `boundary, ${likeliestMood(cue)}` : cue.type;
  const label = `${what} at ${cue.time.toFixed(2)} s: ${percent(cue.score)}`;
  const mark = boundary ? boundaryFlag({ boundary: cue.score, mood: cue.mood }) : accentDot(cue.score);
  const style = place([cue.time, cue.time]);
  return html("span", { class: ["cue", cue.type], role: "img", "aria-label": label, title: label, style }, mark);
}

/** The likeliest words off the chosen path that fit into a few rows. A word is shown once in each place. */
export function rivalsOf(turn, { stretches }) {
  const chosen = new Set(turn.words.map((word) => word.edge));
  const spoken = spokenEdges(turn);
  const overlap = (one, other) => {
    const [[start, end], [from, to]] = [stretches.get(one.id), stretches.get(other.id)];
    return start < to && from < end;
  };
  const seen = Map.groupBy(spoken.filter((edge) => chosen.has(edge.id)), (edge) => edge.normal);
  const rows = [];
  for (const edge of spoken.filter(({ id }) => !chosen.has(id)).sort((a, b) => b.posterior - a.posterior)) {
    const alike = seen.get(edge.normal) ?? [];
    if (alike.some((other) => overlap(edge, other))) continue;
    const free = rows.find((row) => !row.some((other) => overlap(edge, other)));
    if (free) free.push(edge);
    else if (rows.length < RIVAL_ROWS) rows.push([edge]);
    seen.set(edge.normal, [...alike, edge]);
  }
  return rows;
}

export function rivalMark(edge, style, onclick) {
  const share = edge.posterior < 0.005 ? "<1%" : percent(edge.posterior);
  const title = `${edge.normal}: posterior ${edge.posterior.toPrecision(2)}`;
  return html("span", { class: "rival", title, style, onclick }, html("span", {}, edge.normal), html("small", {}, share));
}
