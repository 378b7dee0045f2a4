"""The files that a user names."""

from pathlib import Path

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
    """A file's name may hold bytes that are not UTF-8, which JSON cannot carry."""
    return name.encode(errors="replace").decode()
