"""`tonfall batch`"""

import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from tonfall._cli.running import Runner, given_options, runner
from tonfall._errors import TonfallError
from tonfall._manifest import Item, read_folder, read_manifest
from tonfall._request import attach, read_request
from tonfall._symbols import with_symbols
from tonfall._turn import Notice, Turn

_PROGRESS = 5.0  # seconds between reports


def run(arguments: Namespace) -> int:
    defaults = given_options(arguments)
    read_request(defaults)
    source, target = arguments.source, Path(arguments.output)
    items = read_folder(source) if source.is_dir() else read_manifest(source)
    inputs = [source, *(path for item in items for path in (item.audio, item.lattice) if path)]
    if target.is_file() and any(path.exists() and path.samefile(target) for path in inputs):
        raise TonfallError("bad_option", f"--output {target} is one of the inputs; choose another name")
    written, failed, reported = 0, 0, time.monotonic()
    with runner(arguments.server) as run_file, _opened(arguments.output) as output:
        for done, item in enumerate(items, 1):
            for turn in _results(item, defaults, arguments.symbols, run_file):
                print(turn.model_dump_json(), file=output, flush=True)
                written, failed = written + 1, failed + bool(turn.error)
                if turn.error:
                    print(f"tonfall: {item.place}: {turn.error.message}", file=sys.stderr)
            if time.monotonic() - reported > _PROGRESS:
                reported = time.monotonic()
                print(f"{done} of {len(items)}", file=sys.stderr)
    print(f"{written - failed} done, {failed} failed", file=sys.stderr)
    return int(failed > 0)


@contextmanager
def _opened(name: str) -> Iterator[TextIO]:
    if name == "-":
        yield sys.stdout
        return
    try:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        file = Path(name).open("w", encoding="utf-8")  # noqa: SIM115 - only opening is this error's cause
    except OSError as error:
        raise TonfallError("bad_file", f"cannot write {name}: {error.strerror}") from error
    with file:
        yield file


def _results(item: Item, defaults: dict[str, Any], symbols: Path | None, run_file: Runner) -> list[Turn]:
    try:
        if item.fault:
            raise item.fault
        given = {name: value for name, value in item.fields.items() if value not in (None, "")}
        files = with_symbols(attach(item.audio, item.lattice), symbols)
        turns = run_file(read_request({**defaults, **given}), files)
    except TonfallError as error:
        turns = [Turn(status="failed", error=Notice(code=error.code, message=error.message))]
    if len(turns) == 1:
        return [turns[0].model_copy(update={"id": item.id})]
    return [turn.model_copy(update={"id": f"{item.id}/{number}"}) for number, turn in enumerate(turns, 1)]
