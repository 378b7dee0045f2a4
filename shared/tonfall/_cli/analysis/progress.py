"""A long turn's progress on standard error."""

import math
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from tonfall.stage._progress import Meter, metered
from tonfall.turn import Progress

_ERASE = "\r\x1b[K"
_QUIET = 2.0  # seconds before a turn in this process counts as long
_LOG_INTERVAL = 10.0  # seconds


class ProgressLine:
    """One line that is rewritten on a terminal; in a log, a line every ten seconds."""

    def __init__(self) -> None:
        self._began, self._shown = time.monotonic(), -math.inf
        self._terminal = sys.stderr.isatty()

    def show(self, progress: Progress, place: int = 1, turns: int = 1) -> None:
        now = time.monotonic()
        if not self._terminal and now - self._shown < _LOG_INTERVAL:
            return
        self._shown = now
        which = f"turn {place} of {turns}: " if turns > 1 else ""
        state = f"{'waiting for' if progress.waiting else 'in'} {progress.stage}"
        share = "" if progress.share is None else f" at {progress.share:.0%}"
        line = f"tonfall: {which}{state}{share}, after {timedelta(seconds=round(now - self._began))}"
        print(_ERASE + line if self._terminal else line + "\n", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._terminal and math.isfinite(self._shown):
            print(_ERASE, end="", file=sys.stderr, flush=True)


@contextmanager
def showing_progress() -> Iterator[None]:
    """On a terminal, shows how far the stages that run in the block have come."""
    line, meter, over = ProgressLine(), Meter(), threading.Event()

    def watch() -> None:
        pause = _QUIET
        while sys.stderr.isatty() and not over.wait(pause):
            line.show(Progress(stage=meter.stage, share=meter.share))
            pause = 0.5

    (watcher := threading.Thread(target=watch)).start()
    try:
        with metered(meter):
            yield
    finally:
        over.set()
        watcher.join()
        line.close()
