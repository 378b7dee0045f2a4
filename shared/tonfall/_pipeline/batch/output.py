"""A batch's output, with a journal beside it from which an interrupted batch goes on.

The journal has a header line and a line for each item written. It is removed when the batch is complete.
"""

import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO, Literal

from pydantic import BaseModel, Field, ValidationError

from tonfall._pipeline.batch.folder import Folder
from tonfall._pipeline.batch.manifest import Item
from tonfall._pipeline.batch.work import BatchOptions, Result
from tonfall.turn import Memory, Notice, TonfallError
from tonfall.turn._document import new_id

_TRANSIENT = ("unavailable", "overloaded", "unauthorised", "bad_setup", "partner_failed")
"""Errors that are not the item's fault, and worth another try."""


class _Header(BaseModel):
    format: Literal[1] = 1
    batch: str = Field(default_factory=new_id)


class _Entry(BaseModel):
    item: str
    """Its fingerprint."""
    size: int = Field(ge=0)
    checksum: int
    turns: int
    errors: list[str]
    memory: Memory | None = None
    files: list[str] = []
    """In a folder of exports."""


@dataclass
class Output:
    options: BatchOptions
    target: BinaryIO | Folder
    journal: BinaryIO | None = None
    header: _Header = field(default_factory=_Header)
    items: int = 0
    turns: int = 0
    failed: int = 0
    memories: dict[str, Memory] = field(default_factory=dict)
    """What the items of the interrupted run left, by dialogue."""

    @property
    def _passing(self) -> tuple[str, ...]:
        # For a folder, `bad_file` can mean a full disk.
        return (*_TRANSIENT, "bad_file") if isinstance(self.target, Folder) else _TRANSIENT

    def key(self, item: Item) -> str:
        return f"{self.header.batch} {item.place} {self.options.fingerprint(item)}"

    def write(self, item: Item, result: Result) -> list[Notice]:
        """Returns the item's errors, with any in writing its exports."""
        content, errors, names = result.lines, list(result.errors), []
        if isinstance(self.target, Folder):
            content = b""
            for part, file in result.files.items():
                try:
                    self.target.write(name := self.target.name(item, part), file)
                except TonfallError as error:
                    errors.append(Notice(code=error.code, message=error.message))
                else:
                    content += file
                    names.append(name)
        else:
            self.target.write(content)
            self.target.flush()
        entry = _Entry(
            item=self.options.fingerprint(item),
            size=len(content),
            checksum=zlib.crc32(content),
            turns=result.turns,
            errors=[error.code for error in errors],
            memory=result.memory if self.options.dialogue(item) else None,
            files=names,
        )
        self._note(entry)
        self._count(entry)
        return errors

    def resume(self, items: Sequence[Item]) -> None:
        """Keeps the results up to the first that is missing, damaged, or made from other input."""
        assert self.journal
        kept = size = 0
        with suppress(ValidationError):
            self.header = _Header.model_validate_json(self.journal.readline())
            kept = self.journal.tell()
            for item, line in zip(items, self.journal, strict=False):
                entry = _Entry.model_validate_json(line)
                current = line.endswith(b"\n") and entry.item == self.options.fingerprint(item)
                intact = zlib.crc32(self._stored(entry)) == entry.checksum
                if not (current and intact) or any(code in self._passing for code in entry.errors):
                    break
                kept, size = kept + len(line), size + entry.size
                self._count(entry)
                if entry.memory and (dialogue := self.options.dialogue(item)):
                    self.memories[dialogue] = entry.memory
        for file, length in ((self.journal, kept), (self.target, size)):
            if not isinstance(file, Folder):
                file.seek(length)
                file.truncate()
        if not kept:
            self._note(self.header)

    def _stored(self, entry: _Entry) -> bytes:
        if isinstance(self.target, Folder):
            return b"".join(map(self.target.read, entry.files))
        return self.target.read(entry.size)

    def _note(self, record: BaseModel) -> None:
        if self.journal:
            self.journal.write(record.model_dump_json().encode() + b"\n")
            self.journal.flush()

    def _count(self, entry: _Entry) -> None:
        self.items += 1
        self.turns += entry.turns
        self.failed += min(entry.turns, len(entry.errors))


def journal_of(output: Path) -> Path:
    return Path(f"{output}.progress")


@contextmanager
def opened(name: str, items: Sequence[Item], options: BatchOptions) -> Iterator[Output]:
    if name == "-":
        yield Output(options, sys.stdout.buffer)
        return
    path = Path(name)
    with ExitStack() as stack:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            journal = None
            if path.is_file() or not path.exists():  # not a pipe or a device
                with suppress(PermissionError):
                    journal = stack.enter_context(_for_update(journal_of(path)))
            output = Output(options, stack.enter_context(_for_update(path) if journal else path.open("wb")))
        except OSError as error:
            raise TonfallError("bad_file", f"cannot write {name}: {error.strerror}") from error
        if journal:
            output.journal = journal
            output.resume(items)
        yield output
    if journal:
        Path(journal.name).unlink(missing_ok=True)


@contextmanager
def opened_folder(folder: Folder, items: Sequence[Item], options: BatchOptions) -> Iterator[Output]:
    with _for_update(path := folder.path / f".{options.export}.progress") as journal:
        output = Output(options, folder, journal)
        output.resume(items)
        yield output
    path.unlink(missing_ok=True)


def _for_update(path: Path) -> BinaryIO:
    return path.open("r+b") if path.exists() else path.open("w+b")
