"""Makes the model that tells a turn's language from its words. It needs the `train` extra.

python scripts/make_language_model.py CORPORA
"""

import argparse
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from wordfreq import get_frequency_dict

from tonfall._formats.corpus import read_training
from tonfall.stage import save_model
from tonfall_ingest.identification.model import FILE, FORMAT, KIND, STEP, folded_words, key, trigram_rows
from tonfall_ingest.language import shared_lists

OWN_WORDS, OTHER_WORDS = 12_000, 2_000  # the most frequent of each language are listed
SPELLED_WORDS = 25_000  # and so many give its trigrams
TRIGRAM_ROWS = 1 << 14
RAREST = 1e-6

Frequencies = Counter[str]


def general(language: str) -> Frequencies:
    frequencies = get_frequency_dict(language, "small")
    return Counter({word: share for word, share in frequencies.items() if folded_words(word) == [word]})


def with_corpora(language: str, corpora: Path, names: list[str]) -> Frequencies:
    """Half from general text, and half from the corpora, which have the words of speech."""
    shares = {word: share / 2 for word, share in general(language).items()}
    for name in names:
        turns = read_training(corpora, name)
        texts = (turn.get("text") or " ".join(turn["words"]) for turn in turns)
        counts = Counter(word for text in texts for word in folded_words(text))
        total = 2 * len(names) * counts.total()
        for word, count in counts.items():
            shares[word] = shares.get(word, 0.0) + (count - 1) / total  # a word seen once may be a slip
    return Counter(shares)


def costs(probabilities: NDArray[np.float64]) -> NDArray[np.uint8]:
    return np.clip(np.round(-np.log(probabilities) / STEP), 1, 255).astype(np.uint8)


def word_table(languages: list[Frequencies], words: list[str]) -> NDArray[np.uint8]:
    shares = np.array([[language.get(word, 0.0) for language in languages] for word in words])
    return np.where(shares < RAREST, 0, costs(np.maximum(shares, RAREST))).astype(np.uint8)


def trigram_column(language: Frequencies) -> NDArray[np.uint8]:
    """Each word counts once, since it is the rare ones that are judged by their letters."""
    rows = [
        row for word, _ in language.most_common(SPELLED_WORDS) for row in trigram_rows(word, TRIGRAM_ROWS)
    ]
    counts = np.bincount(rows, minlength=TRIGRAM_ROWS) + 0.5
    return costs(counts / counts.sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    corpora = parser.parse_args().corpora
    own = dict(shared_lists("languages"))
    others = dict(item.split("=") for item in own.pop("others"))
    languages = [*(with_corpora(code, corpora, names) for code, names in own.items()), *map(general, others)]
    listed = {
        key(word): word
        for place, language in enumerate(languages)
        for word, _ in language.most_common(OWN_WORDS if place < len(own) else OTHER_WORDS)
    }
    keys = sorted(listed)
    arrays: dict[str, NDArray[Any]] = {
        "keys": np.array(keys, np.uint32),
        "words": word_table(languages, [listed[one] for one in keys]),
        "trigrams": np.stack([trigram_column(language) for language in languages], axis=1),
    }
    header = {"own": list(own), "others": list(others.values())}
    save_model(FILE, kind=KIND, version=FORMAT, header=header, arrays=arrays)
    print(f"{FILE.name}: {len(keys):,} words, {FILE.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
