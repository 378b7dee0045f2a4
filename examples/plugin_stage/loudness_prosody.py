"""A plug-in prosody stage: loud words are accented, and long pauses are boundaries.

It uses Tonfall's public names alone. While it is installed, it takes the place of Tonfall's own stage:

    pip install ./examples/plugin_stage
    pip uninstall loudness-prosody
"""

import math
import statistics

import numpy as np

from tonfall.stage import Attachments, Samples, Stage, punctuate, read_audio, require, to_samples
from tonfall.turn import Edge, Graph, Mood, Turn, best_paths, best_words

PAUSE = 0.3  # seconds
MOOD = Mood(statement=0.7, question=0.1, continuation=0.2)


def process(turn: Turn, attachments: Attachments) -> Turn:
    require(turn, "ingest", present=turn.graph is not None)
    assert turn.graph is not None
    levels: dict[int, float] = {}
    if attachments.audio is not None:
        samples = read_audio(attachments.audio, attachments.audio_name)
        levels = word_levels(turn.graph, samples, turn.sound.start if turn.sound else 0.0)
    usual = statistics.median(levels.values()) if levels else 0.0
    following = next_words(turn.graph)

    def scored(edge: Edge) -> Edge:
        after = following.get(edge.target)
        closes = after is None or (after.start or 0) - (edge.end or math.inf) >= PAUSE
        scores = {
            "boundary": 0.9 if closes else 0.05,
            "accent": 1 / (1 + math.exp((usual - levels.get(edge.id, usual)) / 3)),
            "mood": MOOD,
            "level": levels.get(edge.id),  # a field of its own, which the later stages keep
        }
        return edge.model_copy(update=scores)

    # Every word edge is scored, since the syntax stage may choose another path.
    edges = [scored(edge) if edge.kind == "word" else edge for edge in turn.graph.edges]
    graph = turn.graph.model_copy(update={"edges": edges})
    words = [word.model_copy(update={"level": levels.get(word.edge)}) for word in best_words(graph)]
    evidence = ["times", "sound"] if levels else ["times"]
    text = punctuate(words, marks=turn.marks)
    return turn.model_copy(update={"graph": graph, "words": words, "text": text, "evidence": evidence})


def word_levels(graph: Graph, samples: Samples, origin: float) -> dict[int, float]:
    """In dB, by the edge's `id`. `origin` is the time of the first sample."""
    levels = {}
    for edge in graph.edges:
        if edge.kind == "word" and edge.start is not None and edge.end is not None:
            word = samples[max(0, to_samples(edge.start - origin)) : max(0, to_samples(edge.end - origin))]
            if len(word):
                levels[edge.id] = round(10 * math.log10(float(np.mean(word**2)) + 1e-10), 1)
    return levels


def next_words(graph: Graph) -> dict[int, Edge]:
    """By a node's `id`: the first word on the best way on from it, if there is one."""
    paths, found = best_paths(graph), dict[int, Edge]()
    for place in reversed(paths.dag.order[:-1]):
        edge = graph.edges[paths.out_of[place]]
        if word := edge if edge.kind == "word" else found.get(edge.target):
            found[edge.source] = word
    return found


stage = Stage(process, reads_files=True)
