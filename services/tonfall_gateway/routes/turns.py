"""The routes under /v1/turns."""

import asyncio
import json
from typing import Annotated

from fastapi import FastAPI, Query, Request, Response

from tonfall._formats.exports import EXPORTS
from tonfall._server.http import json_response
from tonfall._server.queue.client import QueueClient
from tonfall.stage import Settings
from tonfall.turn import TonfallError, Turn
from tonfall_gateway.routes.submission import (
    FINISHED,
    UNFINISHED,
    Outcome,
    check_format,
    exported,
    form_schema,
    not_found,
    refuse_if_callers_fault,
    submit,
)

_FORMATS = ["json", *EXPORTS]
_BRIEF = "Until the turn has finished, give only its `id`, `status` and `progress`."


def add_turn_routes(app: FastAPI, queue: QueueClient, settings: Settings) -> None:
    exporting = {name: asyncio.Lock() for name in EXPORTS}  # speaking takes a core, and is not thread-safe

    async def fetch(turn_id: str) -> bytes:
        if not (found := await queue.documents([turn_id])):
            raise not_found("turn", turn_id, settings)
        return found[0]

    async def outcome_of(turn_id: str) -> Outcome:
        if (head := await queue.head(turn_id)) is None:
            raise not_found("turn", turn_id, settings)
        return Outcome.model_validate_json(head)

    async def so_far(turn_id: str, *, brief: bool) -> bytes:
        if brief and (status := (await outcome_of(turn_id)).status) not in FINISHED:
            document = json.dumps({"id": turn_id, "status": status}).encode()
        else:
            document = await fetch(turn_id)
        if progress := await queue.progress(turn_id):  # read last, so that no finished Turn gets one
            added = b',"progress":%b}' % progress.model_dump_json().encode()
            return b"".join((memoryview(document)[:-1], added))
        return document

    @app.post(
        "/v1/turns",
        response_model=Turn,
        responses={202: {"model": Turn, "description": UNFINISHED}},
        openapi_extra=form_schema(),
    )
    async def post_turn(request: Request) -> Response:
        """Analyse one turn."""
        submission = await submit(request, queue, settings, split=False)
        turn = submission.turn
        if submission.deadline is None:
            return json_response(turn.model_dump_json(), 202)
        try:
            await queue.wait(turn.id, submission.deadline)
            document = await fetch(turn.id)
        except TonfallError as error:
            if error.code != "unavailable":
                raise
            return json_response(turn.model_dump_json(), 202)  # it was accepted, and goes on with Redis
        outcome = Outcome.model_validate_json(document)
        await refuse_if_callers_fault(outcome, turn, queue)
        return json_response(document, 200 if outcome.status in FINISHED else 202)

    @app.get(
        "/v1/turns/{id}",
        response_model=Turn,
        responses={200: {"content": {export.media_type: {} for export in EXPORTS.values()}}},
    )
    async def get_turn(
        id: str,
        format: Annotated[str, Query(json_schema_extra={"enum": list(_FORMATS)})] = "json",
        brief: Annotated[bool, Query(description=_BRIEF)] = False,
    ) -> Response:
        """The Turn so far, or an export of the finished Turn."""
        check_format(format, _FORMATS)
        if format == "json":
            return json_response(await so_far(id, brief=brief))
        document = await fetch(id)
        async with exporting[format]:
            return await exported([document], format, id)

    @app.delete("/v1/turns/{id}", status_code=204)
    async def delete_turn(id: str) -> None:
        """Remove a turn and its files, finished or not. What it added to its dialogue's memory stays."""
        await queue.delete_turn(id, (await outcome_of(id)).dialogue)
