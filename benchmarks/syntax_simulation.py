"""Simulated German word graphs over synthetic speech. Needs the `dev` extra.

eSpeak NG speaks each unit as a sentence of its own, so its boundaries are far clearer than a person's.
"""

import ctypes
import difflib
import io
import math
import random
from collections.abc import Iterator
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any

import espeakng_loader
import numpy as np
import soundfile
from numpy.typing import NDArray
from syntax_inputs import Case, read_dev, scored, unit_ends

from tonfall._formats.corpus import Record, read_training
from tonfall.stage import Attachments
from tonfall.turn import Edge, Graph, Node, Turn

_RIVALS = 12
_PAUSES = (0.0, 0.1, 0.3)  # seconds between two units
_LEAD, _PER_DIFFERENCE, _NOISE = 2.5, 6.0, 1.2  # nats by which a rival is behind the spoken word


class _Event(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_int) for name in ("kind", "identifier", "position", "length", "ms", "sample")),
        *((name, ctypes.c_void_p) for name in ("user", "detail")),
    )


class Voice:
    """eSpeak NG's German voice. Make only one: the library does not survive being set up again and again."""

    def __init__(self) -> None:
        self._espeak = ctypes.CDLL(espeakng_loader.get_library_path())
        self.rate: int = self._espeak.espeak_Initialize(2, 0, espeakng_loader.get_data_path().encode(), 0)
        kind = ctypes.CFUNCTYPE(
            ctypes.c_int, ctypes.POINTER(ctypes.c_short), ctypes.c_int, ctypes.POINTER(_Event)
        )
        self._callback = kind(self._collect)
        self._espeak.espeak_SetSynthCallback(self._callback)
        self._espeak.espeak_SetVoiceByName(b"de")
        self._espeak.espeak_TextToPhonemes.restype = ctypes.c_char_p
        self._samples: list[int] = []
        self._starts: list[float] = []

    def _collect(self, samples: Any, count: int, events: Any) -> int:
        self._samples += samples[:count] if count else []
        self._starts += [e.ms / 1000 for e in takewhile(lambda event: event.kind, events) if e.kind == 1]
        return 0

    def speak(self, words: list[str]) -> tuple[NDArray[np.float64], list[float]]:
        """The sound, and the times at which its words start and the last one ends."""
        self._samples, self._starts, text = [], [], " ".join(words).encode()
        self._espeak.espeak_Synth(text, ctypes.c_size_t(len(text) + 1), 0, 1, 0, 1, None, None)
        wave = np.array(self._samples) / 2**15
        end = np.flatnonzero(np.abs(wave) > 0.003)[-1]
        return wave[:end], [*self._starts, end / self.rate]

    def phonemes(self, word: str) -> str:
        text = ctypes.c_char_p(word.encode())
        ipa: bytes = self._espeak.espeak_TextToPhonemes(ctypes.byref(text), 1, 2)
        return ipa.decode().replace("ˈ", "").replace("ˌ", "")


class SoundAlikes:
    def __init__(self, voice: Voice, vocabulary: set[str]) -> None:
        self._phonemes = voice.phonemes
        self._words = {self._phonemes(word): word for word in sorted(vocabulary)}
        self._found: dict[str, list[tuple[str, float]]] = {}

    def of(self, word: str) -> list[tuple[str, float]]:
        """The nearest words, each with the share of its sounds that differ."""
        if word not in self._found:
            own = self._phonemes(word)
            near = difflib.get_close_matches(own, self._words.keys() - {own}, _RIVALS, 0.3)
            self._found[word] = [
                (self._words[other], 1 - difflib.SequenceMatcher(None, other, own).ratio()) for other in near
            ]
        return self._found[word]


def simulated(corpus: Path) -> Iterator[Case]:
    """The turns of two or more units that have only plain words."""
    training = read_training(corpus.parent, corpus.name)
    voice = Voice()
    alikes = SoundAlikes(voice, {word for record in training for word in record["words"] if word.isalpha()})
    chance = random.Random(0)
    for record in filter(unit_ends, read_dev(corpus)):
        if all(word.isalpha() for word in record["words"]) and (spoken := _speech(voice, record, chance)):
            audio, times = spoken
            turn = Turn(language="de", graph=_graph(record["words"], times, alikes, chance))
            yield Case(scored(turn, Attachments(audio=audio)), record)


def _speech(
    voice: Voice, record: Record, chance: random.Random
) -> tuple[bytes, list[tuple[float, float]]] | None:
    wave, times = np.zeros(voice.rate // 5), list[tuple[float, float]]()
    for first, last in pairwise([0, *unit_ends(record), len(record["words"])]):
        sound, starts = voice.speak(record["words"][first:last])
        if len(starts) != last - first + 1:  # eSpeak NG joined or split words, so their times are unknown
            return None
        times += pairwise(len(wave) / voice.rate + start for start in starts)
        wave = np.concatenate([wave, sound, np.zeros(int(chance.choice(_PAUSES) * voice.rate))])
    noise = 3e-4 * np.random.default_rng(0).standard_normal(len(wave))
    file = io.BytesIO()
    soundfile.write(file, 0.7 * wave + noise, voice.rate, format="WAV")
    return file.getvalue(), times


def _graph(
    words: list[str], times: list[tuple[float, float]], alikes: SoundAlikes, chance: random.Random
) -> Graph:
    edges: list[Edge] = []
    for place, (word, (start, end)) in enumerate(zip(words, times, strict=True)):
        odds = {word: 1.0} | {
            rival: math.exp(-chance.gauss(_LEAD + _PER_DIFFERENCE * difference, _NOISE))
            for rival, difference in alikes.of(word)
        }
        for said, share in odds.items():
            fields = {"from": place, "to": place + 1, "posterior": share / sum(odds.values())}
            edges.append(
                Edge.model_validate({"id": len(edges), "word": said, "start": start, "end": end} | fields)
            )
    return Graph(nodes=[Node(id=node) for node in range(len(words) + 1)], edges=edges)
