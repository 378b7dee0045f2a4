// Reading a word's soft scores as the decisions that the page shows.

export const MARKS = { statement: ".", question: "?", continuation: "," };
export const MOODS = Object.keys(MARKS);

export const holds = (score) => score >= 0.5;
export const percent = (score) => `${Math.round(score * 100)}%`;

export function likeliestMood({ mood }) {
  if (!mood) return "statement";
  if (mood.continuation > 0.5) return "continuation";
  return mood.question > mood.statement ? "question" : "statement";
}

/** `name` is accent, boundary or mood. */
export const decision = (word, name) => (name === "mood" ? likeliestMood(word) : holds(word[name]));

export function describe(word) {
  const boundary = holds(word.boundary) && `boundary, ${likeliestMood(word)}`;
  return [word.normal, holds(word.accent) && "accented", boundary].filter(Boolean).join(", ");
}
