"""Reading the corpora that a plan names, and those with sound or times. docs/models.md has the sources."""

import logging
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

import numpy as np

from tonfall._formats.corpus import Record, read_training
from tonfall.stage import Samples
from tonfall.turn import TonfallError
from tonfall_prosody.examples import check_records
from tonfall_prosody.features.track import Track, measure
from tonfall_prosody.training.data.plan import load_plan
from tonfall_prosody.training.data.recordings import load_recording
from tonfall_prosody.training.data.turns import Recordings

logger = logging.getLogger("tonfall")


def available(folder: Path, names: Collection[str], *, needed: bool = True) -> list[str]:
    """Those of the corpora that are there. If one is `needed` and none is there, reading them will say so."""
    found = [name for name in names if (folder / name).is_dir()]
    if needed and not found:
        return list(names)
    for name in names:
        if name not in found:
            logger.warning(
                "%s is missing; the models are trained without it, and will be worse", folder / name
            )
    return found


def read_records(folder: Path, name: str) -> list[Record]:
    if len(records := read_training(folder, name)) < 10:
        raise TonfallError("bad_corpus", f"{folder / name} has under 10 turns, which is too few to train on")
    return records


class SoundCorpora:
    """Of all the languages, which share the models of sound."""

    def __init__(self, folder: Path, languages: Sequence[str]) -> None:
        self.folder, self.languages = folder, languages
        self.records: dict[str, list[Record]] = {}
        self.shares: dict[str, float] = {}
        """How many times an epoch sees each."""
        for language in languages:
            plan = load_plan(language)
            for name, share in plan.sounds.items():
                records = [record | {"language": language} for record in read_records(folder, name)]
                check_records(records, folder / name / "train.jsonl")
                if name in plan.texts:  # a sample is enough of a corpus that is large enough to be a text
                    records = records[len(records) * 9 // 10 :]
                self.records[name], self.shares[name] = (
                    [record for record in records if record["words"]],
                    share,
                )

    def recordings(self, analyser: Callable[[Samples], Track] = measure) -> dict[str, Recordings]:
        loaded, rng = {}, np.random.default_rng(0)
        for name, records in self.records.items():
            logger.info("measuring %s", name)
            recordings = [load_recording(record, self.folder / name, rng, analyser) for record in records]
            loaded[name] = Recordings(recordings, self.shares[name])
        return loaded
