"""The gateway's client: for programs, and behind `--server`."""

import hashlib
import json
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, Literal, Self, TypeVar
from urllib.parse import quote

import httpx
from pydantic import BaseModel, SecretStr, ValidationError

from tonfall._formats.exports import ExportFormat
from tonfall._formats.request import (
    Request,
    as_requested,
    is_sound_alone,
    may_label_speakers,
    needs_splitting,
    new_turn,
)
from tonfall._formats.signature import method_takes_request
from tonfall._remote.status import Status
from tonfall.stage import Attachments, Settings
from tonfall.turn import Progress, TonfallError, Turn
from tonfall.turn._dialogue import Dialogue, dialogue_of
from tonfall.turn._document import new_id
from tonfall.turn._errors import unless_failed

_Document = TypeVar("_Document", bound=BaseModel)

LOCAL_HOSTS = ("127.0.0.1", "localhost", "::1")
_PAUSE = 0.2  # seconds between looks at a turn that outlasted the gateway's wait
_RETRY, _TIMEOUT = 2.0, 30.0  # seconds between tries at a gateway that is busy or restarts, and for all


def http_client(url: str, key: SecretStr | None, seconds: float) -> httpx.Client:
    local = httpx.URL(url).host in LOCAL_HOSTS
    return httpx.Client(
        headers={"Authorization": f"Bearer {key.get_secret_value()}"} if key else None,
        timeout=httpx.Timeout(seconds, connect=min(seconds, 10)),
        trust_env=not local,  # a proxy from the environment could not reach this machine's loopback
    )


def uploads(attachments: Attachments) -> dict[str, tuple[str, bytes]]:
    return {
        role: (getattr(attachments, f"{role}_name"), content)
        for role in ("audio", "lattice")
        if (content := getattr(attachments, role)) is not None
    }


class Connection:
    """Requests to a gateway, repeated while it is busy. A refusal raises TonfallError with its code.

    While it waits for a long turn, `watch` gets its progress, its number, and how many turns the file has.
    """

    def __init__(
        self, url: str, api_key: str | None = None, watch: Callable[[Progress, int, int], None] | None = None
    ) -> None:
        self._watch = watch
        self._url = (url if "://" in url else f"http://{url}").rstrip("/")
        if api_key is None:
            key = Settings.from_environment("api_key").api_key
        elif (api_key := api_key.strip()).isascii() and api_key.isprintable():
            key = SecretStr(api_key)
        else:
            raise TonfallError("bad_option", "api_key: must be printable ASCII, as an HTTP header is")
        try:
            self._http = http_client(self._url, key, 600)
        except httpx.InvalidURL as error:
            raise TonfallError("bad_option", f"{url} is not a server's address: {error}") from error
        self._trusted = False  # whether the gateway has been seen to work, and so is worth waiting for

    def close(self) -> None:
        self._http.close()

    def status(self) -> Status:
        return self.document(Status, "GET", "/v1/status")

    def run_turn(self, request: Request, attachments: Attachments, key: str) -> Turn:
        """The finished Turn. The gateway works on a request with the same `key` only once."""
        return self._finished(self._post(Turn, "turns", request, attachments, key))

    def run_file(self, request: Request, attachments: Attachments, name: str | None = None) -> list[Turn]:
        """One finished Turn for each utterance. The gateway works on a file of the same `name` only once."""
        key = hashlib.sha256(name.encode()).hexdigest() if name else new_id()
        if is_sound_alone(request, attachments):  # only the gateway can tell whether it is a call
            return as_requested(self.run_dialogue(request, attachments, key), request.dialogue)
        try:
            if not (may_label_speakers(attachments) and self._needs_splitting(request, attachments)):
                turn = self.run_turn(request, attachments, key)
                if not needs_splitting(turn):
                    return [turn]
                if turn.error:  # or it would stay in its dialogue as a failed turn
                    self.call("DELETE", _path("turns", turn.id))
        except TonfallError as error:
            if error.code != "several_utterances":
                raise
        return self.run_dialogue(request, attachments, key)

    def _needs_splitting(self, request: Request, attachments: Attachments) -> bool:
        """Asked without the sound and outside the dialogue, so that it costs little and leaves nothing."""
        asked = request.model_copy(update={"stop_after": "ingest", "dialogue": None})
        turn = self.run_turn(asked, replace(attachments, audio=None), new_id())
        self.call("DELETE", _path("turns", turn.id))
        return needs_splitting(turn)

    def run_dialogue(self, request: Request, attachments: Attachments, key: str) -> list[Turn]:
        """The finished Turns into which the gateway splits the file."""
        while (dialogue := self._post(Dialogue, "dialogues", request, attachments, key)).status == "queued":
            self._finished(dialogue.turns[0])  # only then are its parts known
        turns = dialogue.turns
        return [self._finished(turn, place, len(turns)) for place, turn in enumerate(turns, 1)]

    def _post(
        self, kind: type[_Document], route: str, request: Request, attachments: Attachments, key: str
    ) -> _Document:
        fields = {
            name: json.dumps(value) if isinstance(value, dict | list) else value
            for name, value in request.model_dump(mode="json", exclude_defaults=True).items()
        }
        headers = {"Idempotency-Key": f"{route}-{key}"} | ({"Prefer": "wait=2"} if self._watch else {})
        return self.document(
            kind, "POST", f"/v1/{route}", headers=headers, data=fields, files=uploads(attachments)
        )

    def _finished(self, turn: Turn, place: int = 1, turns: int = 1) -> Turn:
        pause = 0.0  # a file's later turns have often finished meanwhile
        while turn.status in ("queued", "running"):
            time.sleep(pause)
            turn, pause = self.document(Turn, "GET", _path("turns", turn.id), params={"brief": True}), _PAUSE
            if turn.progress and self._watch:
                self._watch(turn.progress, place, turns)
        return turn

    def document(self, kind: type[_Document], method: str, path: str, **form: Any) -> _Document:
        response = self.call(method, path, **form)
        try:
            document = kind.model_validate_json(response.content)
        except ValidationError:
            raise self._not_a_gateway(response) from None
        if not document.model_fields_set >= {"id", "status"} & set(kind.model_fields):
            raise self._not_a_gateway(response)  # any JSON object would pass for an empty Turn
        return document

    def call(self, method: str, path: str, **form: Any) -> httpx.Response:
        deadline = time.monotonic() + _TIMEOUT
        while True:
            try:
                response = self._once(method, path, **form)
            except TonfallError as error:
                if not (error.code == "overloaded" or (error.code == "unavailable" and self._trusted)):
                    raise
                if time.monotonic() > deadline:
                    self._trusted = False
                    raise
                time.sleep(_RETRY)
            else:
                self._trusted = True
                return response

    def _once(self, method: str, path: str, **form: Any) -> httpx.Response:
        try:
            response = self._http.request(method, self._url + path, **form)
        except httpx.HTTPError as error:
            message = f"cannot reach {self._url} ({error}); is `tonfall up` running there?"
            raise TonfallError("unavailable", message) from error
        if response.is_success:
            return response
        try:
            fault = response.json()["error"]
            refusal = TonfallError(fault["code"], fault["message"])
        except (ValueError, KeyError, TypeError):
            refusal = self._not_a_gateway(response)
        raise refusal

    def _not_a_gateway(self, response: httpx.Response) -> TonfallError:
        message = f"{self._url} answered {response.status_code}, and not as a Tonfall gateway does"
        return TonfallError("unavailable", message)


