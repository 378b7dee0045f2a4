"""Writes proto/ from the models and the routes: `make proto`."""

import json
from pathlib import Path
from typing import Any

from tonfall._server.service import create_stage_app
from tonfall.stage import Settings
from tonfall.turn import Turn
from tonfall_gateway import create_app

PROTO = Path(__file__).parent.parent / "proto"


def documents() -> dict[str, dict[str, Any]]:
    stage = create_stage_app("ingest", Settings()).openapi()
    stage["info"]["title"] = "Tonfall stage"  # all six have the same routes
    return {
        "turn.schema.json": {"$schema": "https://json-schema.org/draft/2020-12/schema"}
        | Turn.model_json_schema(),
        "gateway.openapi.json": create_app(Settings(redis_url="redis://never-connected")).openapi(),
        "stage.openapi.json": stage,
    }


if __name__ == "__main__":
    for name, document in documents().items():
        (PROTO / name).write_text(json.dumps(document, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
