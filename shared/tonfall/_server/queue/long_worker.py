"""The process that works on a stage's long turns. Its service starts it when there are some.

A thread would not do: stages need not be thread-safe, and a recogniser holds Python's lock for seconds.
"""

import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from redis.exceptions import RedisError

from tonfall._pipeline.running import run_stage
from tonfall._server.logs import log_as_json
from tonfall._server.queue import layout
from tonfall._server.queue.consumer import BLOCK, connect
from tonfall._server.queue.worker import Worker
from tonfall.stage import Settings
from tonfall.turn import StageName

logger = logging.getLogger("tonfall")

_IDLE_SECONDS = 120  # without a long turn, after which the process ends and gives its memory back


class LongWorker:
    """Keeps the process running for as long as the stage's long lane has turns."""

    def __init__(self, stage: StageName, url: str, settings: Settings) -> None:
        self._stage, self._url, self._settings = stage, url, settings
        self.stopping = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Returns once the turn in hand is committed."""
        self.stopping.set()
        self._thread.join()

    def _watch(self) -> None:
        with connect(self._url) as redis:

            def has_turns() -> bool:
                with suppress(RedisError):
                    return bool(redis.xlen(layout.stream(self._stage, long=True)))
                return False

            while not self.stopping.wait(BLOCK / 2):
                try:
                    if has_turns():
                        self._run(has_turns)
                except OSError as error:
                    logger.error("the process for long turns cannot be started", exc_info=error)
                    self.stopping.wait(self._settings.lease_seconds)

    def _run(self, has_turns: Callable[[], bool]) -> None:
        """Its own session keeps Ctrl-C from it. When this process dies, its input closes, and it ends."""
        command = [sys.executable, "-P", "-m", __name__]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, env=os.environ, start_new_session=True
        ) as child:
            assert child.stdin
            pickle.dump((self._stage, self._url, self._settings), child.stdin)
            child.stdin.flush()
            needed = time.monotonic()
            while child.poll() is None and not self.stopping.wait(BLOCK):
                if has_turns():
                    needed = time.monotonic()
                elif time.monotonic() - needed > _IDLE_SECONDS:
                    break
            if child.returncode:
                logger.warning("the process for long turns ended with status %d", child.returncode)
            child.terminate()
            child.wait()


def _main() -> None:
    stage, url, settings = pickle.load(sys.stdin.buffer)
    log_as_json(stage, settings.log_level)
    worker = Worker(stage, partial(run_stage, stage), url, settings, long=True)
    signal.signal(signal.SIGTERM, lambda number, frame: worker.stopping.set())
    threading.Thread(target=_end_with_parent, daemon=True).start()
    worker.start()
    worker.join()


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    _main()
