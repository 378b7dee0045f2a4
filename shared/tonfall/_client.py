"""The client behind `--server`."""

import time
from typing import Any

import httpx

from tonfall._errors import TonfallError
from tonfall._request import Request
from tonfall._stage import Attachments
from tonfall._turn import Turn

_PAUSE = 0.2  # seconds between looks at a turn that outlasted the gateway's wait


class Client:
    def __init__(self, url: str) -> None:
        self._url = (url if "://" in url else f"http://{url}").rstrip("/")
        try:
            local = httpx.URL(self._url).host in ("127.0.0.1", "localhost", "::1")
        except httpx.InvalidURL as error:
            raise TonfallError("bad_option", f"{url} is not a server's address: {error}") from error
        # A proxy from the environment could not reach this machine's loopback.
        self._http = httpx.Client(timeout=httpx.Timeout(600, connect=10), trust_env=not local)

    def close(self) -> None:
        self._http.close()

    def run_file(self, request: Request, attachments: Attachments) -> list[Turn]:
        """One finished Turn for each utterance. A refusal raises TonfallError with the server's code."""
        files = {
            role: (getattr(attachments, f"{role}_name"), content)
            for role in ("audio", "lattice")
            if (content := getattr(attachments, role)) is not None
        }
        form = {"data": request.model_dump(mode="json", exclude_none=True), "files": files}
        try:
            turn = self._finished(self._call("POST", "/v1/turns", **form))
            if turn.error is None or turn.error.code != "several_utterances":
                return [turn]
        except TonfallError as error:
            if error.code != "several_utterances":
                raise
        dialogue = self._call("POST", "/v1/dialogues", **form)
        return [self._finished(turn) for turn in self._parts(dialogue)]

    def _parts(self, dialogue: dict[str, Any]) -> list[dict[str, Any]]:
        if dialogue["status"] == "queued":
            raise TonfallError(
                "unavailable",
                f"{self._url} has not begun on the file yet; fetch /v1/dialogues/{dialogue['id']} later",
            )
        return list(dialogue["turns"])

    def _finished(self, document: dict[str, Any]) -> Turn:
        while document["status"] in ("queued", "running"):
            time.sleep(_PAUSE)
            document = self._call("GET", f"/v1/turns/{document['id']}")
        return Turn.model_validate(document)

    def _call(self, method: str, path: str, **form: Any) -> dict[str, Any]:
        try:
            response = self._http.request(method, self._url + path, **form)
        except httpx.HTTPError as error:
            message = f"cannot reach {self._url} ({error}); is `tonfall up` running there?"
            raise TonfallError("unavailable", message) from error
        try:
            document = dict(response.json())
            if response.is_success and {"id", "status"} <= document.keys():
                return document
            refusal = TonfallError(document["error"]["code"], document["error"]["message"])
        except (ValueError, KeyError, TypeError):
            message = f"{self._url} answered {response.status_code}, and not as a Tonfall gateway does"
            refusal = TonfallError("unavailable", message)
        raise refusal
