"""The reading and the focus of a particle, from the accents of the words around it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tonfall._numeric.odds import logit, sigmoid
from tonfall.turn import Decision, Tree
from tonfall_semantics.drs import Drs
from tonfall_semantics.lexicon import Reading, particle_readings, usual_accent, word_class
from tonfall_semantics.parses.trees import child, leaves, lemma

RUNNER_UP_BELOW = 0.75
"""Below this probability, a decision keeps its runner-up."""
_RIVAL_WEIGHT = 0.5  # a focus word is often accented as well as the particle, so its score says less
_RIVAL_FLOOR = -1.0  # log odds; flat speech is no evidence that the particle was stressed
_TEXT_ONLY_WEIGHT = 0.1
_DISTANCE_PENALTY = 0.7  # log odds for each phrase between a particle and its focus
_PROMINENT = 0.7  # log odds above the usual
_TIME_SORTS = ("weekday", "month", "date", "daypart", "clock", "period", "day", "phase")


@dataclass(frozen=True)
class Phrase:
    """A constituent of the particle's clause, and what it refers to."""

    tree: Tree
    referent: str


def _bounded_odds(probability: float) -> float:
    return logit(min(max(probability, 0.01), 0.99))


def _prominence(drs: Drs, place: int, category: str) -> float:
    """Log odds by which a word is more accented than words of its category usually are."""
    accent = drs.words[place].accent
    prominence = 0.0 if accent is None else _bounded_odds(accent) - _bounded_odds(usual_accent(category))
    return prominence if drs.accents_measured else prominence * _TEXT_ONLY_WEIGHT


def _most_prominent(drs: Drs, tree: Tree, particle: Tree) -> tuple[float, int]:
    """The prominence and the place of a phrase's most prominent word."""
    own = [leaf for leaf in leaves(tree) if leaf is not particle]
    # A function word speaks for its phrase only if it is plainly stressed: "erst EINE Sitzung".
    stressed = [leaf for leaf in own if (drs.words[leaf.span[0]].accent or 0) >= 0.5]
    content = [leaf for leaf in own if leaf.category not in ("P", "Det", "Conj") or leaf in stressed] or own
    return max((_prominence(drs, leaf.span[0], leaf.category), leaf.span[0]) for leaf in content)


def prominent_words(drs: Drs, unit: Tree) -> list[int]:
    """An utterance's main accent, and any other that is well above what is usual for its word."""
    prominences = {
        leaf.span[0]: _prominence(
            drs, leaf.span[0], lemma(leaf) if lemma(leaf) in particle_readings() else leaf.category
        )
        for leaf in leaves(unit)
        if drs.accents_measured and (drs.words[leaf.span[0]].accent or 0) >= 0.5
    }
    least = min(max(prominences.values(), default=0), _PROMINENT)
    return [place for place, prominence in prominences.items() if prominence >= least]


def is_time(tree: Tree) -> bool:
    inner = child(tree, "complement") or child(tree, "conjunct")
    return tree.features.get("sort") in _TIME_SORTS or (inner is not None and is_time(inner))


def _fits(focus: str, tree: Tree) -> bool:
    determiner = lemma(child(tree, "determiner"))
    counted = child(tree, "quantity") is not None and tree.features.get("def") != "+"
    if focus == "time":
        return is_time(tree)
    if focus in ("indefinite", "amount"):
        return counted or (determiner or lemma(tree)) in word_class("indefinite")
    return tree.category in ("NP", "PP") or is_time(tree)


def _candidates(reading: Reading, particle: Tree, phrases: Sequence[Phrase], verb: Phrase) -> list[Phrase]:
    """What may be the focus under this reading, nearest first."""
    if reading.focus == "verb":
        return [verb]
    fitting = [phrase for phrase in phrases if _fits(reading.focus, phrase.tree)]
    if reading.focus == "before":
        return [phrase for phrase in fitting if phrase.tree.span[1] <= particle.span[0]]
    following = [phrase for phrase in fitting if phrase.tree.span[1] > particle.span[1]]
    # A particle that opens the clause forms one phrase with its focus: "nur Montag geht".
    opens = all(phrase.tree.span[1] > particle.span[0] for phrase in (*phrases, verb))
    return following[:1] if opens else following


def _record_decision(drs: Drs, word: int, rival: int | None, names: tuple[str, str], log_odds: float) -> None:
    """Record that the first of two readings won by these log odds."""
    probability = sigmoid(log_odds)
    if (score := drs.words[word].accent) is not None:
        drs.semantics.decisions.append(
            Decision(
                kind="accent",
                word=word,
                score=score,
                rival=rival,
                reading=names[0],
                probability=round(probability, 3),
                runner_up=names[1] if probability < RUNNER_UP_BELOW else None,
            )
        )


def _choose_focus(drs: Drs, particle: Tree, candidates: Sequence[Phrase]) -> Phrase:
    ranked = []
    for distance, phrase in enumerate(candidates):
        prominence, place = _most_prominent(drs, phrase.tree, particle)
        ranked.append((prominence - _DISTANCE_PENALTY * distance, place, phrase))
    ranked.sort(key=lambda entry: -entry[0])
    if len(ranked) > 1:
        (best, word, winner), (second, rival, loser) = ranked[:2]
        _record_decision(
            drs, word, rival, (f"focus {winner.referent}", f"focus {loser.referent}"), best - second
        )
    return ranked[0][2]


def interpret_particle(
    drs: Drs, particle: Tree, phrases: Sequence[Phrase], verb: Phrase, clause: Mapping[str, str]
) -> None:
    """Add a particle to the event of `verb`. `clause` holds what the `where` column may test."""
    fitting: dict[bool, tuple[Reading, list[Phrase]]] = {}
    for reading in particle_readings()[lemma(particle)]:
        candidates = _candidates(reading, particle, phrases, verb)
        if candidates and all(clause.get(key) in values for key, values in reading.where.items()):
            fitting.setdefault(reading.accented, (reading, candidates))
    if not fitting:
        drs.add_condition("modifier", lemma(particle), [verb.referent], particle.span)
        return
    reading, candidates = fitting.get(False) or fitting[True]
    if len(fitting) == 2 and (marked := fitting[True][0]).name != reading.name:
        place = particle.span[0]
        # The rival is the phrase that would carry the main accent if the particle did not.
        rivals = [p for p in (*fitting[True][1][:1], *candidates[:1]) if p is not verb]
        rivals = [p for p in rivals if p.tree.span[1] > place] or [verb]
        prominence, rival = _most_prominent(drs, rivals[0].tree, particle)
        odds = marked.bias + _prominence(drs, place, lemma(particle))
        odds -= _RIVAL_WEIGHT * max(prominence, _RIVAL_FLOOR)
        names = (marked.name, reading.name) if odds > 0 else (reading.name, marked.name)
        _record_decision(drs, place, rival, names, abs(odds))
        reading, candidates = fitting[odds > 0]
    focus = _choose_focus(drs, particle, candidates)
    arguments = list(dict.fromkeys([verb.referent, focus.referent]))
    drs.add_operator("particle", lemma(particle), arguments, particle.span).reading = reading.name
    if reading.presupposes:
        drs.presuppose(reading.presupposes, focus.referent, particle.span)
