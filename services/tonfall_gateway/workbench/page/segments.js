// Each segment, with its act, times, translation, tree and meaning.

import { byId, html, put } from "./dom.js";
import { meaningView } from "./drs.js";
import { percent } from "./scores.js";
import { timeInWords } from "./times.js";
import { parseView } from "./tree.js";

const MOST_UNFOLDED = 3; // segments; in a longer turn, trees and boxes are drawn when asked for
const ENGINES = {
  deep: "from the meaning",
  shallow: "shallow, piece by piece",
  neural: "by the neural model",
  none: "not translated",
};
const folds = new Map(); // what the user opened or closed holds for the next result too

function fold(name, unfolded, make) {
  const body = html("div");
  const onclick = () => folds.set(name, !details.open);
  const fill = () => details.open && !body.hasChildNodes() && put(body, make());
  const details = html("details", { ontoggle: fill }, html("summary", { onclick }, name), body);
  details.open = folds.get(name) ?? unfolded;
  fill();
  return details;
}

function withEmphasis({ text, emphasis }) {
  const letters = [...text]; // the offsets count code points
  const piece = (from, to) => letters.slice(from, to).join("");
  const marked = emphasis.map(([from, to], place) => [piece(emphasis[place - 1]?.[1] ?? 0, from), html("b", {}, piece(from, to))]);
  return [marked, piece(emphasis.at(-1)?.[1] ?? 0)];
}

export const actChip = ({ act, act_probability: score }) =>
  html("li", { class: "chip act", title: "Dialogue act" }, act.replaceAll("_", " "), score ? html("small", {}, percent(score)) : null);

function card(segment, turn) {
  const { span, text, mood, times, translation, semantics } = segment;
  const clauses = turn.clauses.filter((clause) => span[0] <= clause.span[0] && clause.span[1] <= span[1]);
  const unfolded = turn.segments.length <= MOST_UNFOLDED;
  const chips = [
    actChip(segment),
    segment.act_class && html("li", { class: "chip", title: "Act class" }, `class: ${segment.act_class}`),
    html("li", { class: "chip", title: "Mood" }, mood),
    times.map((time) => html("li", { class: "chip", title: "Time" }, timeInWords(time))),
  ];
  const trees = () => html("div", { class: "trees" }, clauses.map((clause) => parseView(clause, turn.words)));
  const engine = translation && html("small", {}, translation.plugin ?? ENGINES[translation.engine] ?? translation.engine);
  return html(
    "article",
    { class: "card segment" },
    html("header", {}, html("h2", { lang: turn.language }, text), html("ul", { class: "chips" }, chips)),
    translation && html("p", { class: "translation" }, html("span", {}, withEmphasis(translation)), " ", engine),
    clauses.length > 0 && fold("Tree", unfolded, trees),
    semantics && fold("Meaning (DRS)", unfolded, () => meaningView(semantics, turn.words)),
  );
}

export function showSegments(turn) {
  const none = html("p", { class: "card hint" }, turn.words.length ? "This turn has no segments." : "Acts, trees and a translation need words.");
  put(byId("segments"), turn.segments.length ? turn.segments.map((segment) => card(segment, turn)) : none);
}
