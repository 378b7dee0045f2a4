"""A stage that is somebody else's service: anything that speaks `POST /v1/process`."""

import json
import time
import weakref
from collections.abc import Callable
from typing import Any

import httpx

from tonfall._remote.client import http_client, uploads
from tonfall.stage import Attachments, Settings
from tonfall.stage._settings import variable
from tonfall.turn import StageName, TonfallError, Turn, load_turn

_PAUSES = (0.5, 2.0)  # seconds before the second try and the third
_LARGEST = 500 << 20  # bytes of a reply
_REFUSALS = (413, 422)  # the turn's fault, as the partner sees it

# What the stages after it rely on. English turns get neither a meaning nor a translation.
_LAYERS: dict[StageName, tuple[str, Callable[[Turn], bool]]] = {
    "ingest": ("`graph`", lambda turn: turn.graph is not None),
    "prosody": (
        "`boundary`, `accent` and `mood` on every word and word edge",
        lambda turn: all(
            None not in (word.boundary, word.accent, word.mood)
            for word in [
                *turn.words,
                *(e for e in (turn.graph.edges if turn.graph else ()) if e.kind == "word"),
            ]
        ),
    ),
    "syntax": ("`clauses`", lambda turn: bool(turn.clauses) or not turn.words),
    "dialogue": ("`segments`", lambda turn: bool(turn.segments) or not turn.words),
    "semantics": (
        "`semantics` on every segment",
        lambda turn: turn.language != "de" or all(segment.semantics for segment in turn.segments),
    ),
    "transfer": ("`translation`", lambda turn: turn.language != "de" or turn.translation is not None),
}


class Partner:
    def __init__(self, stage: StageName, url: str, settings: Settings) -> None:
        self._stage, self._seconds = stage, settings.partner_seconds
        self._url = url.rstrip("/").removesuffix("/v1/process") + "/v1/process"
        try:
            self._http = http_client(url, settings.partner_key, self._seconds)
        except httpx.InvalidURL:
            raise TonfallError("bad_setup", f"{variable(f'{stage}_url')} is not a server's address") from None
        weakref.finalize(self, self._http.close)

    def process(self, turn: Turn, attachments: Attachments) -> Turn:
        document, files = turn.model_dump_json(), uploads(attachments)
        body: dict[str, Any] = {"content": document, "headers": {"Content-Type": "application/json"}}
        if files:
            body = {"data": {"turn": document}, "files": files}
        for pause in (*_PAUSES, None):
            try:
                status, reply = self._post(body)
            except httpx.HTTPError as error:
                reason = f"did not answer ({type(error).__name__})"
            else:
                if status != 429 and status < 500:
                    return self._checked(status, reply)
                reason = f"answered {status}"
            if pause:
                time.sleep(pause)
        raise self._fault(f"{reason}, on the last of {len(_PAUSES) + 1} tries")

    def _post(self, body: dict[str, Any]) -> tuple[int, bytes]:
        deadline, reply = time.monotonic() + self._seconds, bytearray()
        with self._http.stream("POST", self._url, **body) as response:
            for part in response.iter_bytes():
                reply += part
                if time.monotonic() > deadline:  # httpx limits each read, and not their sum
                    raise httpx.ReadTimeout("")
                if len(reply) > _LARGEST:
                    raise self._fault(f"sent more than {_LARGEST >> 20} MB")
        return response.status_code, bytes(reply)

    def _checked(self, status: int, reply: bytes) -> Turn:
        if status != 200:
            raise self._refusal(status, reply)
        try:
            turn = load_turn(reply, "the Turn")
        except TonfallError as error:
            raise self._fault(f"sent a bad reply: {error.message}") from None
        if turn.error:
            raise self._fault(f"failed: {turn.error.message[:500]}")
        for stage, (layer, present) in _LAYERS.items():
            if not present(turn):
                raise self._fault(f"sent a Turn without {layer}")
            if stage == self._stage:
                break
        return turn

    def _refusal(self, status: int, reply: bytes) -> TonfallError:
        try:
            error = json.loads(reply)["error"]
            code, message = str(error["code"])[:100], str(error["message"])[:500]
        except (ValueError, KeyError, TypeError, RecursionError):
            return self._fault(f"answered {status}")
        return (
            TonfallError(code, message)
            if status in _REFUSALS
            else self._fault(f"answered {status}: {message}")
        )

    def _fault(self, reason: str) -> TonfallError:
        """The address stays out of the message, since it can hold a password."""
        return TonfallError("partner_failed", f"the service in {variable(f'{self._stage}_url')} {reason}")
