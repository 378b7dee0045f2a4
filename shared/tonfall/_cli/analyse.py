"""`tonfall analyse`"""

import sys
from argparse import Namespace
from collections.abc import Callable

from tonfall._cli.running import given_options, runner
from tonfall._request import attach, read_request
from tonfall._stage import load_internal
from tonfall._summary import summarise
from tonfall._symbols import with_symbols
from tonfall._turn import Turn


def _boxes(turn: Turn) -> str:
    draw = load_internal("render_boxes")
    drawn = [f"{segment.text}\n{draw(segment.semantics)}" for segment in turn.segments if segment.semantics]
    return "\n\n".join(drawn) or "(no meaning: only German turns that reach the semantics stage have one)"


_FORMATS: dict[str, Callable[[Turn], str]] = {
    "summary": summarise,
    "json": Turn.model_dump_json,
    "boxes": _boxes,
}


def run(arguments: Namespace) -> int:
    request = read_request({**given_options(arguments), "text": arguments.text})
    with runner(arguments.server) as run_file:
        turns = run_file(request, with_symbols(attach(arguments.audio, arguments.lattice), arguments.symbols))
    return report(turns, arguments.format)


def report(turns: list[Turn], format_name: str) -> int:
    """Print the turns, with their warnings and errors on standard error. Returns the exit status."""
    for place, turn in enumerate(turns):
        # A failed turn is still worth showing for its earlier layers, or for its place among others.
        if turn.graph is not None or len(turns) > 1:
            print(("\n" if place and format_name != "json" else "") + _FORMATS[format_name](turn))
        which = f"turn {place + 1}: " if len(turns) > 1 else ""
        for warning in turn.warnings:
            print(f"tonfall: {which}warning: {warning.message}", file=sys.stderr)
        if turn.error:
            print(f"tonfall: {which}{turn.error.message}", file=sys.stderr)
    return int(any(turn.error for turn in turns))
