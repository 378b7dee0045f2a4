"""The client behind `--server`."""

import hashlib
import time
from functools import cache
from typing import Any

import httpx
from pydantic import SecretStr

from tonfall._errors import TonfallError
from tonfall._request import Request
from tonfall._settings import Settings
from tonfall._stage import Attachments
from tonfall._status import Status
from tonfall._turn import Turn, new_id

_PAUSE = 0.2  # seconds between looks at a turn that outlasted the gateway's wait
_RETRY, _PATIENCE = 2.0, 30.0  # seconds between tries at a gateway that is busy or restarts, and for all


def http_client(url: str, key: SecretStr | None, seconds: float) -> httpx.Client:
    local = httpx.URL(url).host in ("127.0.0.1", "localhost", "::1")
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


class Client:
    """A refusal raises TonfallError with the server's code."""

    def __init__(self, url: str) -> None:
        self._url = (url if "://" in url else f"http://{url}").rstrip("/")
        try:
            self._http = http_client(self._url, Settings.from_environment("api_key").api_key, 600)
        except httpx.InvalidURL as error:
            raise TonfallError("bad_option", f"{url} is not a server's address: {error}") from error
        self._trusted = False  # whether the gateway has been seen to work, and so is worth waiting for

    def close(self) -> None:
        self._http.close()

    def status(self) -> Status:
        return Status.model_validate(self._call("GET", "/v1/status", "stages"))

    def run_file(self, request: Request, attachments: Attachments, name: str | None = None) -> list[Turn]:
        """One finished Turn for each utterance. The gateway works on a file of the same `name` only once."""
        form: dict[str, Any] = {
            "data": request.model_dump(mode="json", exclude_defaults=True),
            "files": uploads(attachments),
        }
        key = hashlib.sha256(name.encode()).hexdigest() if name else new_id()

        def post(route: str) -> dict[str, Any]:
            return self._call("POST", f"/v1/{route}", headers={"Idempotency-Key": f"{route}-{key}"}, **form)

        try:
            turn = self._finished(post("turns"))
            if turn.error is None or turn.error.code != "several_utterances":
                return [turn]
        except TonfallError as error:
            if error.code != "several_utterances":
                raise
        while (dialogue := post("dialogues"))["status"] == "queued":  # its parts are not known yet
            time.sleep(_RETRY)
        return [self._finished(turn) for turn in dialogue["turns"]]

    def _finished(self, document: dict[str, Any]) -> Turn:
        while document["status"] in ("queued", "running"):
            time.sleep(_PAUSE)
            document = self._call("GET", f"/v1/turns/{document['id']}")
        return Turn.model_validate(document)

    def _call(self, method: str, path: str, expected: str = "status", **form: Any) -> dict[str, Any]:
        deadline = time.monotonic() + _PATIENCE
        while True:
            try:
                document = self._once(method, path, expected, **form)
            except TonfallError as error:
                if not (error.code == "overloaded" or (error.code == "unavailable" and self._trusted)):
                    raise
                if time.monotonic() > deadline:
                    self._trusted = False
                    raise
                time.sleep(_RETRY)
            else:
                self._trusted = True
                return document

    def _once(self, method: str, path: str, expected: str, **form: Any) -> dict[str, Any]:
        try:
            response = self._http.request(method, self._url + path, **form)
        except httpx.HTTPError as error:
            message = f"cannot reach {self._url} ({error}); is `tonfall up` running there?"
            raise TonfallError("unavailable", message) from error
        try:
            document = dict(response.json())
            if response.is_success and expected in document:
                return document
            refusal = TonfallError(document["error"]["code"], document["error"]["message"])
        except (ValueError, KeyError, TypeError):
            message = f"{self._url} answered {response.status_code}, and not as a Tonfall gateway does"
            refusal = TonfallError("unavailable", message)
        raise refusal


@cache
def connect(url: str) -> Client:
    """One client for the life of the process."""
    return Client(url)
