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
from tonfall._pipeline.batch.work import Plan, Result, Task, failure, work
from tonfall.turn import Memory, TonfallError
from tonfall.turn._errors import INTERNAL

_MOST_WAITING = 256 << 20  # bytes of results that wait for an earlier one


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve(pipe: Any, plan: Plan, threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its lanes
    os.environ.setdefault("OMP_NUM_THREADS", str(threads))  # NumPy is not loaded yet
    logging.basicConfig(format="%(message)s")
    logging.getLogger("tonfall").setLevel(logging.INFO)
    with suppress(EOFError, ConnectionError):
        pipe.send(work(pipe.recv(), plan))
        gc.collect()
        gc.freeze()  # the models are loaded now, and later collections need not walk them
        while True:
            pipe.send(work(pipe.recv(), plan))


class _Lane:
    """One process. Unlike in a pool, its death tells which item was the cause, and spares the others."""

    def __init__(self, plan: Plan, threads: int) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far = context.Pipe()
        self.process = context.Process(target=_serve, args=(far, plan, threads), daemon=True)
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
    items: Sequence[Item], plan: Plan, jobs: int, memories: dict[str, Memory], key: Callable[[Item], str]
) -> Generator[Result]:
    """`memories` holds what earlier items left, by dialogue."""
    dialogues = [plan.dialogue(item) for item in items]
    ready, following = _order(dialogues)
    threads = max(1, cores() // max(1, min(jobs, len(ready))))
    lanes: list[_Lane] = []
    busy: dict[Any, _Lane] = {}
    waiting: dict[int, Result] = {}
    size = 0
    try:
        for due in range(len(items)):
            while due not in waiting:
                while ready and len(busy) < jobs and (size < _MOST_WAITING or ready[0] == due):
                    lanes = [lane for lane in lanes if not lane.pipe.closed]
                    if len(lanes) == len(busy):
                        lanes.append(_Lane(plan, threads))
                    lane = next(lane for lane in lanes if lane.pipe not in busy)
                    item = items[place := heapq.heappop(ready)]
                    lane.give(place, Task(item, memories.get(dialogues[place] or ""), key(item)))
                    busy[lane.pipe] = lane
                for lane in map(busy.pop, wait(busy)):
                    result = waiting[lane.place] = lane.take()
                    size += result.size
                    if (dialogue := dialogues[lane.place]) and result.memory:
                        memories[dialogue] = result.memory
                    if lane.place in following:
                        heapq.heappush(ready, following[lane.place])
            size -= waiting[due].size
            yield waiting.pop(due)
    finally:
        for lane in lanes:
            lane.close()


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
