"""The queue's state for Prometheus. It comes from Redis, so every gateway gives the same."""

from collections.abc import Iterator

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric, SummaryMetricFamily
from prometheus_client.registry import Collector

from tonfall._remote.status import Status
from tonfall._server.queue.client import QueueClient
from tonfall.turn import TonfallError

_GAUGES = {
    "backlog": ("tonfall_backlog", "Turns that wait for a stage or are in it"),
    "oldest_seconds": ("tonfall_backlog_age_seconds", "How long the first of them has waited"),
    "workers": ("tonfall_workers", "Live workers"),
}
_OUTCOMES = ("done", "failed", "set_aside")


class QueueMetrics(Collector):
    def __init__(self, queue: QueueClient) -> None:
        self._queue = queue
        self._status: Status | None = None

    async def refresh(self) -> None:
        try:
            self._status = await self._queue.status()
        except TonfallError:
            self._status = None

    def collect(self) -> Iterator[Metric]:
        yield GaugeMetricFamily("tonfall_redis_up", "Whether Redis answers", self._status is not None)
        if (status := self._status) is None:
            return
        yield GaugeMetricFamily("tonfall_redis_bytes", "Redis's memory in use", status.redis_bytes)
        for field, (name, meaning) in _GAUGES.items():
            gauge = GaugeMetricFamily(name, meaning, labels=["stage"])
            for stage, state in status.stages.items():
                gauge.add_metric([stage], getattr(state, field))
            yield gauge
        steps = CounterMetricFamily("tonfall_steps", "Turns that left a stage", labels=["stage", "outcome"])
        seconds = SummaryMetricFamily("tonfall_step_seconds", "Time in a worker's hands", labels=["stage"])
        for stage, state in status.stages.items():
            for outcome in _OUTCOMES:
                steps.add_metric([stage, outcome], getattr(state, outcome))
            seconds.add_metric([stage], sum(getattr(state, name) for name in _OUTCOMES), state.seconds)
        yield from (steps, seconds)
