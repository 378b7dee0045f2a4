"""The gateway's routes, put together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from prometheus_client import CollectorRegistry

from tonfall._remote.status import Status
from tonfall._server.http import create_base_app
from tonfall._server.queue.client import QueueClient
from tonfall._server.queue.live.calls import ReplyRouter
from tonfall.stage import Settings
from tonfall.turn import TonfallError
from tonfall_gateway.metrics import QueueMetrics
from tonfall_gateway.openai.routes import add_openai_routes
from tonfall_gateway.routes.dialogues import add_dialogue_routes
from tonfall_gateway.routes.turns import add_turn_routes
from tonfall_gateway.streaming.route import add_stream_route
from tonfall_gateway.workbench import add_workbench


def create_app(settings: Settings) -> FastAPI:
    if settings.redis_url is None:
        raise TonfallError(
            "bad_setup", "the gateway needs a queue; set TONFALL_REDIS_URL, or use `tonfall up`"
        )
    queue, registry = QueueClient(settings.redis_url, settings), CollectorRegistry()
    registry.register(metrics := QueueMetrics(queue))
    router = ReplyRouter(queue.redis)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        async with queue.running(), router.replies.running():
            yield

    async def check_ready() -> None:
        if idle := await queue.idle_stages():
            raise TonfallError("unavailable", f"no worker is running for {', '.join(idle)}")

    app = create_base_app("gateway", settings, lifespan, check_ready, registry, metrics.refresh)
    app.state.begin_shutdown = queue.stop_waiting
    add_turn_routes(app, queue, settings)
    add_dialogue_routes(app, queue, settings)
    add_stream_route(app, queue, router, settings, registry)
    add_openai_routes(app, queue, settings)
    add_workbench(app)

    @app.get("/v1/status")
    async def get_status() -> Status:
        """Each stage's workers, backlog and counts."""
        return await queue.status()

    return app
