// A clause's parse, drawn as a tree.

import { html, put, svg, textWidth } from "./dom.js";

const LEVEL = 50; // pixels from a node to its children
const GAP = 10;

/** A clitic shares its host's word, and is shown by its lemma. */
function leafText({ span, lemma }, words, shown) {
  if (shown.has(span[0]) && lemma) return `(${lemma})`;
  shown.add(span[0]);
  return words.slice(...span).map((word) => word.normal).join(" ");
}

/** Each node with the width that it needs, and how many levels it has. */
function measured(node, words, shown = new Set()) {
  const children = node.children.map((child) => measured(child, words, shown));
  const text = children.length ? "" : leafText(node, words, shown);
  const own = GAP + Math.max(textWidth(node.category, 13), 0.92 * textWidth(node.function ?? "", 10), textWidth(text, 13));
  const below = children.reduce((sum, child) => sum + child.width, 0);
  const levels = 1 + Math.max(0, ...children.map((child) => child.levels));
  return { node, text, children, below, levels, width: Math.max(own, below) };
}

/** Adds the node's shapes, and returns its x. The words all stand on the `floor`. */
function draw({ node, text, children, below, width }, left, y, floor, shapes) {
  let next = left + (width - below) / 2;
  const feet = children.map((child) => draw(child, (next += child.width) - child.width, y + LEVEL, floor, shapes));
  const x = feet.length ? (feet[0] + feet.at(-1)) / 2 : left + width / 2;
  const features = Object.entries(node.features).map((pair) => pair.join("="));
  shapes.push(
    feet.map((foot) => svg("path", { d: `M${x} ${y + 5}C${x} ${y + 20} ${foot} ${y + 10} ${foot} ${y + LEVEL - 25}` })),
    node.function && svg("text", { x, y: y - 14, class: "function" }, node.function),
    svg("text", { x, y, class: "category" }, svg("title", {}, [node.lemma, ...features].join(" ").trim()), node.category),
    text && [svg("path", { d: `M${x} ${y + 5}V${floor - 14}`, class: "stem" }), svg("text", { x, y: floor, class: "leaf" }, text)],
  );
  return x;
}

function bracketed({ node, text, children }) {
  return `${node.category} (${text || children.map(bracketed).join(", ")})`;
}

function picture(tree, words) {
  const [root, shapes] = [measured(tree, words), []];
  const top = tree.function ? 26 : 14;
  const floor = top + (root.levels - 1) * LEVEL + 28;
  draw(root, 0, top, floor, shapes);
  const style = { width: `${root.width}px`, "min-width": `${0.8 * root.width}px` };
  return svg("svg", { class: "tree", viewBox: `0 0 ${root.width} ${floor + 6}`, style, role: "img", "aria-label": bracketed(root) }, shapes);
}

export function parseView({ parse }, words) {
  if (!parse.tree) return html("p", { class: "hint" }, "The grammar has no parse for these words.");
  const readings = [{ tree: parse.tree }, ...parse.alternatives];
  const frame = html("div", { class: "frame", tabindex: 0, role: "group", "aria-label": "Tree" }, picture(parse.tree, words));
  const onchange = ({ target }) => put(frame, picture(readings[target.selectedIndex].tree, words));
  const option = (reading, place) => html("option", {}, `Reading ${place + 1} of ${parse.readings}`);
  return html(
    "figure",
    {},
    parse.status === "partial" && html("p", { class: "hint" }, "A partial parse: only these fragments fit the grammar."),
    frame,
    readings.length > 1 && html("select", { class: "readings", "aria-label": "Reading", onchange }, readings.map(option)),
  );
}
