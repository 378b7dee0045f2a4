"""A partner's prosody stage, which takes every long pause for a boundary. It needs nothing of Tonfall.

uvicorn --app-dir examples partner_stage:app --port 9000
TONFALL_PROSODY_URL=http://127.0.0.1:9000 tonfall up
"""

import json
from typing import Any

from fastapi import FastAPI, Request

app = FastAPI()
PAUSE = 0.3  # seconds


@app.post("/v1/process")
async def process(request: Request) -> dict[str, Any]:
    if request.headers["content-type"].startswith("application/json"):
        sent = (await request.body()).decode()
    else:  # a form, with the files `audio` and `lattice` beside the Turn
        async with request.form(max_part_size=1 << 28) as form:
            sent = str(form["turn"])
    turn: dict[str, Any] = json.loads(sent)
    words = turn["words"]
    closing = {
        word["edge"]
        for word, following in zip(words, [*words[1:], None], strict=False)
        if following is None or (word["end"] is not None and following["start"] - word["end"] >= PAUSE)
    }
    edges = [edge for edge in turn["graph"]["edges"] if edge["kind"] == "word"]
    for edge, scored in [*((edge["id"], edge) for edge in edges), *((word["edge"], word) for word in words)]:
        scored["boundary"] = 0.9 if edge in closing else 0.05
        scored["accent"] = 0.5
        scored["mood"] = {"statement": 0.7, "question": 0.1, "continuation": 0.2}
    turn["text"] = " ".join(word["normal"] + "." * (word["edge"] in closing) for word in words)
    turn["evidence"] = ["times"]
    return turn
