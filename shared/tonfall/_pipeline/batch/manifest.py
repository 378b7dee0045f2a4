"""The work list of `tonfall batch`, from a manifest in JSON or JSON Lines, or from a folder."""

import json
import logging
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tonfall._formats.encoding import decode_text
from tonfall._formats.files import AUDIO_ENDINGS, printable, read_file
from tonfall.turn import TonfallError

logger = logging.getLogger("tonfall")

_LATTICES = (  # the richest first
    ".slf", ".lat", ".htk", ".mesh", ".sau", ".cons", ".nbest", ".json", ".textgrid", ".par", ".ctm", ".mlf",
    ".rec", ".vtt", ".srt", ".txt", ".lab", ".eaf", ".stm",
)  # fmt: skip
_BESIDE_SOUND = (".tsv", ".jsonl")  # alone, such a file is more likely a list of the recordings
_RTTM = ".rttm"
EXPORTS_MARK = ".tonfall-exports"


@dataclass
class Item:
    id: str
    place: str
    """For messages."""
    fields: dict[str, Any] = field(default_factory=dict)
    audio: Path | None = None
    lattice: Path | None = None
    fault: TonfallError | None = None
    """Why the line cannot be used."""
    rttm: Path | None = None


def read_manifest(path: Path) -> list[Item]:
    try:
        text, guessed = decode_text(read_file(path))
    except UnicodeError as error:
        raise TonfallError("bad_manifest", f"{path} cannot be decoded: {error}") from error
    if guessed:
        logger.warning(
            "tonfall: warning: %s is not UTF-8, and was read as Windows-1252", printable(path.name)
        )
    lines = ["" if line.lstrip().startswith(("#", "//")) else line for line in text.split("\n")]
    name, text = printable(path.name), "\n".join(lines).strip(" \t")
    if re.match(r"\s*\[\s*(\{|\]\s*$)", text):
        listed, reason = _parse(text)
        if isinstance(listed, list):
            return [
                _item(Item(f"item-{number}", f"{name}, item {number}"), fields, None, path.parent)
                for number, fields in enumerate(listed, 1)
            ]
        if not isinstance(_parse(text.lstrip().partition("\n")[0])[0], list):  # or it is one bad line
            raise TonfallError(
                "bad_manifest", f"{path} is not valid JSON ({reason}); is it cut short or edited?"
            )
    if not any(line.lstrip().startswith("{") for line in lines):
        message = f"{path} is not a manifest, which has JSON objects in a list or one a line"
        raise TonfallError("bad_manifest", f"{message}; for one file, use `analyse`")
    return [
        _item(Item(f"line-{number}", f"{name}, line {number}"), *_parse(line.strip()), path.parent)
        for number, line in enumerate(lines, 1)
        if line.strip()
    ]


def _parse(text: str) -> tuple[object, str | None]:
    """The value, or why there is none."""
    try:
        return json.loads(text), None
    except json.JSONDecodeError as error:
        return None, error.msg + (f", line {error.lineno}" if "\n" in text else "")
    except (ValueError, RecursionError):
        return None, "too deep or too long"


def _item(item: Item, given: object, unreadable: str | None, folder: Path) -> Item:
    if not isinstance(given, dict):
        reason = f"the line is not valid JSON ({unreadable})" if unreadable else "this is not a JSON object"
        item.fault = TonfallError("bad_manifest", f"{reason}; a manifest has one object for each request")
        return item
    fields = {
        name.strip(): value.strip() if isinstance(value, str) else value for name, value in given.items()
    }
    if isinstance(fields.get("id"), str | int) and fields["id"] != "":
        item.id = printable(str(fields["id"]))
    exact = {name.strip(): value for name, value in given.items()}
    for role in ("audio", "lattice", "rttm"):
        name = fields.pop(role, None)
        if isinstance(name, str) and name:
            path = _locate(exact[role], folder)  # a file's name can have spaces round it
            setattr(item, role, path if os.path.exists(path) else _locate(name, folder))  # noqa: PTH110
        elif name not in (None, ""):
            item.fault = TonfallError("bad_manifest", f"{role}: must be a file's path")
    item.fields = fields
    return item


def _locate(name: str, folder: Path) -> Path:
    """Beside the manifest; failing that, from the working folder."""
    beside = folder / name
    # Unlike Path.exists, os.path.exists is false for a name that is too long.
    return beside if os.path.exists(beside) or not os.path.exists(name) else Path(name)  # noqa: PTH110


def _is_sound(path: Path) -> bool:
    return path.suffix.lower() in AUDIO_ENDINGS and path.is_file()


def _is_usable(path: Path) -> bool:
    bare = Path(path.name.lower().removesuffix(".gz"))
    if bare.suffix in _BESIDE_SOUND:
        stem = path.name[: len(bare.stem)]
        return any(_is_sound(path.with_name(stem + ending)) for ending in ("", *AUDIO_ENDINGS))
    return bare.suffix in (*AUDIO_ENDINGS, *_LATTICES, _RTTM)


def usable_files(folder: Path, *, hidden: bool = False) -> list[Path]:
    """Sound and words in the folder and its subfolders, but for those that a batch made for its exports."""
    paths = sorted(folder.rglob("*"))
    exports = {path.parent for path in paths if path.name == EXPORTS_MARK} - {folder}
    return [
        path
        for path in paths
        if _is_usable(path)
        and (hidden or not any(part.startswith(".") for part in path.relative_to(folder).parts))
        and exports.isdisjoint(path.parents)
        and path.is_file()
    ]


def _names(stems: list[str]) -> list[str]:
    """A name in Latin-1 gets a number where another file has the same one in UTF-8."""
    taken, names = set(stems), []
    for stem in stems:
        name, number = printable(stem), 1
        while name != stem and name in taken:
            name = f"{printable(stem)}-{(number := number + 1)}"
        taken.add(name)
        names.append(name)
    return names


def read_folder(folder: Path) -> list[Item]:
    """Files whose paths differ only in their endings belong together."""
    groups: dict[str, dict[str, Path]] = {}
    for path in usable_files(folder):
        bare = path.relative_to(folder)
        bare = bare.with_suffix("") if bare.suffix.lower() == ".gz" else bare
        if bare.suffix.lower() not in AUDIO_ENDINGS and _is_sound(folder / bare.with_suffix("")):
            bare = bare.with_suffix("").with_suffix(bare.suffix)  # whisper.cpp writes call.wav.json
        groups.setdefault(bare.with_suffix("").as_posix(), {})[bare.suffix.lower()] = path
    groups = {name: files for name, files in groups.items() if {*files} != {_RTTM}}
    if not groups:
        raise TonfallError(
            "bad_file", f"{folder} holds no sound, and no file that ends in {', '.join(_LATTICES)}"
        )
    items = []
    for name, files in zip(_names(list(groups)), groups.values(), strict=True):
        audio, lattice = (
            next((files[end] for end in ends if end in files), None)
            for ends in (AUDIO_ENDINGS, _LATTICES + _BESIDE_SOUND)
        )
        items.append(
            Item(name, name, {"id": name}, audio, lattice, rttm=files.get(_RTTM) if lattice else None)
        )
    return items
