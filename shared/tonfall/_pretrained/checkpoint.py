"""A model's files, from Hugging Face or from a folder, and the cache of its converted form."""

import hashlib
import json
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from huggingface_hub import constants, hf_hub_download, try_to_load_from_cache
from huggingface_hub.errors import EntryNotFoundError, LocalEntryNotFoundError
from numpy.typing import NDArray

from tonfall._pretrained.weights import Arrays, as_float32, read_weights

logger = logging.getLogger("tonfall")

_WEIGHTS = ("model.safetensors", "pytorch_model.bin")


class Checkpoint:
    """A model in the transformers format. Its files are fetched as they are asked for."""

    def __init__(self, name: str) -> None:
        folder = Path(name).expanduser()
        self.name, self.folder = name, folder if folder.is_dir() else None
        if self.folder is None and name.startswith(("/", ".", "~")):
            raise ValueError("there is no such folder")

    def file(self, name: str) -> Path | None:
        """None if the model has no such file. A hub that cannot be reached is an error, and not a lack."""
        if self.folder:
            return self.folder / name if (self.folder / name).is_file() else None
        try:
            return Path(hf_hub_download(self.name, name))
        except LocalEntryNotFoundError:
            # Taken for a lack, a broken connection would leave a wrong conversion in the cache for good.
            known_lack = constants.HF_HUB_OFFLINE or try_to_load_from_cache(self.name, name) is not None
            if name == "config.json" or not known_lack:
                raise
            return None
        except EntryNotFoundError:
            return None

    def read_json(self, name: str) -> dict[str, Any]:
        """Empty if the model has no such file."""
        return dict(json.loads(path.read_bytes())) if (path := self.file(name)) else {}

    @cached_property
    def config(self) -> dict[str, Any]:
        return self.read_json("config.json")

    @cached_property
    def generation(self) -> dict[str, Any]:
        """The settings for decoding, which older models keep in their `config`."""
        return self.config | self.read_json("generation_config.json")

    @cached_property
    def _arrays(self) -> Arrays:
        for name in _WEIGHTS:
            if path := self.file(name):
                return read_weights(path)
            if shards := self.read_json(f"{name}.index.json").get("weight_map"):
                return {key: a for shard in set(shards.values()) for key, a in self._shard(shard).items()}
        raise ValueError(f"neither {' nor '.join(_WEIGHTS)} could be had")

    def _shard(self, name: str) -> Arrays:
        if (path := self.file(name)) is None:
            raise ValueError(f"{name} could not be had")
        return read_weights(path)

    def has(self, name: str) -> bool:
        """Whether the weights have an array of this name."""
        return name in self._arrays

    def array(self, *names: str) -> NDArray[np.float32]:
        """A copy of the first that exists: of arrays that are tied, a file may hold any one."""
        if (name := next(filter(self.has, names), None)) is None:
            raise ValueError(f"the weights lack {names[0]}")
        return as_float32(self._arrays[name])

    def cache_folder(self, kind: str) -> Path:
        """Where the converted model lies. `kind` ends in the conversion's version."""
        identity, label = self.name, self.name.rpartition("/")[2]
        if self.folder:  # a model that is trained further in place must be converted again
            changed = max((file.stat().st_mtime_ns for file in self.folder.iterdir()), default=0)
            identity, label = f"{self.folder.resolve()} {changed}", self.folder.name
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        return home / "tonfall" / kind / f"{label}-{hashlib.sha256(identity.encode()).hexdigest()[:12]}"


def converted(checkpoint: Checkpoint, kind: str, write: Callable[[Checkpoint, Path], None]) -> Path:
    """The converted model's folder. Unless that is in the cache, `write` fills it."""
    if (target := checkpoint.cache_folder(kind)).is_dir():
        return target
    logger.info("converting %s into %s; this is done once", checkpoint.name, target)
    target.parent.mkdir(parents=True, exist_ok=True)
    # Renamed into place, so that neither an interruption nor a second worker can leave half a model.
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        (made := Path(scratch) / "model").mkdir()
        write(checkpoint, made)
        try:
            made.rename(target)
        except OSError:
            if not target.is_dir():
                raise
    return target
