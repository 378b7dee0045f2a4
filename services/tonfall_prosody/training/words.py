"""Training a language's word model on punctuated text."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from tonfall.stage import load_model, save_model
from tonfall_prosody.examples import Example, from_text, unlabelled
from tonfall_prosody.features.lexical import coarse_classes, word_features
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.files import FORMAT
from tonfall_prosody.models.odds import Odds
from tonfall_prosody.models.words import WORD_KIND, WordModel, encode_words
from tonfall_prosody.training.data.plan import load_plan
from tonfall_prosody.training.data.texts import Texts
from tonfall_prosody.training.network import Sample, WordNetwork, fit

_LONGEST = 80  # words; a longer passage is cut, which keeps batches even
_LOSS_WEIGHTS = (1.0, 0.7, 0.7, 0.4, 0.4, 0.5)


def draw_passages(texts: Sequence[Texts], language: str, rng: random.Random) -> list[Example]:
    return [passage for part in texts for passage in _passages(part, language, rng)]


def train_word_model(texts: Sequence[Texts], language: str, path: Path, *, epochs: int) -> None:
    counts = Counter(word for part in texts for example in part.examples for word in example.words)
    seen: Counter[str] = Counter()
    for word, count in counts.items():
        seen.update(dict.fromkeys((feature for feature, _ in word_features(word, language)), count))
    for phrase in (phrase for phrases in load_plan(language).speech.values() for phrase in phrases):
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
        phrases = load_plan(language).speech[kind]
        return from_text(rng.choice(phrases).replace("_", " ") + mark if phrases else "", language)

    if len(example.words) < 3 or np.isnan(example.targets[-1, Odds.QUESTION]):
        return example
    asked, draw = example.targets[-1, Odds.QUESTION] > 0, rng.random()
    droppable = not asked and example.words[0].lower() in load_plan(language).speech["dropped"]
    if (
        droppable
        and rng.random() < 0.1
        and coarse_classes(example.words[1], language)[0] in ("verb", "auxiliary")
    ):
        example = example[1:]
    if draw < 0.03 or (draw < 0.06 and not asked):
        kind = "addressees" if draw < 0.03 else "tags" if draw < 0.05 else "afterthoughts"
        if (added := phrase(kind, "?" if asked or kind == "tags" else ".")).words:
            example = example[:]
            example.targets[-1, [Odds.CONTINUATION, Odds.QUESTION]] = 1, np.nan
            example += added
    if rng.random() < 0.1:
        example = phrase("openers" if rng.random() < 0.85 else "addressees", ",") + example
    if rng.random() < 0.06:
        place, filler = rng.randrange(len(example.words)), unlabelled(["<hesitation>"])
        filler.targets[0, Odds.BOUNDARY] = 0
        example = example[:place] + filler + example[place:]
    return example
