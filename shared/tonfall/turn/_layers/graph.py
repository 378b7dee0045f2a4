"""The layers of ingest and prosody: the word graph, and the words on the chosen path."""

from typing import Literal, Self

from pydantic import Field, model_validator

from tonfall.turn._dag import CycleError, Dag
from tonfall.turn._layers.base import Layer, Probability, Seconds, is_absent

MoodName = Literal["statement", "question", "continuation"]


class Mood(Layer):
    """How a unit ends, if it ends after this word. The three sum to 1."""

    statement: Probability
    question: Probability
    continuation: Probability


class Hypothesis(Layer):
    """What an edge and a word on the chosen path have in common."""

    word: str
    """As the input had it, less attached punctuation."""
    normal: str | None = None
    """The standard spelling, with its capitals."""
    term: bool | None = Field(None, exclude_if=is_absent)
    """True if `normal` is spelt as in the request's `vocabulary`. No later stage changes it."""
    mark: str | None = None
    """The punctuation that followed the word in the input, if any."""
    verbatim: str | None = Field(None, exclude_if=is_absent)
    """The input's own characters for the word, where they are not just `word` and `mark`: with an opening
    quote, an abbreviation's dot, signs that stand beside it, and any white space other than one space.
    On a `nonword` edge: the text of a note."""
    start: Seconds | None = None
    end: Seconds | None = None
    boundary: Probability | None = None
    """P(a clause or phrase ends after this word)."""
    accent: Probability | None = None
    """P(this word is accented)."""
    emphasis: float | None = Field(None, exclude_if=is_absent)
    """How far the sound raises the odds of an accent over what the words alone give, in standard deviations
    from the turn's mean. Only where the sound was used."""
    mood: Mood | None = None
    punctuation: str | None = Field(None, exclude_if=is_absent)
    """The mark that the prosody stage chose to write after this word: `,`, `.`, `?` or the empty string.
    Without it, the mark follows from `boundary` and `mood`, or under `marks=keep` from the input."""


class Node(Layer):
    """A point between words."""

    id: int
    time: Seconds | None = None


class Phone(Layer):
    """A speech sound of a word, in the input's own alphabet."""

    phone: str
    start: Seconds
    end: Seconds


class Edge(Hypothesis):
    """One word hypothesis, or a stretch without a word."""

    id: int
    source: int = Field(alias="from")
    target: int = Field(alias="to")
    kind: Literal["word", "nonword"] = "word"
    """Silence, noise and sentence markers are `nonword`. They get no prosodic scores."""
    acoustic: float | None = None
    """The recogniser's acoustic log likelihood, in natural logarithms."""
    lm: float | None = None
    """The recogniser's language-model log probability, in natural logarithms, unscaled."""
    confidence: float | None = None
    """The recogniser's own confidence in the word, on its own scale."""
    phones: list[Phone] | None = None
    """Where the input has their times."""
    posterior: Probability = 1.0
    """P(the spoken path uses this edge), among the paths of this graph."""

    @property
    def spelling(self) -> str:
        return self.normal or self.word


class Word(Hypothesis):
    """A word on the chosen path."""

    normal: str
    """The standard spelling, with its capitals."""
    edge: int
    """The `id` of its edge in the graph."""


class Note(Layer):
    """What a transcript remarks, and nobody said: a noise, a pause, an event."""

    text: str
    """As the file had it, with its brackets."""
    place: int = Field(ge=0)
    """How many of the Turn's `words` stand before it."""
    start: Seconds | None = None
    end: Seconds | None = None


class Graph(Layer):
    """An acyclic word graph with one start and one end. Every edge lies on a path between them."""

    nodes: list[Node] = Field(min_length=2)
    edges: list[Edge] = Field(min_length=1)

    def dag(self) -> Dag:
        """The bare structure, with nodes and edges numbered by their places in the lists."""
        place = {node.id: number for number, node in enumerate(self.nodes)}
        sources = [place[edge.source] for edge in self.edges]
        return Dag(len(self.nodes), sources, [place[edge.target] for edge in self.edges])

    @model_validator(mode="after")
    def _check_structure(self) -> Self:
        nodes = {node.id for node in self.nodes}
        if len(nodes) < len(self.nodes) or len({edge.id for edge in self.edges}) < len(self.edges):
            raise ValueError("two nodes or two edges have the same id")
        for edge in self.edges:
            if missing := {edge.source, edge.target} - nodes:
                raise ValueError(f"edge {edge.id} names node {min(missing)}, which is not in `nodes`")
            if edge.start is not None and edge.end is not None and edge.end < edge.start:
                raise ValueError(f"edge {edge.id} ends before it starts")
        try:
            dag = self.dag()
        except CycleError as cycle:
            raise ValueError(f"the graph has a cycle through edge {self.edges[cycle.edge].id}") from None
        starts, ends = dag.incoming.count([]), dag.outgoing.count([])
        if (starts, ends) != (1, 1):
            raise ValueError(f"the graph needs one start and one end, and has {starts} and {ends}")
        return self
