"""The one wrapper that gives every stage its HTTP face and its queue worker."""

import threading
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext

from fastapi import FastAPI, Request, Response
from prometheus_client import CollectorRegistry, Histogram
from starlette.concurrency import run_in_threadpool

from tonfall._pipeline.running import run_stage
from tonfall._pipeline.stages import load_stage
from tonfall._server.admission import MB
from tonfall._server.http import FILE_FIELDS, create_base_app, is_callers_fault, json_response, read_form
from tonfall._server.queue.long_worker import LongWorker
from tonfall._server.queue.worker import Worker
from tonfall.stage import Attachments, Settings, installed_stage
from tonfall.turn import StageName, TonfallError, Turn, load_turn

_TURN = {"$ref": "#/components/schemas/Turn"}
_FORM = {"type": "object", "required": ["turn"], "properties": {"turn": _TURN, **FILE_FIELDS}}
_BODY = {"application/json": {"schema": _TURN}, "multipart/form-data": {"schema": _FORM}}


def create_stage_app(name: StageName, settings: Settings) -> FastAPI:
    registry = CollectorRegistry()
    seconds = Histogram("tonfall_stage_seconds", "Time for one turn", ["stage", "outcome"], registry=registry)
    # Stages need not be thread-safe, and threads would not make them faster.
    one_at_a_time = threading.Lock()

    def run(turn: Turn, attachments: Attachments, *, forward: bool = True) -> Turn:
        """Only the worker calls a partner, since that partner may be this very service."""
        remote = forward and getattr(settings, f"{name}_url")
        with nullcontext() if remote else one_at_a_time:
            began = time.perf_counter()
            result = run_stage(name, turn, attachments, load_stage if remote else installed_stage)
        seconds.labels(name, "failed" if result.error else "done").observe(time.perf_counter() - began)
        return result

    url = settings.redis_url
    worker = Worker(name, run, url, settings) if url else None
    lanes: list[Worker | LongWorker] = [worker, LongWorker(name, url, settings)] if worker and url else []

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        for lane in lanes:
            lane.start()
        yield
        for lane in lanes:
            await run_in_threadpool(lane.stop)

    def begin_shutdown() -> None:
        for lane in lanes:
            lane.stopping.set()

    async def check_ready() -> None:
        if worker and not worker.connected:
            raise TonfallError(
                "unavailable", f"the {name} worker cannot reach Redis; check TONFALL_REDIS_URL"
            )

    app = create_base_app(name, settings, lifespan, check_ready, registry)
    app.state.begin_shutdown = begin_shutdown

    @app.post("/v1/process", response_model=Turn, openapi_extra={"requestBody": {"content": _BODY}})
    async def process(request: Request) -> Response:
        """Run this stage on a Turn. The Turn comes back with the stage's layer."""
        if request.headers.get("content-type", "").lower().startswith("application/json"):
            document: str | bytes = await request.body()
            attachments = Attachments()
        else:
            fields, attachments = await read_form(request, int(settings.max_upload_mb * MB))
            if fields.keys() != {"turn"}:
                message = "send a Turn as application/json, or a form with `turn`, `audio` and `lattice` only"
                raise TonfallError("bad_option", message)
            document = fields["turn"]
        result = await run_in_threadpool(lambda: run(load_turn(document), attachments, forward=False))
        if result.error and is_callers_fault(result.error.code):
            raise TonfallError(result.error.code, result.error.message)
        return json_response(result.model_dump_json())

    return app
