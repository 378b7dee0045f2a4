"""Which turns are long. Each stage has a lane for them, so that they keep no short turn waiting."""

from collections.abc import Sequence

from tonfall.stage import Attachments, Job
from tonfall.turn import StageName, TonfallError, Turn

# A turn at these bounds takes a stage about a second, unless a recogniser must find its words.
_SECONDS = 60
_WORDS = 300
_EDGES = 5_000
_CHARACTERS = 2_000
_LATTICE_BYTES = 2 << 20
_AUDIO_BYTES = 16 << 20
_PARTS = 20


def is_long(stage: StageName, *jobs: Job) -> bool:
    """Whether the jobs together are long for this stage, as far as can be told without reading sound."""
    turns, files = [turn for turn, _ in jobs], [attachments for _, attachments in jobs]
    seconds = sum(turn.sound.end - turn.sound.start for turn in turns if turn.sound)
    return (
        len(jobs) > _PARTS
        or sum(len(turn.words) for turn in turns) > _WORDS
        or sum(len(turn.graph.edges) for turn in turns if turn.graph) > _EDGES
        or sum(len(turn.text or "") for turn in turns) > _CHARACTERS
        or (stage in ("ingest", "prosody") and seconds > _SECONDS)
        or (stage == "ingest" and _has_large_files(files))
    )


def has_long_sound(turn: Turn, attachments: Attachments) -> bool:
    """For ingest's workers, since the gateway cannot read sound."""
    if attachments.audio is None or turn.sound is not None:
        return False
    from tonfall._sound.decoding import lasts_longer

    try:
        return lasts_longer(attachments.audio, attachments.audio_name, _SECONDS)
    except TonfallError:  # the stage says what is wrong, or can read it
        return False


def _has_large_files(files: Sequence[Attachments]) -> bool:
    return (
        sum(len(one.audio or b"") for one in files) > _AUDIO_BYTES
        or sum(_unpacked_size(one.lattice or b"") for one in files) > _LATTICE_BYTES
    )


def _unpacked_size(data: bytes) -> int:
    """A gzip file ends with its size."""
    return max(len(data), int.from_bytes(data[-4:], "little") if data[:2] == b"\x1f\x8b" else 0)
