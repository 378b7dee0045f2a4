"""`tonfall serve`"""

import os
import socket
import sys
from argparse import Namespace

import uvicorn

from tonfall._service import create_stage_app
from tonfall._settings import Settings
from tonfall._sockets import INHERITED, address_of, listen
from tonfall._stage import load_internal, load_stage


def run(arguments: Namespace) -> int:
    settings = Settings.from_environment()
    if inherited := os.environ.get(INHERITED):
        listener = socket.socket(fileno=int(inherited))
    else:
        listener = listen(arguments.port, public=arguments.public)
    with listener:
        if arguments.service == "gateway":
            app = load_internal("gateway")(settings)
        else:
            load_stage(arguments.service).warm_up()  # here, a damaged model gets a message and no traceback
            app = create_stage_app(arguments.service, settings)
        if not inherited:
            print(f"{arguments.service} listens at {address_of(listener)}", file=sys.stderr, flush=True)
        config = uvicorn.Config(app, log_level="warning", access_log=False, timeout_graceful_shutdown=5)
        uvicorn.Server(config).run(sockets=[listener])
    return 0
