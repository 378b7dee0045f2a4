"""The files that a user names."""

from pathlib import Path

from tonfall._formats.encoding import AS_CP1252
from tonfall.turn import TonfallError

AUDIO_ENDINGS = (
    ".wav", ".flac", ".ogg", ".opus", ".mp3", ".sph", ".aiff", ".aif", ".m4a", ".mp4", ".aac", ".webm",
)  # fmt: skip


def read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        reason = error.strerror if isinstance(error, OSError) else "not a possible file name"
        raise TonfallError("bad_file", f"cannot read {printable(str(path))}: {reason}") from error


def printable(name: str) -> str:
    """JSON cannot carry the bytes of a file's name that are not UTF-8, so they are read as Windows-1252."""
    return name.translate(AS_CP1252).encode(errors="replace").decode()
