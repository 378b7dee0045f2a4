"""Training the papers' polygram."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tonfall._numeric.arrays import Floats
from tonfall.stage import save_model
from tonfall_prosody.examples import Example
from tonfall_prosody.models.files import FORMAT
from tonfall_prosody.models.odds import Odds
from tonfall_prosody.models.paper import POLYGRAM_KIND
from tonfall_prosody.models.paper.polygram import EDGE, ENDINGS, SYMBOLS, category_names

_CATEGORIES = 150  # as in the paper


def train_polygram(passages: Sequence[Example], language: str, path: Path) -> None:
    categories, tables = estimate_polygram(passages, language)
    arrays = {name: table.astype(np.float16) for name, table in tables.items()}
    header = {"language": language, "categories": categories}
    save_model(path, kind=POLYGRAM_KIND, version=FORMAT, header=header, arrays=arrays)


def estimate_polygram(passages: Sequence[Example], language: str) -> tuple[list[str], dict[str, Floats]]:
    counts = Counter(word for passage in passages for word in passage.words)
    forms, classes = Counter[str](), Counter[str]()
    for word, count in counts.items():
        form, *rest = category_names(word, language)
        forms[form] += count
        classes.update(dict.fromkeys(rest, count))
    categories = ["edge", "other", *(name for name, _ in classes.most_common(45))]
    categories += [name for name, _ in forms.most_common(_CATEGORIES - len(categories))]
    numbers = {name: number for number, name in enumerate(categories)}
    of_word = {
        w: next((numbers[feature] for feature in category_names(w, language) if feature in numbers), 1)
        for w in counts
    }
    # Two edges between passages keep each one's contexts to itself.
    chain = np.array([n for passage in passages for n in (*map(of_word.get, passage.words), EDGE, EDGE)])
    gap = np.full((2, len(Odds)), np.nan)
    shares = _symbol_shares(np.vstack([part for passage in passages for part in (passage.targets, gap)]))
    a, b, c, d = (np.roll(chain, shift) for shift in (1, 0, -1, -2))

    def counted(one: Floats, other: Floats) -> Floats:
        table = np.zeros((len(categories), len(categories), len(SYMBOLS)))
        np.add.at(table, (one, other), shares)
        return table

    before, across, after = counted(a, b), counted(b, c), counted(c, d)
    plain = (np.bincount(chain, minlength=len(categories)) + 1) / (len(chain) + len(categories))
    bigrams = _interpolate(after[..., :ENDINGS].sum(axis=2), plain, axis=1)
    symbol = [
        _interpolate(
            part,
            _interpolate(part.sum(axis=0), _interpolate(part.sum(axis=(0, 1)), 1 / part.shape[2], 0), 1),
            2,
        )
        for part in (before[..., :ENDINGS], before[..., ENDINGS:])
    ]
    tables = {
        "symbol": np.concatenate(symbol, axis=2),
        "next": _interpolate(across, _interpolate(across.sum(axis=0), plain[:, None], axis=0), axis=1),
        "second": _interpolate(after, bigrams[..., None], axis=1),
    }
    return categories, {name: np.log(table) for name, table in tables.items()}


def _symbol_shares(targets: Floats) -> Floats:
    """How much each word counts for each symbol: nothing, where its label is not known."""
    boundary, continuation, question, accent = targets.T
    known = (boundary == 0) | ~np.isnan(continuation)
    ending = (continuation == 0) * 1.0
    endings = [boundary == 0, continuation == 1, ending * (1 - question), ending * question]
    return np.nan_to_num(np.column_stack([*(known * share for share in endings), 1 - accent, accent]))


def _interpolate(counts: Floats, shorter: Floats | float, axis: int) -> Floats:
    """Witten-Bell: a history gives way to the shorter one as it is rare and its outcomes varied."""
    novelty = 3 * np.maximum((counts > 0).sum(axis=axis, keepdims=True), 1)
    return (counts + novelty * shorter) / (counts.sum(axis=axis, keepdims=True) + novelty)
