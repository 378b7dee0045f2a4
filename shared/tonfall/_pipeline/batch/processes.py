"""Working a batch off in several processes, with the results in order and each dialogue in sequence."""

import gc
import heapq
import logging
import multiprocessing
import os
import signal
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from tonfall._pipeline.batch.manifest import Item
from tonfall._pipeline.batch.work import BatchOptions, Result, Task, failure, work
from tonfall.turn import Memory, TonfallError
from tonfall.turn._errors import INTERNAL

_MOST_WAITING = 256 << 20  # bytes of results that wait for an earlier one


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve(pipe: Any, options: BatchOptions, threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers
    os.environ.setdefault("OMP_NUM_THREADS", str(threads))  # NumPy is not loaded yet
    logging.basicConfig(format="%(message)s")
    logging.getLogger("tonfall").setLevel(logging.INFO)
    with suppress(EOFError, ConnectionError):
        pipe.send(work(pipe.recv(), options))
        gc.collect()
        gc.freeze()  # the models are loaded now, and later collections need not walk them
        while True:
            pipe.send(work(pipe.recv(), options))


class _Worker:
    """One process. Unlike in a pool, its death tells which item was the cause, and spares the others."""

    def __init__(self, options: BatchOptions, threads: int) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far = context.Pipe()
        self.process = context.Process(target=_serve, args=(far, options, threads), daemon=True)
        self.process.start()
        far.close()

    def give(self, place: int, task: Task) -> None:
        self.place, self.task = place, task
        with suppress(ConnectionError):  # `take` reports it
            self.pipe.send(task)

    def take(self) -> Result:
        try:
            result: Result = self.pipe.recv()
        except (EOFError, OSError):
            self.close()
            message = (
                f"the process that worked on this ended with status {self.process.exitcode}; "
                "if memory ran out, use fewer --jobs"
            )
            return failure(self.task, TonfallError(INTERNAL, message))
        return result

    def close(self) -> None:
        self.pipe.close()
        self.process.kill()
        self.process.join()


def results_in_order(
    items: Sequence[Item],
    options: BatchOptions,
    jobs: int,
    memories: dict[str, Memory],
    key: Callable[[Item], str],
) -> Generator[Result]:
    """`memories` holds what earlier items left, by dialogue."""
    dialogues = [options.dialogue(item) for item in items]
    ready, following = _order(dialogues)
    threads = max(1, cores() // max(1, min(jobs, len(ready))))
    workers: list[_Worker] = []
    busy: dict[Any, _Worker] = {}
    waiting: dict[int, Result] = {}
    size = 0
    try:
        for due in range(len(items)):
            while due not in waiting:
                while ready and len(busy) < jobs and (size < _MOST_WAITING or ready[0] == due):
                    workers = [worker for worker in workers if not worker.pipe.closed]
                    if len(workers) == len(busy):
                        workers.append(_Worker(options, threads))
                    worker = next(worker for worker in workers if worker.pipe not in busy)
                    item = items[place := heapq.heappop(ready)]
                    worker.give(place, Task(item, memories.get(dialogues[place] or ""), key(item)))
                    busy[worker.pipe] = worker
                for worker in map(busy.pop, wait(busy)):
                    result = waiting[worker.place] = worker.take()
                    size += result.size
                    if (dialogue := dialogues[worker.place]) and result.memory:
                        memories[dialogue] = result.memory
                    if worker.place in following:
                        heapq.heappush(ready, following[worker.place])
            size -= waiting[due].size
            yield waiting.pop(due)
    finally:
        for worker in workers:
            worker.close()


def _order(dialogues: list[str | None]) -> tuple[list[int], dict[int, int]]:
    """The items that can begin at once, and for an item of a dialogue the one that waits for it."""
    ready, following = [], {}
    latest: dict[str | None, int] = {}
    for place, dialogue in enumerate(dialogues):
        if dialogue is not None and dialogue in latest:
            following[latest[dialogue]] = place
        else:
            ready.append(place)
        latest[dialogue] = place
    return ready, following
