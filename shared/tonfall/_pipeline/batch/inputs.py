"""The user's files, which a batch's output must not replace."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from tonfall._pipeline.batch.manifest import Item, usable_files
from tonfall.turn import TonfallError


class Inputs:
    """The source, the symbol table, the items' files, and all sound and words in a folder, used or not."""

    def __init__(self, source: Path, items: Sequence[Item], symbols: Path | None) -> None:
        self.source = source
        used = (file for item in items for file in (item.audio, item.lattice, item.rttm))
        beside = usable_files(source, hidden=True) if source.is_dir() else ()
        self._identities = _identities([source, symbols, *used, *beside])

    def refuse_as_output(self, *targets: Path) -> None:
        for target in targets:
            if _identities([target]) & self._identities:
                raise TonfallError("bad_option", f"{target} is one of the inputs; choose another --output")


def _identities(paths: Iterable[Path | None]) -> set[tuple[int, int]]:
    """A link, or another spelling of a name, has its file's identity. Pipes and devices have none."""
    found = set()
    for path in filter(None, paths):
        with suppress(OSError, ValueError):
            if path.is_file():
                found.add(((facts := path.stat()).st_dev, facts.st_ino))
    return found
