"""What the routes share: the form, the idempotency key, and the outcome and exports of a stored Turn."""

import hashlib
import logging
import re
import time
from dataclasses import dataclass
from typing import Any

from fastapi import Request, Response
from pydantic import BaseModel, TypeAdapter, ValidationError
from starlette.concurrency import run_in_threadpool

from tonfall._formats.exports import EXPORTS, write
from tonfall._formats.request import Request as TurnRequest
from tonfall._formats.request import new_turn, read_request
from tonfall._formats.side_files import with_side_files
from tonfall._server.http import FILE_FIELDS, is_callers_fault, largest_field, read_form
from tonfall._server.queue.client import QueueClient
from tonfall._server.queue.layout import Receipt
from tonfall.stage import Attachments, Settings
from tonfall.turn import Notice, TonfallError, Turn, load_turn
from tonfall.turn._document import Status, new_id

logger = logging.getLogger("tonfall")

FINISHED = ("done", "failed")
UNFINISHED = "Accepted and not finished; fetch it by its `id`"
_KEY = "Idempotency-Key"
_BOOLEAN = TypeAdapter(bool)


class Outcome(BaseModel):
    """What the gateway reads of a stored Turn. The rest it passes on as it is."""

    status: Status
    dialogue: str | None = None
    timings: dict[str, Any] = {}
    error: Notice | None = None

    def refuse_if_callers_fault(self) -> None:
        """Once there are prosodic scores, the caller gets them, whatever went wrong later."""
        if self.error and is_callers_fault(self.error.code) and "prosody" not in self.timings:
            raise TonfallError(self.error.code, self.error.message)


@dataclass(frozen=True)
class Submission:
    turn: Turn
    """As it was queued."""
    deadline: float | None
    """Until when to wait for it. None for a new turn whose caller does not wait."""


def form_schema() -> dict[str, Any]:
    schema = TurnRequest.model_json_schema()
    wait = {"type": "boolean", "default": True, "description": "With `false`, the answer is 202 at once."}
    rttm = FILE_FIELDS["lattice"] | {"description": "Who speaks when, for the lattice's words."}
    schema["properties"] |= {**FILE_FIELDS, "rttm": rttm, "wait": wait}
    key = {
        "name": _KEY,
        "in": "header",
        "schema": {"type": "string"},
        "description": "The same request with the same key gives the same turn, for as long as that is kept.",
    }
    prefer = {
        "name": "Prefer",
        "in": "header",
        "schema": {"type": "string"},
        "description": "With `wait=5`, the answer is 202 after five seconds at most.",
    }
    body = {"required": True, "content": {"multipart/form-data": {"schema": schema}}}
    return {"requestBody": body, "parameters": [key, prefer]}


async def submit(request: Request, queue: QueueClient, settings: Settings, *, split: bool) -> Submission:
    fields, attachments = await read_form(request, largest_field(settings))
    fields = {**request.query_params, **fields}
    try:
        wait = _BOOLEAN.validate_python(fields.pop("wait", "") or True)
    except ValidationError:
        raise TonfallError("bad_option", "wait: must be true or false") from None
    if rttm := fields.pop("rttm", None):
        attachments = with_side_files(attachments, None, rttm if isinstance(rttm, bytes) else rttm.encode())
    asked = read_request(fields)
    turn = new_turn(asked, attachments)
    if split:
        turn.dialogue = turn.dialogue or new_id()
    key, digest = request.headers.get(_KEY) or None, ""
    if key is not None:
        key = hashlib.sha256(key.encode()).hexdigest()
        digest = await run_in_threadpool(_digest, request.url.path, asked, attachments)
    given = Receipt(turn=turn.id, dialogue=turn.dialogue, request=digest)
    receipt = await queue.submit(turn, attachments, split=split, key=key, receipt=given)
    if receipt.request != digest:
        raise TonfallError("key_reused", f"this {_KEY} came with another request before; use a new one")
    repeated = receipt.turn != turn.id
    logger.info("repeated" if repeated else "accepted", extra={"facts": {"turn": receipt.turn}})
    turn.id, turn.dialogue = receipt.turn, receipt.dialogue
    seconds = settings.wait_seconds
    if preferred := re.search(r"\bwait=(\d{1,9})\b", request.headers.get("Prefer", "")):
        seconds = min(seconds, int(preferred[1]))
    return Submission(turn, time.monotonic() + wait * seconds if wait or repeated else None)


async def refuse_if_callers_fault(outcome: Outcome, turn: Turn, queue: QueueClient) -> None:
    if outcome.error and outcome.error.code in ("several_utterances", "overloaded"):
        await queue.delete_turn(turn.id, turn.dialogue)  # it will come again, and is no failed turn
    outcome.refuse_if_callers_fault()


def _digest(path: str, asked: TurnRequest, attachments: Attachments) -> str:
    """Defaults are left out, so that a field added by a later release does not change it."""
    parts = (path.encode(), asked.model_dump_json(exclude_defaults=True).encode())
    files = (attachments.audio or b"", attachments.lattice or b"")
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in (*parts, *files))).hexdigest()


def not_found(kind: str, name: str, settings: Settings) -> TonfallError:
    message = f"there is no {kind} {name[:100]!r}; results are kept for {settings.keep_seconds} seconds"
    return TonfallError("not_found", message)


def check_format(name: str, known: list[str]) -> None:
    if name not in known:
        raise TonfallError("bad_option", f"format: {name[:40]!r} is not known; use {', '.join(known)}")


async def exported(documents: list[bytes], format_name: str, name: str) -> Response:
    """Stored Turns as one file, which a browser saves under `name`."""

    def make() -> bytes:
        turns = [load_turn(document) for document in documents]
        if any(turn.status not in FINISHED for turn in turns):
            raise TonfallError("not_finished", f"a turn cannot be had as {format_name} until it has finished")
        return write(turns, format_name)

    export = EXPORTS[format_name]
    stem = re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:100]
    headers = {
        "Content-Disposition": f'inline; filename="{stem}{export.ending}"',
        "X-Content-Type-Options": "nosniff",  # a user's words are never taken for HTML
    }
    return Response(await run_in_threadpool(make), headers=headers, media_type=export.media_type)
