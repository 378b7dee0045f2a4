"""The services' log: one JSON object a line, which holds ids, codes and figures, and nobody's words."""

import json
import logging
import traceback
from datetime import UTC, datetime


class _Formatter(logging.Formatter):
    def __init__(self, service: str) -> None:
        super().__init__()
        self._service = service

    def format(self, record: logging.LogRecord) -> str:
        own = record.name == "tonfall"
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "service": self._service,
            # Another library may fill its message with what it was given, so only its pattern is kept.
            "message": record.getMessage() if own else _pattern(record),
            **getattr(record, "facts", {}),
        }
        if record.exc_info and (error := record.exc_info[1]):  # an exception's text can quote the turn too
            frames = traceback.extract_tb(error.__traceback__)
            line["exception"] = type(error).__name__
            line["stack"] = [f"{frame.filename}:{frame.lineno} {frame.name}" for frame in frames]
        return json.dumps({name: value for name, value in line.items() if value is not None})


def _pattern(record: logging.LogRecord) -> str:
    if record.args or record.name.startswith("uvicorn"):
        return f"{record.name}: {str(record.msg).strip()}"
    return f"{record.name}: see {record.pathname}:{record.lineno}"


def log_as_json(service: str, level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(service))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("tonfall").setLevel(level.upper())
    logging.captureWarnings(True)
