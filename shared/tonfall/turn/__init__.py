"""The Turn and its layers, one module for each stage's share."""

from tonfall.turn._document import (
    LANGUAGES,
    STAGES,
    Language,
    Notice,
    Options,
    Sound,
    StageName,
    Status,
    Turn,
    load_turn,
    new_id,
)
from tonfall.turn._layers.dialogue import Segment
from tonfall.turn._layers.graph import Edge, Graph, Hypothesis, Mood, MoodName, Node, Word
from tonfall.turn._layers.meaning import Semantics, Translation
from tonfall.turn._layers.memory import Clarification, Memory, Proposal
from tonfall.turn._layers.signal import Cue
from tonfall.turn._layers.syntax import Clause, Parse, Tree

__all__ = [
    "LANGUAGES",
    "STAGES",
    "Clarification",
    "Clause",
    "Cue",
    "Edge",
    "Graph",
    "Hypothesis",
    "Language",
    "Memory",
    "Mood",
    "MoodName",
    "Node",
    "Notice",
    "Options",
    "Parse",
    "Proposal",
    "Segment",
    "Semantics",
    "Sound",
    "StageName",
    "Status",
    "Translation",
    "Tree",
    "Turn",
    "Word",
    "load_turn",
    "new_id",
]
