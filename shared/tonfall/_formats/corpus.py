"""Reading a corpus folder. docs/models.md describes the form."""

import json
from pathlib import Path
from typing import Any

from tonfall._formats.encoding import decode_text
from tonfall.turn import TonfallError

Record = dict[str, Any]


def read_training(corpora: Path, name: str) -> list[Record]:
    """The turns of `corpora/name/train.jsonl`. Trainers read nothing else, so no dev turn can leak in."""
    return _read(corpora / name / "train.jsonl")


def read_development(corpora: Path, name: str) -> list[Record]:
    """For measuring only."""
    return _read(corpora / name / "dev.jsonl")


def _read(path: Path) -> list[Record]:
    try:
        lines = decode_text(path.read_bytes())[0].split("\n")
    except OSError as error:
        message = (
            f"cannot read {path}: {error.strerror}; docs/models.md lists the corpora that training needs"
        )
        raise TonfallError("bad_corpus", message) from error
    except UnicodeError as error:
        raise TonfallError("bad_corpus", f"{path} cannot be decoded: {error}") from error
    records = []
    for number, line in enumerate(lines, 1):
        try:
            if line.strip():
                records.append({**json.loads(line)})
        except (ValueError, TypeError) as error:
            raise TonfallError("bad_corpus", f"{path}, line {number}: not a JSON object ({error})") from error
    return records
