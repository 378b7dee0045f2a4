"""The form that OpenAI's clients send, as a Tonfall request."""

from dataclasses import dataclass
from typing import Any

from fastapi import Request
from starlette.datastructures import UploadFile

from tonfall._formats.files import printable
from tonfall._formats.request import Request as TurnRequest
from tonfall._formats.request import read_request
from tonfall._server.http import largest_field
from tonfall.stage import Attachments, Settings
from tonfall.turn import TonfallError
from tonfall_gateway.openai.languages import language_code
from tonfall_gateway.openai.models import RECOGNISERS
from tonfall_gateway.openai.prompt import prompt_terms

_FORMATS = ["json", "text", "srt", "vtt", "verbose_json", "diarized_json"]
_GRANULARITIES = ["word", "segment"]


@dataclass(frozen=True)
class AudioRequest:
    request: TurnRequest
    attachments: Attachments
    format: str
    granularities: list[str]
    stream: bool
    sound_alone: bool


async def read_audio_request(request: Request, settings: Settings, *, translating: bool) -> AudioRequest:
    """Unknown fields are ignored, since OpenAI's clients gain new ones all the time."""
    async with request.form(max_files=10, max_part_size=largest_field(settings)) as form:
        files: dict[str, Any] = {}
        for field, role in (("file", "audio"), ("lattice", "lattice")):
            if isinstance(upload := form.get(field), UploadFile):
                name = printable(upload.filename or field)[-200:]
                files |= {role: await upload.read(), f"{role}_name": name}
            elif upload or field == "file":
                raise TonfallError("bad_option", f"{field}: send it as a file, as in curl -F {field}=@FILE")
        given: dict[str, list[str]] = {}
        for name, value in form.multi_items():
            if name == "text" and isinstance(value, UploadFile):
                raise TonfallError("bad_option", "text: send a file of words as `lattice`")
            if isinstance(value, str) and value:
                given.setdefault(name.removesuffix("[]"), []).append(value)
    granularities = _chosen(given, "timestamp_granularities", _GRANULARITIES) or ["segment"]
    format_name = (_chosen(given, "response_format", _FORMATS) or ["json"])[-1]
    if translating and format_name == "diarized_json":
        raise TonfallError("bad_option", "response_format: diarized_json is for transcriptions only")
    stream = given.get("stream", [""])[-1].lower() == "true" and not translating
    sound_alone = "lattice" not in files and "text" not in given
    asked = _request_in(given, translating=translating, sound_alone=sound_alone)
    return AudioRequest(asked, Attachments(**files), format_name, granularities, stream, sound_alone)


def _chosen(given: dict[str, list[str]], name: str, known: list[str]) -> list[str]:
    for value in given.get(name, ()):
        if value not in known:
            raise TonfallError("bad_option", f"{name}: {value[:40]!r} is not known; use {', '.join(known)}")
    return given.get(name, [])


def _request_in(given: dict[str, list[str]], *, translating: bool, sound_alone: bool) -> TurnRequest:
    # Here `model` is OpenAI's, and names no prosody model.
    fields: dict[str, Any] = {
        name: given[name][-1] for name in TurnRequest.model_fields if name in given and name != "model"
    }
    if len(given.get("languages", ())) == 1:
        fields.setdefault("language", given["languages"][0])
    if language := language_code(fields.get("language", "")):
        fields["language"] = language
    if (model := given.get("model", [""])[-1]) in RECOGNISERS:
        fields.setdefault("recogniser", model)
    if fields.get("recogniser") == "none":
        raise TonfallError("bad_option", "recogniser: none finds no words; send that to POST /v1/turns")
    if sound_alone and (terms := given.get("keywords", []) + prompt_terms(given.get("prompt", [""])[-1])):
        fields.setdefault("vocabulary", terms)
    fields["stop_after"] = "transfer" if translating else fields.get("stop_after", "dialogue")
    return read_request(fields)


def form_schema() -> dict[str, Any]:
    file = {"type": "string", "format": "binary"}
    own = TurnRequest.model_json_schema()["properties"]
    properties = {
        "file": file | {"description": "The sound."},
        "model": {
            "type": "string",
            "description": f"Any name. {' and '.join(RECOGNISERS)} choose the recogniser.",
        },
        "response_format": {"type": "string", "enum": _FORMATS, "default": "json"},
        "timestamp_granularities[]": {"type": "array", "items": {"type": "string", "enum": _GRANULARITIES}},
        "prompt": {"type": "string", "description": "Its names and terms become the `vocabulary`."},
        "keywords[]": {"type": "array", "items": {"type": "string"}},
        "stream": {"type": "boolean", "description": "A transcription as server-sent events."},
        "temperature": {"type": "number", "description": "Ignored."},
        "lattice": file | {"description": "Recogniser output for the sound, so that none is run."},
        **{name: own[name] for name in ("language", "text", "marks", "offset", "now", "dialogue", "speaker")},
    }
    schema = {"type": "object", "required": ["file"], "properties": properties}
    return {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": schema}}}}
