"""Training a language's word model on punctuated text."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from tonfall.stage import load_model, save_model
from tonfall_prosody.examples import Example, from_text, unlabelled
from tonfall_prosody.features.lexical import coarse_classes, word_features, word_lists
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.default.words import FORMAT, WORD_KIND, Odds, WordModel, encode_words
from tonfall_prosody.training.network import Sample, WordNetwork, fit

_LONGEST = 80  # words; a longer passage is cut, which keeps batches even
_LOSS_WEIGHTS = (1.0, 0.7, 0.7, 0.4, 0.4, 0.5)


@dataclass(frozen=True)
class Texts:
    examples: list[Example]
    share: float
    """How many times an epoch sees them."""
    written: bool
    """Tidy sentences, to which openers, tags and hesitations are added."""


def accent_rates(examples: Sequence[Example], language: str) -> dict[str, float]:
    labels = defaultdict(list)
    for example in examples:
        for word, label in zip(example.words, example.targets[:, Odds.ACCENT].tolist(), strict=True):
            if not np.isnan(label):
                labels[coarse_classes(word, language)[0]].append(label)
    return {name: (sum(found) + 1) / (len(found) + 2) for name, found in labels.items()}


def assume_accents(examples: Sequence[Example], language: str, rates: Mapping[str, float]) -> None:
    """For a language whose texts mark no accents: each word gets the rate of its coarse class."""
    rate_of = cache(lambda word: rates.get(coarse_classes(word, language)[0], 0.5))
    for example in examples:
        example.targets[:, Odds.ACCENT] = [rate_of(word) for word in example.words]


def assume_no_commas(examples: Sequence[Example], language: str) -> None:
    """A corpus of units shows only where boundaries are. Left so, a model would find them everywhere in it.

    So inside a unit there is taken to be none, except beside the word classes where commas are common.
    """
    lists = word_lists(language)
    for example in examples:
        for place in np.flatnonzero(np.isnan(example.targets[:-1, Odds.BOUNDARY])).tolist():
            this, following = (coarse_classes(word, language) for word in example.words[place : place + 2])
            after = any(name.replace(" ", "_") in lists["comma after"] for name in this)
            before = any(name.replace(" ", "_") in lists["comma before"] for name in following)
            if not (after or before) and example.targets[place, Odds.UNIT] == 0:
                example.targets[place, Odds.BOUNDARY] = 0


def discount_unworded_questions(examples: Sequence[Example], language: str) -> None:
    """A question in the word order of a statement asks by its tune alone, so it is left to the sound."""
    openers = word_lists(language)["asking"]

    def asks(clause: list[str]) -> bool:
        classes = [coarse_classes(word, language) for word in clause]
        inner = [found for found in classes if found[0] not in ("conjunction", "interjection", "other")]
        return (
            any("question word" in found for found in classes[:3])
            or not inner
            or bool({*inner[0]} & {*openers})
        )

    for example in examples:
        ends = np.flatnonzero(example.targets[:, Odds.BOUNDARY] == 1).tolist()
        clauses: list[list[str]] = []
        for before, last in pairwise([-1, *ends]):
            clauses.append(example.words[before + 1 : last + 1])
            if example.targets[last, Odds.QUESTION] == 1:
                tagged = len(clauses) > 1 and len(clauses[-1]) <= 2
                example.targets[last, Odds.QUESTION] = 1 if tagged or any(map(asks, clauses)) else 0.25
            if example.targets[last, Odds.CONTINUATION] == 0:
                clauses = []


def draw_passages(texts: Sequence[Texts], language: str, rng: random.Random) -> list[Example]:
    return [passage for part in texts for passage in _passages(part, language, rng)]


def train_word_model(texts: Sequence[Texts], language: str, path: Path, *, epochs: int) -> None:
    counts = Counter(word for part in texts for example in part.examples for word in example.words)
    seen: Counter[str] = Counter()
    for word, count in counts.items():
        seen.update(dict.fromkeys((feature for feature, _ in word_features(word, language)), count))
    for phrase in (phrase for phrases in word_lists(language).values() for phrase in phrases):
        seen.update(
            {feature: 3 for word in phrase.split("_") for feature, _ in word_features(word, language)}
        )
    vocabulary = {
        feature: row
        for row, feature in enumerate(sorted(feature for feature, count in seen.items() if count >= 3))
    }
    rng = random.Random(0)

    def draw() -> list[Sample]:
        passages = draw_passages(texts, language, rng)
        words = [word for passage in passages for word in passage.words]
        targets = np.vstack([passage.targets for passage in passages])
        cuts = np.cumsum([len(passage.words) for passage in passages])[:-1]
        columns = (*encode_words(words, language, vocabulary), targets)
        return list(zip(*(np.split(column, cuts) for column in columns), strict=True))

    network, name = WordNetwork(len(vocabulary)), f"{language} words"
    arrays = fit(
        network, draw, name=name, epochs=epochs, batch_words=1500, loss_weights=_LOSS_WEIGHTS, decay=0.05
    )
    header = {"language": language, "cues": list(vocabulary)}
    save_model(path, kind=WORD_KIND, version=FORMAT, header=header, arrays=arrays)


def calibrate(path: Path, unseen: Sequence[Example]) -> None:
    """A network is too sure outside its own corpora. Scales its odds to be right on unseen text."""
    model, file = WordModel(path), load_model(path, kind=WORD_KIND, version=FORMAT)
    odds = np.vstack([model.odds(Hypotheses.on_one_path(example.words)) for example in unseen])
    targets, scales = np.vstack([example.targets for example in unseen]), np.arange(1, 0.45, -0.05)
    targets[np.cumsum([len(example.words) for example in unseen]) - 1, Odds.BOUNDARY] = np.nan
    for column in range(Odds.ACCENT):
        scaled = scales[:, None] * odds[:, column]
        best = scales[np.nansum(np.logaddexp(0, scaled) - targets[:, column] * scaled, axis=1).argmin()]
        for name in ("output.weight", "output.bias"):
            file.arrays[name][column] *= best
    # Corpora differ in how strong a stress must be to count, so the level follows the one with sound.
    shifted = odds[:, Odds.ACCENT] + (shifts := np.arange(-2, 2, 0.1))[:, None]
    if not np.isnan(accents := targets[:, Odds.ACCENT]).all():
        losses = np.nansum(np.logaddexp(0, shifted) - accents * shifted, axis=1)
        file.arrays["output.bias"][Odds.ACCENT] += shifts[losses.argmin()]
    arrays = {name: array.astype(np.float16) for name, array in file.arrays.items()}
    save_model(path, kind=WORD_KIND, version=FORMAT, header=file.header, arrays=arrays)


def _passages(texts: Texts, language: str, rng: random.Random) -> Iterator[Example]:
    """Turns of one sentence or several, since most corpus lines hold no inner sentence end to learn from."""
    examples, wanted = texts.examples, texts.share * len(texts.examples)
    while wanted > 0:
        size, first = rng.choice((1, 1, 2, 2, 3, 4, 5)), rng.randrange(len(examples))
        parts = examples[first : first + size] if rng.random() < 0.5 else rng.choices(examples, k=size)
        wanted -= len(parts)
        if texts.written:
            parts = [_as_spoken(part, language, rng) for part in parts]
        passage = sum(parts[1:], parts[0])
        while len(passage.words) > _LONGEST:
            ends = np.flatnonzero(passage.targets[:_LONGEST, Odds.BOUNDARY] == 1)
            cut = int(ends[-1]) + 1 if len(ends) else _LONGEST
            yield passage[:cut]
            passage = passage[cut:]
        yield passage


def _as_spoken(example: Example, language: str, rng: random.Random) -> Example:
    def phrase(kind: str, mark: str) -> Example:
        return from_text(rng.choice(word_lists(language)[kind]).replace("_", " ") + mark)

    if len(example.words) < 3 or np.isnan(example.targets[-1, Odds.QUESTION]):
        return example
    asked, draw = example.targets[-1, Odds.QUESTION] > 0, rng.random()
    droppable = not asked and example.words[0].lower() in word_lists(language)["dropped"]
    if (
        droppable
        and rng.random() < 0.1
        and coarse_classes(example.words[1], language)[0] in ("verb", "auxiliary")
    ):
        example = example[1:]
    if draw < 0.03 or (draw < 0.06 and not asked):
        kind = "addressees" if draw < 0.03 else "tags" if draw < 0.05 else "afterthoughts"
        example = example[:]
        example.targets[-1, [Odds.CONTINUATION, Odds.QUESTION]] = 1, np.nan
        example += phrase(kind, "?" if asked or kind == "tags" else ".")
    if rng.random() < 0.1:
        example = phrase("openers" if rng.random() < 0.85 else "addressees", ",") + example
    if rng.random() < 0.06:
        place, filler = rng.randrange(len(example.words)), unlabelled(["<äh>"])
        filler.targets[0, Odds.BOUNDARY] = 0
        example = example[:place] + filler + example[place:]
    return example
