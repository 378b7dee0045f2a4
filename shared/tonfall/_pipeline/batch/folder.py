"""A batch's exports: a folder with a file for each item, named after its `id`."""

import os
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from tonfall._pipeline.batch.inputs import Inputs
from tonfall._pipeline.batch.manifest import EXPORTS_MARK, Item
from tonfall.turn import TonfallError

_UNFIT = re.compile(r'[\x00-\x1f\x7f\\:*?"<>|]|^\.')  # in a file's name on some system, or hiding it
_LONGEST = 200  # bytes of a name, which leaves room for a number and the ending


class Folder:
    def __init__(self, path: Path, ending: str, items: Sequence[Item], inputs: Inputs) -> None:
        """Refuses a folder in which an export would replace one of the `inputs`."""
        self.path, self._ending, self._inputs = path, ending, inputs
        self._taken: set[str] = set()
        self._stems = {item.place: self._claim(_stem(item.id)) for item in items}
        inputs.refuse_as_output(*(path / f"{stem}{ending}" for stem in self._stems.values()))
        try:
            path.mkdir(parents=True, exist_ok=True)
            if path.resolve().is_relative_to(inputs.source.resolve()) and not any(path.iterdir()):
                (path / EXPORTS_MARK).touch()  # or the next batch would take these exports for inputs
        except OSError as error:
            raise TonfallError("bad_file", f"cannot make the folder {path}: {error.strerror}") from error

    def _claim(self, stem: str) -> str:
        """A name that no other item has, even on a disk that ignores case."""
        name, number = stem, 1
        while (folded := unicodedata.normalize("NFC", name).casefold()) in self._taken:
            name = f"{stem}-{(number := number + 1)}"
        self._taken.add(folded)
        return name

    def name(self, item: Item, part: int) -> str:
        """`part` is 0 for the whole item, else the number of one of its turns."""
        stem = self._stems[item.place]
        return (self._claim(f"{stem}.{part}") if part else stem) + self._ending

    def write(self, name: str, content: bytes) -> None:
        self._inputs.refuse_as_output(target := self.path / name)
        draft = target.with_name(f".{os.getpid()}.part")
        try:
            if not target.parent.resolve().is_relative_to(self.path.resolve()):
                raise TonfallError("bad_file", f"cannot write {target}: a link leads out of {self.path}")
            target.parent.mkdir(parents=True, exist_ok=True)
            # Renamed into place, so that no half file is left, and no link is followed.
            draft.write_bytes(content)
            draft.replace(target)
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            raise TonfallError("bad_file", f"cannot write {target}: {error.strerror}") from error

    def read(self, name: str) -> bytes:
        try:
            return (self.path / name).read_bytes()
        except OSError:
            return b""


def _stem(item_id: str) -> str:
    """A slash makes a subfolder. Nothing leads upwards."""
    parts = (_UNFIT.sub("_", part) for part in item_id.split("/") if part)
    return "/".join(part.encode()[:_LONGEST].decode(errors="ignore") for part in parts) or "_"
