"""The work list of `tonfall batch`, from a JSON Lines manifest or from a folder."""

import json
import logging
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tonfall._formats.encoding import decode_text
from tonfall._formats.files import AUDIO_ENDINGS, printable, read_file
from tonfall.turn import TonfallError

logger = logging.getLogger("tonfall")

_LATTICES = (  # the richest first
    ".slf", ".lat", ".htk", ".mesh", ".sau", ".cons", ".nbest", ".json", ".textgrid", ".par", ".ctm", ".mlf",
    ".rec", ".vtt", ".srt", ".txt", ".lab",
)  # fmt: skip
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


def read_manifest(path: Path) -> list[Item]:
    try:
        text, guessed = decode_text(read_file(path))
    except UnicodeError as error:
        raise TonfallError("bad_manifest", f"{path} cannot be decoded: {error}") from error
    if guessed:
        logger.warning(
            "tonfall: warning: %s is not UTF-8, and was read as Windows-1252", printable(path.name)
        )
    if text.lstrip().startswith("[") and text.rstrip().endswith("]"):
        message = f"{path} is a JSON list, and a manifest has one object a line; `jq -c '.[]'` converts it"
        raise TonfallError("bad_manifest", message)
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not any(line.lstrip().startswith("{") for _, line in lines):
        message = f"{path} is not a manifest, which has one JSON object a line; for one file, use `analyse`"
        raise TonfallError("bad_manifest", message)
    return [_item(line, number, path) for number, line in lines]


def _item(line: str, number: int, manifest: Path) -> Item:
    item = Item(f"line-{number}", f"{printable(manifest.name)}, line {number}")
    try:
        fields = json.loads(line)
    except (ValueError, RecursionError) as error:
        fields = error.msg if isinstance(error, json.JSONDecodeError) else "too deep or too long"
        reason = f"the line is not valid JSON ({fields})"
    else:
        reason = "the line is not a JSON object"
    if not isinstance(fields, dict):
        item.fault = TonfallError("bad_manifest", f"{reason}; a manifest has one object on each line")
        return item
    if isinstance(fields.get("id"), str | int) and fields["id"] != "":
        item.id = printable(str(fields["id"]))
    for role in ("audio", "lattice"):
        name = fields.pop(role, None)
        if isinstance(name, str) and name:
            setattr(item, role, _locate(name, manifest.parent))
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


def usable_files(folder: Path, *, hidden: bool = False) -> list[Path]:
    """Sound and words in the folder and its subfolders, but for those that a batch made for its exports."""
    paths = sorted(folder.rglob("*"))
    exports = {path.parent for path in paths if path.name == EXPORTS_MARK} - {folder}
    return [
        path
        for path in paths
        if Path(path.name.lower().removesuffix(".gz")).suffix in AUDIO_ENDINGS + _LATTICES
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
        if bare.suffix.lower() in _LATTICES and _is_sound(folder / bare.with_suffix("")):
            bare = bare.with_suffix("").with_suffix(bare.suffix)  # whisper.cpp writes call.wav.json
        groups.setdefault(bare.with_suffix("").as_posix(), {})[bare.suffix.lower()] = path
    if not groups:
        raise TonfallError(
            "bad_file", f"{folder} holds no sound, and no file that ends in {', '.join(_LATTICES)}"
        )
    items = []
    for name, files in zip(_names(list(groups)), groups.values(), strict=True):
        audio, lattice = (
            next((files[end] for end in ends if end in files), None) for ends in (AUDIO_ENDINGS, _LATTICES)
        )
        items.append(Item(name, name, {"id": name}, audio, lattice))
    return items
