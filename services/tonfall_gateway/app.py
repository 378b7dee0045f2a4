"""The gateway's routes, put together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from prometheus_client import CollectorRegistry

from tonfall._remote.status import Status
from tonfall._server.http import create_base_app
from tonfall._server.queue.calls import Switchboard
from tonfall._server.queue.client import Intake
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
    intake, registry = Intake(settings.redis_url, settings), CollectorRegistry()
    registry.register(metrics := QueueMetrics(intake))
    board = Switchboard(intake.redis)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        async with intake.running(), board.replies.running():
            yield

    async def check_ready() -> None:
        if idle := await intake.idle_stages():
            raise TonfallError("unavailable", f"no worker is running for {', '.join(idle)}")

    app = create_base_app("gateway", settings, lifespan, check_ready, registry, metrics.refresh)
    app.state.wind_down = intake.stop_waiting
    add_turn_routes(app, intake, settings)
    add_dialogue_routes(app, intake, settings)
    add_stream_route(app, intake, board, settings, registry)
    add_openai_routes(app, intake, settings)
    add_workbench(app)

    @app.get("/v1/status")
    async def get_status() -> Status:
        """Each stage's workers, backlog and counts."""
        return await intake.status()

    return app
