"""Labelled turns with sound, and the figures that are taken on them."""

import logging
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tonfall._formats.corpus import read_development
from tonfall._formats.files import read_file
from tonfall._numeric.arrays import Floats, Times
from tonfall.stage import read_audio
from tonfall.turn import TonfallError
from tonfall_prosody.examples import check_records, from_record
from tonfall_prosody.hypotheses import Hypotheses
from tonfall_prosody.models.odds import PROSODIC, Odds
from tonfall_prosody.models.protocol import FullEvidence

logger = logging.getLogger("tonfall")


@dataclass(frozen=True)
class Case:
    evidence: FullEvidence
    start: Times
    end: Times
    targets: Floats
    """A turn's last word is no boundary case."""
    lattice: Path | None


def load_cases(corpora: Path) -> dict[str, list[Case]]:
    """By corpus, for those whose dev turns have sound."""
    found: dict[str, list[Case]] = {}
    for folder in sorted(path.parent for path in corpora.glob("*/dev.jsonl")):
        records = [record for record in read_development(corpora, folder.name) if "audio" in record]
        check_records(records, folder / "dev.jsonl")
        for record in (record for record in records if record["words"]):
            start, end = np.array(record["start"], float), np.array(record["end"], float)
            samples = read_audio(read_file(folder / record["audio"]), record["audio"])
            evidence = FullEvidence(
                record["language"], Hypotheses.on_one_path(record["words"], start, end), None, samples
            )
            targets = from_record(record).targets[:, :PROSODIC]
            targets[-1, Odds.BOUNDARY] = np.nan
            lattice = folder / "lattices" / f"{record.get('id')}.slf.gz"
            found.setdefault(folder.name, []).append(
                Case(evidence, start, end, targets, lattice if lattice.exists() else None)
            )
    if not found:
        raise TonfallError(
            "bad_corpus", f"no folder in {corpora} has a dev.jsonl with sound; see docs/models.md"
        )
    return found


def rates(odds: Floats, labels: Floats) -> list[float]:
    """RR, RRc and F1, in percent; NaN unless both classes occur."""
    known = ~np.isnan(labels)
    said, true = odds[known] >= 0, labels[known] > 0.5
    if true.all() or not true.any():
        return [np.nan] * 3
    f1 = 2 * (said & true).sum() / (said.sum() + true.sum())
    return [100 * (said == true).mean(), 50 * (said[true].mean() + 1 - said[~true].mean()), 100 * f1]
