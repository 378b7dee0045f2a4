"""The life of one service's process: load, listen, and stop on a signal."""

import gc
import socket
from collections.abc import Callable
from typing import Literal

import uvicorn

from tonfall._live.messages import MAX_MESSAGE_BYTES
from tonfall._pipeline.stages import load_stage
from tonfall._server.logs import log_as_json
from tonfall._server.redis_version import refuse_old_redis
from tonfall._server.service import create_stage_app
from tonfall.stage import Settings
from tonfall.stage._plugins import load_internal
from tonfall.turn import StageName

ServiceName = Literal["gateway"] | StageName


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """uvicorn tells the application only after the open requests have ended, or been cut off."""
        self.config.app.state.begin_shutdown()  # type: ignore[union-attr]
        await super().shutdown(sockets)


def serve(
    name: ServiceName, listener: socket.socket, settings: Settings, loaded: Callable[[], None] = lambda: None
) -> None:
    """Returns once the service has been stopped. `loaded` is called when it is about to answer."""
    if settings.redis_url:
        refuse_old_redis(settings.redis_url)
    if name == "gateway":
        app = load_internal("gateway")(settings)
    else:
        load_stage(name).warm_up()  # here, a damaged model gets a message and no traceback
        app = create_stage_app(name, settings)
    loaded()
    gc.freeze()  # or each full collection would walk the models, in the middle of somebody's turn
    log_as_json(name, settings.log_level)
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        timeout_graceful_shutdown=5,
        ws_max_size=MAX_MESSAGE_BYTES,
        ws_per_message_deflate=False,
        ws_ping_timeout=None,  # a pong can wait behind much sound; streams have their own limit
    )
    _Server(config).run(sockets=[listener])
