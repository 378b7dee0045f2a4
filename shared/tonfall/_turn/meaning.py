"""The layers of the semantics and transfer stages."""

from typing import Literal

from tonfall._turn.base import Layer


class Semantics(Layer):
    """A segment's meaning, as an underspecified discourse representation structure."""


class Translation(Layer):
    """A segment in English."""

    text: str
    engine: Literal["deep", "shallow", "neural", "none"]
