"""`tonfall serve`"""

import os
import socket
import sys
from argparse import Namespace

from tonfall._server.process import serve
from tonfall._server.sockets import INHERITED, address_of, chosen_host, listen
from tonfall.stage import Settings


def run(arguments: Namespace) -> int:
    settings = Settings.from_environment()
    if inherited := os.environ.get(INHERITED):
        listener = socket.socket(fileno=int(inherited))
    else:
        listener = listen(arguments.port, chosen_host(arguments.host, settings, public=arguments.public))

    def announce() -> None:
        if not inherited:
            print(f"{arguments.service} listens at {address_of(listener)}", file=sys.stderr, flush=True)

    with listener:
        serve(arguments.service, listener, settings, announce)
    return 0
