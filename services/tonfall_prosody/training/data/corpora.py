"""The corpora, read and split for each kind of model. docs/models.md names their sources."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from tonfall._formats.corpus import Record, read_training
from tonfall.stage import Samples
from tonfall.turn import TonfallError
from tonfall_prosody.examples import Example, capitals_only, check_records, from_record
from tonfall_prosody.features.track import Track, measure
from tonfall_prosody.models.odds import Odds
from tonfall_prosody.training.data.plan import Plan, load_plan
from tonfall_prosody.training.data.recordings import load_recording
from tonfall_prosody.training.data.teacher import soften, teacher_odds
from tonfall_prosody.training.data.texts import (
    Texts,
    accent_rates,
    assume_accents,
    assume_no_commas,
    discount_unworded_questions,
)
from tonfall_prosody.training.data.turns import Recordings

logger = logging.getLogger("tonfall")


class Corpora:
    """Those that the languages' plans name."""

    def __init__(self, folder: Path, languages: Sequence[str]) -> None:
        self._folder = folder
        self._plans = {language: load_plan(language) for language in languages}
        self._records = {
            name: _read(folder, name, language, timed=name in plan.sounds)
            for language, plan in self._plans.items()
            for name in plan.texts | plan.sounds
        }

    def texts(self, language: str) -> list[Texts]:
        """For the models of words. Of a corpus with sound, they see only the capitals."""
        plan = self._plans[language]
        texts = [
            Texts(_examples(self._split(name, plan)[0]), share, written=name not in plan.spontaneous)
            for name, share in plan.texts.items()
        ]
        examples = [example for part in texts for example in part.examples]
        discount_unworded_questions(examples, language)
        assume_no_commas(examples, language)
        if name := plan.accents_from:
            other = name.partition("-")[0]
            records = self._records.get(name) or _read(self._folder, name, other, timed=False)
            assume_accents(examples, language, accent_rates(_examples(records), other))
        elif all(np.isnan(example.targets[:, Odds.ACCENT]).all() for example in examples):
            assume_accents(examples, language, {})
        spoken = dict.fromkeys(
            record.get("text", "")
            for name in plan.sounds
            if name not in plan.texts
            for record in self._records[name]
        )
        if capitals := [example for text in spoken if (example := capitals_only(text, language)).words]:
            texts.append(Texts(capitals, 1.0, written=False))
        return texts

    def unseen(self, language: str) -> list[Example]:
        """Up to 1,000 turns from each corpus, of those that the models of words have not seen."""
        plan = self._plans[language]
        kept = [self._split(name, plan)[1][:1000] for name in plan.texts | plan.sounds]
        return [example for records in kept for example in _examples(records)]

    def unseen_dialogue(self) -> dict[str, list[Example]]:
        return {
            language: _examples(self._split(plan.held_out, plan)[1]) for language, plan in self._plans.items()
        }

    def sounds(
        self, teacher: Path | None = None, analyser: Callable[[Samples], Track] = measure
    ) -> list[Recordings]:
        """In the order of `sound_names`. `teacher` is the folder of the teacher's cached scores."""
        loaded, rng = [], np.random.default_rng(0)
        for plan in self._plans.values():
            for name, share in plan.sounds.items():
                logger.info("measuring %s", name)
                records = [record for record in self._split(name, plan)[1] if record["words"]]
                recordings = [
                    load_recording(record, self._folder / name, rng, analyser) for record in records
                ]
                if teacher and name in plan.taught:
                    taught = teacher_odds(records, self._folder / name, teacher / f"{name}.npz")
                    for recording, odds in zip(recordings, taught, strict=True):
                        soften(recording.example, odds)
                loaded.append(Recordings(recordings, share))
        return loaded

    def sound_names(self) -> list[str]:
        return [name for plan in self._plans.values() for name in plan.sounds]

    def _split(self, name: str, plan: Plan) -> tuple[list[Record], list[Record]]:
        """What the models of words may see, and what is kept from them for the sound models to learn on."""
        records = self._records[name]
        if name not in plan.texts:
            return [], records
        if name in plan.sounds:
            cut = len(records) * 9 // 10
            return records[:cut], records[cut:]
        if name == plan.held_out:
            return [record for place, record in enumerate(records) if place % 20], records[::20]
        return records, []


def _read(corpora: Path, name: str, language: str, *, timed: bool) -> list[Record]:
    records = [record | {"language": language} for record in read_training(corpora, name)]
    check_records(records, corpora / name / "train.jsonl", timed=timed)
    if len(records) < 10:
        raise TonfallError("bad_corpus", f"{corpora / name} has under 10 turns, which is too few to train on")
    return records


def _examples(records: list[Record]) -> list[Example]:
    return [example for example in map(from_record, records) if example.words]
