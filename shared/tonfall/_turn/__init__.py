"""The Turn and its layers, one module for each stage's share."""

from tonfall._turn.dialogue import Segment
from tonfall._turn.document import (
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
from tonfall._turn.graph import Edge, Graph, Hypothesis, Mood, MoodName, Node, Word
from tonfall._turn.meaning import Semantics, Translation
from tonfall._turn.memory import Clarification, Memory, Proposal
from tonfall._turn.signal import Cue
from tonfall._turn.syntax import Clause, Parse, Tree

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
