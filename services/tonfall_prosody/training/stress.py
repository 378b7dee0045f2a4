"""Training the model of lexical stress on a pronouncing dictionary."""

import logging
import random
import sqlite3
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from tonfall.stage import save_model
from tonfall.turn import TonfallError
from tonfall_prosody.features.syllables import STRESS_FEATURES, find_nuclei, stress_features
from tonfall_prosody.language import shared_lists
from tonfall_prosody.models.files import FORMAT
from tonfall_prosody.models.stress import STRESS_KIND
from tonfall_prosody.training.data.plan import load_plan

logger = logging.getLogger("tonfall")
_LEXICON_WORDS = 80_000


def train_stress(language: str, path: Path) -> None:
    """An averaged perceptron, from the words of a pronouncing dictionary that spelling divides rightly."""
    entries = _dictionary(language)
    random.Random(0).shuffle(entries)
    entries, cases = entries[:_LEXICON_WORDS], []
    for word, size, stressed in entries:
        if len(nuclei := find_nuclei(word, language)) == size:
            cases.append((np.array(stress_features(word, nuclei)), stressed))
    longer = [case for case in cases if len(case[0]) > 1]
    kept, unseen = longer[len(longer) // 20 :], longer[: len(longer) // 20]
    weights, corrections = np.zeros((2, STRESS_FEATURES))
    for step, (features, stressed) in enumerate(3 * kept):
        if (predicted := weights[features].sum(axis=1).argmax()) != stressed:
            for place, change in ((stressed, 1), (predicted, -1)):
                weights[features[place]] += change
                corrections[features[place]] += change * step
    weights -= corrections / (3 * len(kept))
    right = np.mean([weights[features].sum(axis=1).argmax() == stressed for features, stressed in unseen])
    report = "%s syllables: counted rightly in %.3f of words; stress right in %.3f of unseen longer ones"
    logger.info(report, language, len(cases) / len(entries), right)
    arrays = {"weights": weights.round(1).astype(np.float16)}
    save_model(path, kind=STRESS_KIND, version=FORMAT, header={"language": language}, arrays=arrays)


def _dictionary(language: str) -> list[tuple[str, int, int]]:
    """Each word, its number of syllables, and which is stressed."""
    plan = load_plan(language)
    name, _, inside = (plan.dictionary or "").partition("/")
    package = find_spec(name) if name.isidentifier() else None
    if package is None or package.origin is None:
        message = f"training needs the package {name}; for the shipped languages: pip install '.[train]'"
        raise TonfallError("bad_setup", message)
    file, vowels = Path(package.origin).parent / inside, shared_lists("sounds")["vowels"]
    if not file.is_file():
        raise TonfallError("bad_setup", f"the pronouncing dictionary {file} does not exist")
    with closing(sqlite3.connect(f"{file.as_uri()}?mode=ro", uri=True)) as lexicon:
        rows = lexicon.execute(
            "SELECT word, phonemes FROM word_phonemes WHERE pron_order = 0 ORDER BY word"
        ).fetchall()
    entries = []
    for word, phones in rows:
        nuclei = [
            phone
            for phone in plan.drop_from_phones.sub("", phones).split()
            if phone.lstrip("ˈˌ")[:1] in vowels
        ]
        if word.isalpha() and (stressed := [place for place, phone in enumerate(nuclei) if phone[0] == "ˈ"]):
            entries.append((word, len(nuclei), stressed[0]))
    return entries