@cache
def connect(url: str) -> Connection:
    """One connection for the life of the process."""
    return Connection(url)


def _path(route: str, name: str) -> str:
    if not name:
        raise TonfallError("bad_option", "the id is empty")
    # httpx would take a name of dots for a step in the path.
    return f"/v1/{route}/" + quote(name, safe="", errors="replace").replace(".", "%2E")


class Client:
    """A gateway's client, which threads may share. `api_key` is by default TONFALL_API_KEY.

    Each method raises TonfallError with the gateway's `code`, or with `unavailable` if there is no answer.
    """

    def __init__(self, url: str = "http://127.0.0.1:8000", *, api_key: str | None = None) -> None:
        self._connection = Connection(url, api_key)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    @method_takes_request
    def analyse(self, request: Request, attachments: Attachments) -> Turn:
        """As `tonfall.analyse`, on the gateway, which keeps the Turn. It waits until that has finished."""
        new_turn(request, attachments)  # what can be refused here is not worth an upload
        return unless_failed(self._connection.run_turn(request, attachments, new_id()))

    @method_takes_request
    def analyse_dialogue(self, request: Request, attachments: Attachments) -> Dialogue:
        """As `tonfall.analyse_dialogue`, on the gateway. It waits until every turn has finished."""
        new_turn(request, attachments)
        return dialogue_of(self._connection.run_dialogue(request, attachments, new_id()))

    def get_turn(self, id: str) -> Turn:
        """The Turn so far, whatever its `status`."""
        return self._connection.document(Turn, "GET", _path("turns", id))

    def get_dialogue(self, id: str) -> Dialogue:
        """All turns that were sent with this `dialogue`, what was proposed, and what was agreed."""
        return self._connection.document(Dialogue, "GET", _path("dialogues", id))

    def export_turn(self, id: str, format: ExportFormat) -> bytes:
        """As `tonfall.export`, made by the gateway."""
        return self._connection.call("GET", _path("turns", id), params={"format": format}).content

    def export_dialogue(self, id: str, format: ExportFormat | Literal["ics"]) -> bytes:
        """All its turns in one file; or with `ics`, the agreed appointment."""
        return self._connection.call("GET", _path("dialogues", id), params={"format": format}).content

    def delete_turn(self, id: str) -> None:
        """Remove a turn and its files. What it added to its dialogue's memory stays."""
        self._connection.call("DELETE", _path("turns", id))

    def delete_dialogue(self, id: str) -> None:
        """Remove a dialogue's turns and its memory."""
        self._connection.call("DELETE", _path("dialogues", id))
