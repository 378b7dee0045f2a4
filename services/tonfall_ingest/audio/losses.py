"""Telling the caller that some of the sound could not be read."""

from collections.abc import Iterator
from contextlib import contextmanager

from tonfall._sound.decoding import decode
from tonfall.stage import RATE
from tonfall.turn import Notice, TonfallError, Turn

_CODE = "sound_incomplete"


def with_loss_warning(turn: Turn, audio: bytes, name: str) -> Turn:
    decoded = decode(audio, name)
    seconds = len(decoded.samples) / RATE
    message = (
        f"only {seconds:.1f} s of the {seconds + decoded.missing:.1f} s in {name} could be read; "
        "the file is cut short or damaged, so copy or export it again"
    )
    if not decoded.missing or (warning := Notice(code=_CODE, message=message)) in turn.warnings:
        return turn
    return turn.model_copy(update={"warnings": [*turn.warnings, warning]})


@contextmanager
def naming_loss(turn: Turn) -> Iterator[None]:
    """A turn that fails loses its warnings, so the error for words past the sound's end takes this one in."""
    try:
        yield
    except TonfallError as error:
        loss = next((warning for warning in turn.warnings if warning.code == _CODE), None)
        if error.code != "sound_mismatch" or loss is None:
            raise
        raise TonfallError(error.code, f"{loss.message}. As it is, {error.message}") from error
