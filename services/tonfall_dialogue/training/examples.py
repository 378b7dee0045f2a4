"""Labelled turns from the corpora, in the spelling that the stage will see."""

import random
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate, pairwise
from pathlib import Path

from tonfall._formats.corpus import Record, read_training
from tonfall.stage import Attachments, installed_stage, read_sections
from tonfall.turn import ActClass, TonfallError, Turn
from tonfall_dialogue.acts.classes import class_of
from tonfall_dialogue.acts.features import Spans, Timing
from tonfall_dialogue.acts.history import HISTORY_LENGTH, History, is_same_speaker
from tonfall_dialogue.lang import language_file
from tonfall_dialogue.training.act_rules import ActRules

_MEETING_WEIGHT = 0.3  # AMI has ten times the units, but its acts map only roughly
_HELD_OUT, _MOST_HELD_OUT = 0.06, 10_000  # of a corpus's words, as in the training of prosody
_CONTRACTED = 0.6
_SENTENCE_LENGTHS = range(2, 21)


@dataclass(frozen=True)
class Example:
    words: list[str]
    spans: Spans
    acts: list[str]
    timing: Timing | None = None
    weight: float = 1.0
    """Of its acts, in training; 0 if it has none."""
    history: History = ()
    classes: Sequence[ActClass] = ()
    """Of its units, in a language that has a corpus with classes of its own."""
    held_out: Record | None = None
    """Its line of the corpus, if it is one of those on which the weights for unit ends are tuned."""


def read_examples(corpora: Path, language: str) -> list[Example]:
    """From the corpora that the language's training/corpora.txt names."""
    sources = read_sections(language_file(language, "training/corpora.txt"))

    def records(kind: str) -> list[Record]:
        return [record for name in sources.get(kind, ()) for record in read_training(corpora, name)]

    examples = [*in_dialogues(records("dialogues"), lambda record: labelled_turn(record, language))]
    examples += written_turns([record["text"] for record in records("texts")], language)
    if sources.keys() & {"meetings", "units"}:
        rules = ActRules(language)
        examples += in_dialogues(records("meetings"), lambda record: meeting_turn(record, rules))
        units = records("units")
        examples += (*joined_turns(units, rules, seed=0), *joined_turns(units, rules, seed=1))
    return examples


def in_dialogues(records: Sequence[Record], read: Callable[[Record], Example]) -> Iterator[Example]:
    """Each turn with the acts before it. The last ones, which prosody has not learnt from, are held out."""
    dialogues: dict[str, list[tuple[str, str | None]]] = {}
    words_left = sum(len(record["words"]) for record in records)
    held_out = min(_HELD_OUT * words_left, _MOST_HELD_OUT)
    for record in records:
        example, speaker = read(record), record.get("speaker")
        said = dialogues.setdefault(record["dialogue"], []) if "dialogue" in record else []
        history = [(act, is_same_speaker(who, speaker)) for act, who in said[-HISTORY_LENGTH:]]
        yield replace(example, history=history, held_out=record if words_left <= held_out else None)
        words_left -= len(record["words"])
        said += ((act, speaker) for act in example.acts)


def labelled_turn(record: Record, language: str) -> Example:
    return Example([spelling(word, language) for word in record["words"]], _spans(record), record["acts"])


def written_turns(texts: Sequence[str], language: str) -> Iterator[Example]:
    """Three sentences to a turn. They have no acts, but teach where a sentence is complete."""
    sentences = (found for text in texts for found in re.findall(r"[^.?!]+[.?!](?= |$)", text.lower()))
    split = dict.fromkeys(tuple(re.findall(r"\w[\w'-]*", sentence)) for sentence in sentences)
    usable = [words for words in split if len(words) in _SENTENCE_LENGTHS]
    random.Random(0).shuffle(usable)
    for first in range(0, len(usable), 3):
        run = usable[first : first + 3]
        yield Example(
            [spelling(word, language) for words in run for word in words], _spans_of(run), [], weight=0.0
        )


def meeting_turn(record: Record, rules: ActRules) -> Example:
    spans = _spans(record)
    acts = [
        rules.from_ami(act, record["words"][first:end], question=record["mood"][end - 1] == "question")
        for act, (first, end) in zip(record["acts"], spans, strict=True)
    ]
    timing = list(zip(record["start"], record["end"], strict=True))
    words = [spelling(word, rules.language) for word in record["words"]]
    classes = [class_of(act, rules.ami_classes) for act in record["acts"]]
    return Example(words, spans, acts, timing, _MEETING_WEIGHT, classes=classes)


def joined_turns(units: Sequence[Record], rules: ActRules, seed: int) -> Iterator[Example]:
    """The corpus has its units in order but no turns, so runs of one to four units stand in for them."""
    chance = random.Random(seed)
    short_forms = {tuple(full): short for short, full in rules.contractions.items()}
    first = 0
    while run := units[first : first + chance.randint(1, 4)]:
        first += len(run)
        acts = [rules.label(unit["words"], question=unit["mood"][-1] == "question") for unit in run]
        said = [_contract(unit["words"], short_forms, chance) for unit in run]
        words = [spelling(word, rules.language) for unit in said for word in unit]
        yield Example(words, _spans_of(said), acts, classes=[class_of(act) for act in acts])


@cache
def spelling(word: str, language: str) -> str:
    """The word's `normal`."""
    try:
        words = installed_stage("ingest").process(Turn(language=language, text=word), Attachments()).words
    except TonfallError:  # such as a token that holds no word
        return word
    return words[0].normal if words else word


def _spans(record: Record) -> Spans:
    ends = [place for place, boundary in enumerate(record["boundary"], 1) if boundary]
    return list(pairwise([0, *ends]))


def _spans_of(units: Sequence[Sequence[str]]) -> Spans:
    return list(pairwise([0, *accumulate(map(len, units))]))


def _contract(
    words: Sequence[str], short_forms: dict[tuple[str, ...], str], chance: random.Random
) -> list[str]:
    said: list[str] = []
    for word in words:
        short = short_forms.get((*said[-1:], word))
        if short and chance.random() < _CONTRACTED:
            said[-1] = short
        else:
            said.append(word)
    return said
