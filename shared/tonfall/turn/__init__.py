"""The Turn and its layers, the error, and walks over the word graph. docs/turn.md describes the fields."""

from tonfall.turn._dag import NO_EDGE, BestPaths, CycleError, Dag
from tonfall.turn._document import (
    Contour,
    Marks,
    Notice,
    Options,
    Progress,
    Recogniser,
    Sound,
    StageName,
    Turn,
    Voice,
)
from tonfall.turn._errors import TonfallError
from tonfall.turn._layers.dialogue import Grain, Interval, PartOfDay, Segment, Time
from tonfall.turn._layers.graph import Edge, Graph, Mood, MoodName, Node, Note, Phone, Word
from tonfall.turn._layers.meaning import (
    Condition,
    Decision,
    Engine,
    Presupposition,
    Referent,
    Semantics,
    Translation,
)
from tonfall.turn._layers.memory import Act, Choice, Clarification, Doubt, Memory, Proposal, Reason, Stance
from tonfall.turn._layers.signal import Cue
from tonfall.turn._layers.syntax import Alternative, Clause, Parse, Tree
from tonfall.turn._loading import load_turn
from tonfall.turn._paths import best_paths, best_words, words_on

__all__ = [
    "NO_EDGE",
    "Act",
    "Alternative",
    "BestPaths",
    "Choice",
    "Clarification",
    "Clause",
    "Condition",
    "Contour",
    "Cue",
    "CycleError",
    "Dag",
    "Decision",
    "Doubt",
    "Edge",
    "Engine",
    "Grain",
    "Graph",
    "Interval",
    "Marks",
    "Memory",
    "Mood",
    "MoodName",
    "Node",
    "Note",
    "Notice",
    "Options",
    "Parse",
    "PartOfDay",
    "Phone",
    "Presupposition",
    "Progress",
    "Proposal",
    "Reason",
    "Recogniser",
    "Referent",
    "Segment",
    "Semantics",
    "Sound",
    "StageName",
    "Stance",
    "Time",
    "TonfallError",
    "Translation",
    "Tree",
    "Turn",
    "Voice",
    "Word",
    "best_paths",
    "best_words",
    "load_turn",
    "words_on",
]
