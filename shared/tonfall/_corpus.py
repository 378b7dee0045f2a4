"""Reading the training part of a corpus folder. docs/models.md describes the form."""

import json
from pathlib import Path
from typing import Any

from tonfall._errors import TonfallError

Record = dict[str, Any]


def read_training(corpora: Path, name: str) -> list[Record]:
    """The turns of `corpora/name/train.jsonl`. Trainers read nothing else, so no dev turn can leak in."""
    path = corpora / name / "train.jsonl"
    try:
        lines = path.read_bytes().splitlines()
    except OSError as error:
        message = (
            f"cannot read {path}: {error.strerror}; docs/models.md lists the corpora that training needs"
        )
        raise TonfallError("bad_corpus", message) from error
    records = []
    for number, line in enumerate(lines, 1):
        try:
            if line.strip():
                records.append(json.loads(line))
        except ValueError as error:
            raise TonfallError("bad_corpus", f"{path}, line {number}: not JSON ({error})") from error
    return records
