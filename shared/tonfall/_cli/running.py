"""What `analyse` and `batch` share: a request's way through this process, or through a server."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any

from tonfall._pipeline import run_file
from tonfall._request import Request, new_turn
from tonfall._stage import Attachments
from tonfall._turn import Options, Turn

Runner = Callable[[Request, Attachments], list[Turn]]


@contextmanager
def runner(server: str | None) -> Iterator[Runner]:
    if server is None:
        yield lambda request, attachments: run_file(new_turn(request, attachments), attachments)
        return
    from tonfall._client import Client

    with closing(Client(server)) as client:

        def run_remotely(request: Request, attachments: Attachments) -> list[Turn]:
            new_turn(request, attachments)  # what can be refused here is not worth an upload
            return client.run_file(request, attachments)

        yield run_remotely


def given_options(arguments: Namespace) -> dict[str, Any]:
    return {
        name: value for name in Options.model_fields if (value := getattr(arguments, name, None)) is not None
    }
