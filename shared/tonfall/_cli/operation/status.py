"""`tonfall status`"""

import sys
from argparse import Namespace
from contextlib import closing

from tonfall._remote.client import Connection
from tonfall._remote.status import Status

_HEADS = ("stage", "workers", "backlog", "oldest s", "done", "failed", "set aside", "mean ms")


def run(arguments: Namespace) -> int:
    with closing(Connection(arguments.server)) as client:
        status = client.status()
    print(status.model_dump_json() if arguments.format == "json" else _table(status))
    if idle := [name for name, stage in status.stages.items() if not stage.workers]:
        print(f"tonfall: no worker is running for {', '.join(idle)}", file=sys.stderr)
    return int(bool(idle))


def _table(status: Status) -> str:
    rows: list[tuple[object, ...]] = [_HEADS]
    for name, stage in status.stages.items():
        counts = (stage.done, stage.failed, stage.set_aside)
        mean = f"{1000 * stage.seconds / sum(counts):.0f}" if any(counts) else "-"
        rows.append((name, stage.workers, stage.backlog, f"{stage.oldest_seconds:.1f}", *counts, mean))
    lines = [f"{name:<10}" + "".join(f"{cell:>10}" for cell in cells) for name, *cells in rows]
    limit = f" of {status.redis_limit_bytes / 2**20:,.0f}" if status.redis_limit_bytes else ""
    return "\n".join([*lines, f"Redis holds {status.redis_bytes / 2**20:,.0f}{limit} MB"])
