"""`tonfall analyse`"""

import sys
from argparse import Namespace

from tonfall._cli.running import given_options, runner
from tonfall._request import attach, read_request
from tonfall._summary import summarise
from tonfall._symbols import with_symbols
from tonfall._turn import Turn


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
            summary = format_name == "summary"
            print(("\n" if place else "") + summarise(turn) if summary else turn.model_dump_json())
        which = f"turn {place + 1}: " if len(turns) > 1 else ""
        for warning in turn.warnings:
            print(f"tonfall: {which}warning: {warning.message}", file=sys.stderr)
        if turn.error:
            print(f"tonfall: {which}{turn.error.message}", file=sys.stderr)
    return int(any(turn.error for turn in turns))
