"""`tonfall up`"""

import sys
import time
from argparse import Namespace
from contextlib import suppress

from tonfall._launch.supervisor import running_services
from tonfall._server.logs import log_as_json
from tonfall._server.sockets import chosen_host
from tonfall.stage import Settings
from tonfall.turn._document import STAGES


def run(arguments: Namespace) -> int:
    settings = Settings.from_environment()
    log_as_json("up", settings.log_level)
    host, scale = chosen_host(arguments.host, settings, public=arguments.public), dict(arguments.scale)
    with (
        suppress(KeyboardInterrupt),
        running_services(arguments.port, arguments.data, host, scale) as services,
    ):
        for stage in STAGES:
            print(f"  {stage:<10} {services.addresses[stage]}", file=sys.stderr)
        print(f"Tonfall is ready at {services.addresses['gateway']}", flush=True)
        while True:
            time.sleep(1)
            services.restart_dead()
    return 0
