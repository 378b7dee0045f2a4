"""A batch's exports: a folder with a file for each item, named after its `id`."""

import os
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from tonfall._pipeline.batch.manifest import EXPORTS_MARK, Item, usable_files
from tonfall.turn import TonfallError

_UNFIT = re.compile(r'[\x00-\x1f\x7f\\:*?"<>|]|^\.')  # in a file's name on some system, or hiding it
_LONGEST = 200  # bytes of a name, which leaves room for a number and the ending


class Folder:
    def __init__(
        self, path: Path, ending: str, items: Sequence[Item], source: Path, *others: Path | None
    ) -> None:
        """Refuses a folder in which an export would replace the `source`, an item's file or the `others`."""
        self.path, self._ending = path, ending
        self._taken: set[str] = set()
        self._stems = {item.place: self._claim(_stem(item.id)) for item in items}
        own = (file for item in items for file in (item.audio, item.lattice))
        # A file that a richer one beside it has displaced is still the user's.
        self._inputs = _identities(
            [source, *others, *own, *(usable_files(source) if source.is_dir() else ())]
        )
        for stem in self._stems.values():
            self._refuse_input(path / f"{stem}{ending}")
        try:
            path.mkdir(parents=True, exist_ok=True)
            if path.resolve().is_relative_to(source.resolve()) and not any(path.iterdir()):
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

    def _refuse_input(self, target: Path) -> None:
        if _identities([target]) & self._inputs:
            raise TonfallError("bad_option", f"{target} is one of the inputs; choose another --output")

    def name(self, item: Item, part: int) -> str:
        """`part` is 0 for the whole item, else the number of one of its turns."""
        stem = self._stems[item.place]
        return (self._claim(f"{stem}.{part}") if part else stem) + self._ending

    def write(self, name: str, content: bytes) -> None:
        self._refuse_input(target := self.path / name)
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


def _identities(paths: Iterable[Path | None]) -> set[tuple[int, int]]:
    found = set()
    for path in filter(None, paths):
        with suppress(OSError, ValueError):
            found.add(((facts := path.stat()).st_dev, facts.st_ino))
    return found
