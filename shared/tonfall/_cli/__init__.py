"""The `tonfall` command. Each subcommand's module is imported only when it is run."""

import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from tonfall._cli.arguments import build_parser

_FOLDERS = {
    **dict.fromkeys(("analyse", "batch", "convert", "parse", "stream"), "analysis"),
    **dict.fromkeys(("demo", "serve", "status", "up"), "operation"),
    **dict.fromkeys(("evaluate", "train"), "models"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """0 for success, 1 for input or a set-up that cannot be used, 2 for a wrong command line."""
    arguments = build_parser().parse_args(argv)
    from tonfall.turn import TonfallError  # only now, since `--help` need not wait for pydantic

    logging.basicConfig(format="%(message)s")
    logging.getLogger("tonfall").setLevel(logging.INFO)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        command = import_module(f"{__name__}.{_FOLDERS[arguments.command]}.{arguments.command}")
        status: int = command.run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as in `| head`; Python would complain again when it flushes at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (TonfallError, OSError) as error:
        print(f"tonfall: {error}", file=sys.stderr)
        return 1
    return status
