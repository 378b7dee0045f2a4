"""`tonfall serve`"""

import gc
import os
import socket
import sys
from argparse import Namespace

import uvicorn

from tonfall._live.messages import LARGEST
from tonfall._pipeline.stages import load_stage
from tonfall._server.logs import log_as_json
from tonfall._server.service import create_stage_app
from tonfall._server.sockets import INHERITED, address_of, chosen_host, listen
from tonfall.stage import Settings
from tonfall.stage._plugins import load_internal


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """uvicorn tells the application only after the open requests have ended, or been cut off."""
        self.config.app.state.wind_down()  # type: ignore[union-attr]
        await super().shutdown(sockets)


def run(arguments: Namespace) -> int:
    settings = Settings.from_environment()
    if inherited := os.environ.get(INHERITED):
        listener = socket.socket(fileno=int(inherited))
    else:
        listener = listen(arguments.port, chosen_host(arguments.host, settings, public=arguments.public))
    with listener:
        if arguments.service == "gateway":
            app = load_internal("gateway")(settings)
        else:
            load_stage(arguments.service).warm_up()  # here, a damaged model gets a message and no traceback
            app = create_stage_app(arguments.service, settings)
        if not inherited:
            print(f"{arguments.service} listens at {address_of(listener)}", file=sys.stderr, flush=True)
        gc.freeze()  # or each full collection would walk the models, in the middle of somebody's turn
        log_as_json(arguments.service, settings.log_level)
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            timeout_graceful_shutdown=5,
            ws_max_size=LARGEST,
            ws_per_message_deflate=False,
            ws_ping_timeout=None,  # a pong can wait behind much sound; streams have their own limit
        )
        _Server(config).run(sockets=[listener])
    return 0
