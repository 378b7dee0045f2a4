"""`tonfall demo`"""

import os
import sys
from argparse import Namespace
from contextlib import ExitStack, closing
from pathlib import Path

from tonfall._formats.request import Request, attach
from tonfall._formats.views.summary import summarise
from tonfall._launch.supervisor import running_services
from tonfall._remote.client import Connection
from tonfall.stage import read_sections
from tonfall.turn import TonfallError

_CLIPS = Path(__file__).parents[2] / "demo"


def run(arguments: Namespace) -> int:
    with ExitStack() as stack:
        if (server := arguments.server) is None:
            print("Starting Redis, six stages and the gateway ...", file=sys.stderr)
            os.environ.setdefault("TONFALL_LOG_LEVEL", "warning")
            server = stack.enter_context(running_services(0, None)).addresses["gateway"]
        client = stack.enter_context(closing(Connection(server)))
        print(
            f"The clips are synthetic speech, and their lattices are synthetic too: {_CLIPS}", file=sys.stderr
        )
        for name, reading in read_sections(_CLIPS / "readings.txt").items():
            files = attach(_CLIPS / f"{name}.flac", _CLIPS / f"{name}.slf")
            [turn] = client.run_file(Request(language="de"), files)
            if turn.error:
                raise TonfallError(turn.error.code, turn.error.message)
            print(f"\nSpoken: {' '.join(reading)}\n\n{summarise(turn)}", flush=True)
    return 0
