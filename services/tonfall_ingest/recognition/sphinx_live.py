"""PocketSphinx on a stream: its best words so far, of which the older ones count as settled."""

import weakref
from collections.abc import Iterator

from tonfall._live.blocks import Blocks, to_pcm
from tonfall._live.messages import SAMPLE_BYTES, TimedWord
from tonfall.stage import RATE, Settings
from tonfall.turn import TonfallError
from tonfall_ingest.audio.levels import FRAMES_A_SECOND
from tonfall_ingest.recognition.sphinx import import_pocketsphinx
from tonfall_ingest.text.tokens import read_label

_FRAME = SAMPLE_BYTES * RATE // FRAMES_A_SECOND  # bytes
_DECODER_FRAMES = 100  # in a second
# These six count frames.
_LEAD = 15  # before speech, which the decoder hears too
_ADAPTATION = 50  # of the first utterance, from which the decoder gets the voice's and the channel's mean
_PAUSE = 20  # without speech, which end an utterance
_LONGEST = 15 * FRAMES_A_SECOND  # of an utterance, since the decoder's tables grow with it
_REPORT = 5  # between looks at the best words
_SETTLING = 40  # after its end, when a word is settled

Report = tuple[float, list[TimedWord], list[TimedWord]]
"""The seconds heard, the newly settled words, and the rest."""

_open: weakref.WeakSet["LiveRecogniser"] = weakref.WeakSet()


class LiveRecogniser:
    def __init__(self, rate: int) -> None:
        if len(_open) >= (most := Settings.from_environment("max_recognisers").max_recognisers):
            message = f"{most} streams are being recognised (TONFALL_MAX_RECOGNISERS); try again shortly"
            raise TonfallError("overloaded", message)
        pocketsphinx = import_pocketsphinx()
        _open.add(self)
        # The later passes need the whole utterance, and would only disagree with words that have been sent.
        self._decoder = pocketsphinx.Decoder(loglevel="FATAL", fwdflat=False, bestpath=False, maxhmmpf=3000)
        self._detector = pocketsphinx.Vad(sample_rate=RATE, frame_length=1 / FRAMES_A_SECOND)
        self._blocks, self._rest = Blocks(rate), b""
        self._held: list[bytes] = []
        self._adapted = self._decoding = False
        self._frames = self._quiet = 0
        self._first: int | None = None
        """The frame at which the open utterance began."""
        self._settled = 0.0
        """The end of the last settled word."""
        self._partial: list[TimedWord] = []

    def feed(self, pcm: bytes, *, last: bool) -> Iterator[Report]:
        heard = 0.0
        for heard, samples in self._blocks.feed(pcm, last=last):
            self._rest += to_pcm(samples)
            while len(self._rest) >= _FRAME:
                frame, self._rest = self._rest[:_FRAME], self._rest[_FRAME:]
                yield from self._take(frame, heard)
        if last and self._first is not None:
            self._decode()
            yield from self._report(heard, self._first, closing=True)

    def _take(self, frame: bytes, heard: float) -> Iterator[Report]:
        self._frames += 1
        self._quiet = 0 if self._detector.is_speech(frame) else self._quiet + 1
        self._held.append(frame)
        if self._first is None:
            del self._held[:-_LEAD]
            if self._quiet:  # in silence, the decoder invents words
                return
            self._first = self._frames - len(self._held)
        closing = self._quiet >= _PAUSE or self._frames - self._first >= _LONGEST
        if closing or self._adapted or len(self._held) >= _ADAPTATION:
            self._decode()
            if closing or self._frames % _REPORT == 0:
                yield from self._report(heard, self._first, closing=closing)

    def _decode(self) -> None:
        decoder, sound = self._decoder, b"".join(self._held)
        if not self._adapted:
            # From its default mean, the decoder makes half as many errors again.
            decoder.start_utt()
            decoder.process_raw(sound, no_search=True, full_utt=True)
            decoder.end_utt()
            decoder.set_cmn(decoder.get_cmn())
            self._adapted = len(self._held) >= _ADAPTATION  # or else it may have been a click
        if not self._decoding:
            decoder.start_utt()
        if sound:
            decoder.process_raw(sound)
        self._held, self._decoding = [], True

    def _report(self, heard: float, first: int, *, closing: bool) -> Iterator[Report]:
        if closing:
            self._decoder.end_utt()
            self._first, self._decoding = None, False
        words = []
        for found in self._decoder.seg() or ():
            start, end = (
                first / FRAMES_A_SECOND + at / _DECODER_FRAMES
                for at in (found.start_frame, found.end_frame + 1)
            )
            if (start + end) / 2 > self._settled and (
                token := read_label(found.word, recognised=True)
            ).spoken:
                words.append(
                    TimedWord(word=token.word, start=round(max(start, self._settled), 2), end=round(end, 2))
                )
        old = (self._frames - _SETTLING * (not closing)) / FRAMES_A_SECOND
        settled = [word for word in words if closing or word.end <= old]
        partial = words[len(settled) :]
        if settled or [word.word for word in partial] != [word.word for word in self._partial]:
            self._settled, self._partial = settled[-1].end if settled else self._settled, partial
            yield heard, settled, partial
