"""How often the language of a turn is found from its words alone, and how fast.

python benchmarks/ingest_language.py CORPORA/*/dev.jsonl [--words 5] [--catalogues /usr/share/locale]

Other languages are measured on the sentences in a folder of gettext catalogues.
"""

import argparse
import gettext
import json
import re
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np

from tonfall_ingest.identification.model import Finding, identify, language_model

THIRD = ("fr", "nl", "es", "it", "pt", "sv", "da", "pl", "cs", "tr", "ru", "el", "ja", "af", "et", "eu")
SENTENCES = 300  # of each third language


def outcome(finding: Finding, language: str) -> str:
    if finding.language is None:
        return "doubtful"
    return "right" if finding.language == language else "wrong"


def measure_own(paths: list[Path], fewest: int) -> None:
    total: Counter[str] = Counter()
    seconds = []
    for path in paths:
        counts: Counter[str] = Counter()
        for turn in map(json.loads, path.read_text("utf-8").splitlines()):
            if len(words := turn.get("words") or turn["text"].split()) >= fewest:
                began = time.thread_time()
                finding = identify(words)
                seconds.append(time.thread_time() - began)
                counts[outcome(finding, turn["language"])] += 1
        total += counts
        report(path.parent.name, counts)
    report("all", total)
    median, slow = 1000 * np.percentile(seconds, [50, 99])
    print(f"processor time for a turn: median {median:.2f} ms, 99th percentile {slow:.2f} ms")


def report(name: str, counts: Counter[str]) -> None:
    if turns := counts.total():
        shares = "  ".join(f"{kind} {counts[kind] / turns:7.2%}" for kind in ("right", "doubtful", "wrong"))
        print(f"{name:18} {turns:6} turns  {shares}")


def sentences(folder: Path, fewest: int) -> list[str]:
    """Translated messages that are plain prose."""
    found: set[str] = set()
    for path in folder.glob("LC_MESSAGES/*.mo"):
        with suppress(OSError, ValueError, IndexError), path.open("rb") as file:
            catalogue = vars(gettext.GNUTranslations(file))["_catalog"]
            found |= {text for english, text in catalogue.items() if text != english}
    prose = sorted(
        text
        for text in found
        if re.fullmatch(r"([^\W\d_]|[ ,'’])+[.?。]", text) and text.count(" ") >= fewest - 1
    )
    return prose[:: 1 + len(prose) // SENTENCES]


def measure_third(catalogues: Path, fewest: int) -> None:
    for language in THIRD:
        if texts := sentences(catalogues / language, fewest):
            passed = sum(identify(text.split()).language is not None for text in texts)
            print(f"{language:18} {len(texts):6} sentences  taken for German or English: {passed}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, nargs="+")
    parser.add_argument("--words", type=int, default=5, help="leave out shorter turns")
    parser.add_argument("--catalogues", type=Path)
    arguments = parser.parse_args()
    language_model()
    measure_own(arguments.corpora, arguments.words)
    if arguments.catalogues:
        measure_third(arguments.catalogues, arguments.words)


if __name__ == "__main__":
    main()
