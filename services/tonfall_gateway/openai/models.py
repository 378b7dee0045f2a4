"""The list of models, which OpenAI's clients read to check a connection or to fill a menu."""

from typing import Literal, get_args

from pydantic import BaseModel

from tonfall.turn import Recogniser, TonfallError

RECOGNISERS = [name for name in get_args(Recogniser) if name != "none"]
_NAMES = ["whisper-1", *RECOGNISERS]


class OpenAIModel(BaseModel):
    id: str
    object: Literal["model"] = "model"
    created: int = 0
    owned_by: str = "tonfall"


class OpenAIModels(BaseModel):
    object: Literal["list"] = "list"
    data: list[OpenAIModel]


def all_models() -> OpenAIModels:
    return OpenAIModels(data=[OpenAIModel(id=name) for name in _NAMES])


def model_named(name: str) -> OpenAIModel:
    if name not in _NAMES:
        raise TonfallError("not_found", f"there is no model {name[:40]!r}; use {', '.join(_NAMES)}")
    return OpenAIModel(id=name)
