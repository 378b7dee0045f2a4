"""What people have said: VERBMOBIL's turns, and sentences about anything else."""

import random
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from tonfall._formats.corpus import read_training
from tonfall.stage import read_sections
from tonfall.turn import Word
from tonfall_dialogue.keywords import TIME
from tonfall_dialogue.lang import language_file
from tonfall_dialogue.state.stances import STANCES, tokens_of
from tonfall_dialogue.times import mentions_in
from tonfall_dialogue.training.act_rules import ActRules
from tonfall_dialogue.training.stances.synthetic import UNLABELLED, Example

_LONGEST_UNIT = 14  # tokens; a longer one seldom has one stance
_SENTENCES, _SENTENCE_LENGTHS = 2500, range(4, 10)


def real_turns(corpora: Path, language: str) -> Iterator[Example]:
    """Only acts that tell a stance are used. A corpus without acts has one unit a record, for rules."""
    table = read_sections(Path(__file__).with_name("acts.txt"))
    stances = {(act, name.endswith(TIME)): name.rstrip(TIME) for name, acts in table.items() for act in acts}
    rules = None
    for record in read_training(corpora, f"{language}-verbmobil"):
        words = record["words"]
        if "acts" in record:
            acts, ends = record["acts"], [place for place, end in enumerate(record["boundary"], 1) if end]
        else:
            rules = rules or ActRules(language)
            acts, ends = [rules.label(words, question=record["mood"][-1] == "question")], [len(words)]
        example = _unlabelled(words, language)
        for act, (first, end) in zip(acts, pairwise([0, *ends]), strict=True):
            own = [place for place, token in enumerate(example.tokens) if first <= token.span[0] < end]
            stance = stances.get((act, any(example.tokens[place].kind for place in own)))
            if stance and len(own) <= _LONGEST_UNIT:
                # "Ja" opens units of any act, and here it has a stance of its own.
                for place in own if stance in ("yes", "goodbye") else own[1:]:
                    example.stances[place] = STANCES.index(stance)
        if set(example.stances) - {UNLABELLED}:
            yield example


def other_sentences(corpora: Path, language: str) -> list[str]:
    """Short ones without a time. They teach that a sentence in unknown words is no acceptance."""
    (name,) = read_sections(language_file(language, "training/corpora.txt"))["sentences"]
    texts = (record["text"] for record in read_training(corpora, name))
    found = {one.strip() for text in texts for one in re.findall(r"[^.?!]+(?=[.!])|[^.?!]+\?", text)}
    short = sorted(one for one in found if len(one.split()) in _SENTENCE_LENGTHS and "@" not in one)
    chosen = random.Random(0).sample(short, min(len(short), _SENTENCES))
    return [
        one for one in chosen if not any(token.kind for token in _unlabelled(one.split(), language).tokens)
    ]


def _unlabelled(spellings: Sequence[str], language: str) -> Example:
    words = [Word(word=word, normal=word, edge=edge) for edge, word in enumerate(spellings)]
    tokens = tokens_of(words, mentions_in(words, language))
    return Example("unknown", tokens, *([UNLABELLED] * len(tokens) for _ in range(3)))
