"""The file format of trained models: a NumPy archive with a versioned JSON header, and no pickles."""

import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tonfall.stage._settings import Settings
from tonfall.turn import TonfallError

_HEADER = "_header"


@dataclass(frozen=True)
class ModelFile:
    header: dict[str, Any]
    """`kind`, `format`, and whatever else the model needs, such as its vocabulary."""
    arrays: dict[str, NDArray[Any]]
    """Half-precision arrays come back in single precision."""


def save_model(
    path: Path, *, kind: str, version: int, header: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]
) -> None:
    text = json.dumps({"kind": kind, "format": version, **header}, ensure_ascii=False)
    content: dict[str, Any] = {_HEADER: np.frombuffer(text.encode(), np.uint8), **arrays}
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".part")
    with draft.open("wb") as file:
        np.savez_compressed(file, **content)
    draft.replace(path)


def find_model(shipped: Path) -> Path:
    """The file of the same name in `TONFALL_MODELS`, where there is one; else the shipped one."""
    if not (folder := Settings.from_environment("models").models):
        return shipped
    if not Path(folder).is_dir():
        raise TonfallError("bad_setup", f"TONFALL_MODELS names {folder}, which is not a folder")
    own = Path(folder) / shipped.name
    return own if own.exists() else shipped


def load_model(path: Path, *, kind: str, version: int) -> ModelFile:
    """`version` is the newest format of this kind that the caller reads."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = {name: archive[name] for name in archive.files}
        header = json.loads(arrays.pop(_HEADER).tobytes())
        found_kind, found_version = header["kind"], header["format"]
    except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile) as error:
        message = f"{path} is not a readable Tonfall model; make it again with `tonfall train`"
        raise TonfallError("bad_setup", message) from error
    if found_kind != kind:
        raise TonfallError("bad_setup", f"{path} holds a {found_kind} model, not a {kind} model")
    if found_version > version:
        message = (
            f"{path} has format {found_version}, and this release reads up to {version}; upgrade Tonfall"
        )
        raise TonfallError("bad_setup", message)
    single = {name: a.astype(np.float32) if a.dtype == np.float16 else a for name, a in arrays.items()}
    return ModelFile(header, single)
