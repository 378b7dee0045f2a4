"""Training a language's word model on punctuated text."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tonfall._model_files import save_model
from tonfall_prosody.lexical import coarse_class, cues, word_lists
from tonfall_prosody.models import FORMAT, WORD_KIND, Odds, encode_words
from tonfall_prosody.training.examples import Example, from_text, unlabelled
from tonfall_prosody.training.network import Sample, WordNetwork, fit

_LONGEST = 80  # words; a longer passage is cut, which keeps batches even
_EMPHASIS = (1.0, 0.7, 0.7, 0.4, 0.4, 0.5)


@dataclass(frozen=True)
class Texts:
    examples: list[Example]
    share: float
    """How many times an epoch sees them."""
    written: bool
    """Tidy sentences, which get the trappings of speech added."""


def accent_rates(examples: Sequence[Example], language: str) -> dict[str, float]:
    labels = defaultdict(list)
    for example in examples:
        for word, label in zip(example.words, example.targets[:, Odds.ACCENT].tolist(), strict=True):
            if not np.isnan(label):
                labels[coarse_class(word, language)].append(label)
    return {name: (sum(found) + 1) / (len(found) + 2) for name, found in labels.items()}


def train_word_model(
    texts: Sequence[Texts], language: str, path: Path, *, epochs: int, rates: Mapping[str, float] | None
) -> None:
    """`rates` are accent rates by coarse word class, for a language whose texts mark no accents."""
    counts = Counter(word for part in texts for example in part.examples for word in example.words)
    seen: Counter[str] = Counter()
    for word, count in counts.items():
        seen.update(dict.fromkeys((cue for cue, _ in cues(word, language)), count))
    for phrase in (phrase for phrases in word_lists(language).values() for phrase in phrases):
        seen.update({cue: 3 for word in phrase.split("_") for cue, _ in cues(word, language)})
    vocabulary = {
        cue: row for row, cue in enumerate(sorted(cue for cue, count in seen.items() if count >= 3))
    }
    chance = random.Random(0)
    rate_of = {word: rates.get(coarse_class(word, language), 0.5) for word in counts} if rates else {}

    def draw() -> list[Sample]:
        passages = [passage for part in texts for passage in _passages(part, language, chance)]
        words = [word for passage in passages for word in passage.words]
        targets = np.vstack([passage.targets for passage in passages])
        if rates:
            targets[:, Odds.ACCENT] = [rate_of.get(word, np.nan) for word in words]
        cuts = np.cumsum([len(passage.words) for passage in passages])[:-1]
        columns = (*encode_words(words, language, vocabulary), targets)
        return list(zip(*(np.split(column, cuts) for column in columns), strict=True))

    network, name = WordNetwork(len(vocabulary)), f"{language} words"
    arrays = fit(network, draw, name=name, epochs=epochs, batch_words=1500, emphasis=_EMPHASIS, decay=0.05)
    header = {"language": language, "cues": list(vocabulary)}
    save_model(path, kind=WORD_KIND, version=FORMAT, header=header, arrays=arrays)


def _passages(texts: Texts, language: str, chance: random.Random) -> Iterator[Example]:
    """Turns of one sentence or several, since most corpus lines hold no inner sentence end to learn from."""
    examples, wanted = texts.examples, texts.share * len(texts.examples)
    while wanted > 0:
        size, first = chance.choice((1, 1, 2, 2, 3, 4, 5)), chance.randrange(len(examples))
        parts = examples[first : first + size] if chance.random() < 0.5 else chance.choices(examples, k=size)
        wanted -= len(parts)
        if texts.written:
            parts = [_as_spoken(part, language, chance) for part in parts]
        passage = sum(parts[1:], parts[0])
        while len(passage.words) > _LONGEST:
            ends = np.flatnonzero(passage.targets[:_LONGEST, Odds.BOUNDARY] == 1)
            cut = int(ends[-1]) + 1 if len(ends) else _LONGEST
            yield passage[:cut]
            passage = passage[cut:]
        yield passage


def _as_spoken(example: Example, language: str, chance: random.Random) -> Example:
    def phrase(kind: str, mark: str) -> Example:
        return from_text(chance.choice(word_lists(language)[kind]).replace("_", " ") + mark)

    if len(example.words) < 3 or np.isnan(example.targets[-1, Odds.QUESTION]):
        return example
    asked, draw = example.targets[-1, Odds.QUESTION] == 1, chance.random()
    if draw < 0.03 or (draw < 0.06 and not asked):
        kind = "addressees" if draw < 0.03 else "tags" if draw < 0.05 else "afterthoughts"
        example = example[:]
        example.targets[-1, [Odds.CONTINUATION, Odds.QUESTION]] = 1, np.nan
        example += phrase(kind, "?" if asked or kind == "tags" else ".")
    if chance.random() < 0.1:
        example = phrase("openers" if chance.random() < 0.85 else "addressees", ",") + example
    if chance.random() < 0.06:
        place, filler = chance.randrange(len(example.words)), unlabelled(["<äh>"])
        filler.targets[0, Odds.BOUNDARY] = 0
        example = example[:place] + filler + example[place:]
    return example
