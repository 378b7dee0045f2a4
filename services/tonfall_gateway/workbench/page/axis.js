// Where a Turn's edges lie on the page's axis: in seconds, or in letters if the words have no times.

const PADDING = 3; // letters' room around an untimed word

function byLetters({ nodes, edges }) {
  const places = new Map(nodes.map((node) => [node.id, 0]));
  // Ingest sorts the edges so that each comes after all that lead to it.
  for (const edge of edges) {
    const length = edge.kind === "word" ? (edge.normal ?? edge.word).length + PADDING : 0;
    places.set(edge.to, Math.max(places.get(edge.to), places.get(edge.from) + length));
  }
  return (edge) => [places.get(edge.from), places.get(edge.to)];
}

/** A Turn from the sound alone has no graph. */
export const spokenEdges = ({ graph }) => graph?.edges.filter((edge) => edge.kind === "word") ?? [];

/** `stretches` has each word edge's start and end, by its id. */
export function axisOf(turn) {
  const spoken = spokenEdges(turn);
  const timed = spoken.every((edge) => edge.start !== null && edge.end !== null);
  const stretchOf = timed ? (edge) => [edge.start, edge.end] : byLetters(turn.graph);
  const stretches = new Map(spoken.map((edge) => [edge.id, stretchOf(edge)]));
  const all = [...stretches.values(), ...(timed && turn.sound ? [[turn.sound.start, turn.sound.end]] : [])];
  const start = all.reduce((least, [from]) => Math.min(least, from), all[0]?.[0] ?? 0);
  const end = all.reduce((most, [, to]) => Math.max(most, to), start + 0.1);
  return { timed, start, end, stretches };
}
