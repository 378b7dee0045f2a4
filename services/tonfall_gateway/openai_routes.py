"""The routes under /v1/audio, as OpenAI's clients expect them."""

from fastapi import FastAPI

from tonfall._queue.intake import Intake
from tonfall._settings import Settings


def add_openai_routes(app: FastAPI, intake: Intake, settings: Settings) -> None:
    """None yet."""
