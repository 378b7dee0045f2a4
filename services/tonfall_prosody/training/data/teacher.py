"""Whisper as a teacher. A script's punctuation is not quite what its reader spoke."""

import logging
from pathlib import Path

import numpy as np

from tonfall._formats.corpus import Record
from tonfall._formats.files import read_file
from tonfall._numeric.arrays import Floats
from tonfall._numeric.odds import sigmoid
from tonfall.stage import load_model, read_audio, save_model
from tonfall_prosody.examples import Example, from_text
from tonfall_prosody.models.accurate import load_whisper
from tonfall_prosody.models.odds import Odds

logger = logging.getLogger("tonfall")
_KIND = "teacher's scores"
_SHARE = 0.4  # of a label; under a half, so that the label still says which side it is on
_MARKS = {None: "", "continuation": ",", "statement": ".", "question": "?"}


def teacher_odds(records: list[Record], folder: Path, cache: Path) -> list[Floats]:
    """Whisper's log odds for each record's words. Those that the cache file lacks are made and added."""
    known = load_model(cache, kind=_KIND, version=1).arrays if cache.exists() else {}
    if missing := [record for record in records if _key(record) not in known]:
        logger.info("Whisper is listening to %d turns of %s", len(missing), folder.name)
        whisper = load_whisper()
        for record in missing:
            written = from_text(record.get("text", ""), record["language"]).words
            words = written if len(written) == len(record["words"]) else record["words"]
            marks = [_MARKS[mood] for mood in record["mood"]]
            heard = whisper.encode(read_audio(read_file(folder / record["audio"]), record["audio"]))
            known[_key(record)] = whisper.odds(heard, record["language"], words, marks).astype(np.float32)
        save_model(cache, kind=_KIND, version=1, header={}, arrays=known)
    return [known[_key(record)] for record in records]


def _key(record: Record) -> str:
    return f"{record['audio']} {len(record['words'])}"


def soften(example: Example, odds: Floats) -> None:
    """Moves the inner boundaries' labels towards the teacher's."""
    for column in (Odds.BOUNDARY, Odds.CONTINUATION):
        labels, taught = example.targets[:-1, column], sigmoid(odds[:-1, column])
        labels += _SHARE * np.nan_to_num(taught - labels)
