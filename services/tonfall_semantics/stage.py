"""The semantics stage's steps, in order."""

from tonfall._lang.numbers import number_reader
from tonfall.stage import Attachments, Stage, require
from tonfall.turn import Segment, Semantics, Turn
from tonfall_semantics.composition.utterances import add_utterances
from tonfall_semantics.drs import Drs
from tonfall_semantics.lexicon import LANGUAGE, particle_readings, word_class
from tonfall_semantics.parses.corrections import utterance_trees
from tonfall_semantics.parses.joining import joined_clauses
from tonfall_semantics.unparsed import add_spelling, find_gaps, find_repaired, find_spellings


def process(turn: Turn, attachments: Attachments) -> Turn:
    require(turn, "dialogue", present=bool(turn.segments) or not turn.words)
    if turn.language != LANGUAGE:
        return turn
    segments = [
        segment.model_copy(update={"semantics": _interpret(segment, turn)}) for segment in turn.segments
    ]
    return turn.model_copy(update={"segments": segments})


def _interpret(segment: Segment, turn: Turn) -> Semantics:
    words, (first, end) = turn.words, segment.span

    # Set aside the words that need no parse.
    spellings = find_spellings(words, segment.span)
    spelled = {place for span in spellings for place in range(*span)}
    repaired = find_repaired(words, segment.span)

    # Make one tree for each utterance.
    clauses = [clause for clause in turn.clauses if first <= clause.span[0] and clause.span[1] <= end]
    trees = [
        (tree, clause)
        for clause in joined_clauses(clauses, words)
        for tree in utterance_trees(clause, words)
        if not spelled.issuperset(range(*tree.span))
    ]

    # Compose their meanings. Mood decides the force, and accent the particles.
    drs = Drs(words, accents_measured=bool({"sound", "given"} & set(turn.evidence)) or not turn.evidence)
    understood = add_utterances(drs, segment, trees, spelled=spelled, repaired=repaired)
    for span in spellings:
        add_spelling(drs, span)

    # What is left has no meaning.
    drs.semantics.gaps = find_gaps(words, segment.span, understood | spelled | repaired)
    return drs.semantics


stage = Stage(process, warm_up=lambda: (particle_readings(), word_class("modals"), number_reader(LANGUAGE)))
