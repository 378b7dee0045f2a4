"""`tonfall analyse`"""

import atexit
import gc
import shutil
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from typing import Any, cast

from tonfall._cli.analysis.progress import ProgressLine, showing_progress
from tonfall._formats.exports import ExportFormat, export, has_results
from tonfall._formats.request import attach, new_turn, read_request
from tonfall._formats.side_files import with_side_files
from tonfall._formats.views.summary import summarise
from tonfall._pipeline.chain import run_file
from tonfall.stage._plugins import load_internal
from tonfall.turn import Options, TonfallError, Turn


def _summary(turn: Turn) -> str:
    return summarise(turn, shutil.get_terminal_size().columns) if sys.stdout.isatty() else summarise(turn)


def _boxes(turn: Turn) -> str:
    draw = load_internal("render_boxes")
    drawn = [f"{segment.text}\n{draw(segment.semantics)}" for segment in turn.segments if segment.semantics]
    return "\n\n".join(drawn) or "(no meaning: only German turns that reach the semantics stage have one)"


def _print_json(turn: Turn) -> None:
    """Field by field, since the JSON of a long turn is copied twice on its way out."""
    opening = "{"
    for name, _ in turn:
        if field := turn.model_dump_json(include={name})[1:-1]:
            print(opening, field, sep="", end="")
            opening = ","
    print("}")


_MOST_WARNED = 3  # turns, of one kind of warning
_FORMATS: dict[str, Callable[[Turn], None]] = {
    "summary": lambda turn: print(_summary(turn)),
    "json": _print_json,
    "boxes": lambda turn: print(_boxes(turn)),
}


def run(arguments: Namespace) -> int:
    if arguments.format == "wav" and sys.stdout.isatty():
        raise TonfallError("bad_option", "--format wav writes sound; send it to a file, with > english.wav")
    fields = {name: getattr(arguments, name) for name in ("text", "dialogue", "speaker")}
    request = read_request({**given_options(arguments), **fields})
    files = with_side_files(attach(arguments.audio, arguments.lattice), arguments.symbols, arguments.rttm)
    turn = new_turn(request, files)  # what can be refused here is not worth an upload
    if arguments.server is None:
        # Collections would walk the models again and again as they load, and once more at exit.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        with showing_progress():
            turns = run_file(turn, files)
        return report(turns, arguments.format)
    from tonfall._remote.client import Connection

    with closing(ProgressLine()) as line, closing(Connection(arguments.server, watch=line.show)) as client:
        turns = client.run_file(request, files)
    return report(turns, arguments.format)


def given_options(arguments: Namespace) -> dict[str, Any]:
    return {
        name: value for name in Options.model_fields if (value := getattr(arguments, name, None)) is not None
    }


def report(turns: list[Turn], format_name: str) -> int:
    """Print the turns, with their warnings and errors on standard error. Returns the exit status."""
    earlier = Counter[str]()  # for each kind of warning: the turns that had it
    for place, turn in enumerate(turns):
        # A failed turn is still worth showing for its earlier layers, or for its place among others.
        if format_name in _FORMATS and (has_results(turn) or len(turns) > 1):
            if place and format_name != "json":
                print()
            _FORMATS[format_name](turn)
        which = f"turn {place + 1}: " if len(turns) > 1 else ""
        for warning in turn.warnings:
            if earlier[warning.code] < _MOST_WARNED:
                print(f"tonfall: {which}warning: {warning.message}", file=sys.stderr)
        earlier.update({warning.code for warning in turn.warnings})
        if turn.error:
            print(f"tonfall: {which}{turn.error.message}", file=sys.stderr)
    for code, count in earlier.items():
        if count > _MOST_WARNED:
            print(f"tonfall: warning: {code} in {count} turns in all; see --format json", file=sys.stderr)
    if format_name not in _FORMATS and any(map(has_results, turns)):
        sys.stdout.buffer.write(export(turns, cast(ExportFormat, format_name)))
    return int(any(turn.error for turn in turns))
