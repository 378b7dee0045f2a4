"""The translation as sound, spoken by Piper."""

import io
import re
import wave
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tonfall._lang.espeak_data import short_data_path
from tonfall.stage import Settings
from tonfall.turn import TonfallError, Turn
from tonfall_transfer.nodes import GAP
from tonfall_transfer.tts.phrasing import SENTENCE_PAUSE, ProsodicPhrase, prosodic_phrases, voice_gender

_HUB = "rhasspy/piper-voices"
_VOICE_NAME = re.compile(r"(([a-z]+)_[A-Z]+)-(\w+)-(\w+)")
_TONE_HERTZ, _TONE_SECONDS = 440, 0.2
_LEVEL = 0.9  # of full scale
_LONGEST = 2000  # characters; about two minutes of speech, which one request waits for


def speak(turn: Turn) -> bytes:
    """A 16-bit mono WAV file. Raises TonfallError without a translation, the `speech` extra or the voice."""
    phrases, setting = prosodic_phrases(turn), f"voice_{voice_gender(turn)}"
    if (length := sum(len(text) for phrase in phrases for text, _ in phrase.runs)) > _LONGEST:
        message = f"the translation has {length} characters, and at most {_LONGEST} are spoken"
        raise TonfallError("bad_option", f"{message}; send shorter turns, or use the format ssml")
    try:
        voice = _voice(getattr(Settings.from_environment(setting), setting), Settings.variable(setting))
    except ImportError as error:
        message = f"speech needs {error.name}; in Tonfall's folder, run: pip install '.[speech]'"
        raise TonfallError("bad_option", message) from error
    rate = voice.config.sample_rate
    sounds = [
        sound for phrase in phrases for sound in (*_sounds(phrase, voice), np.zeros(int(phrase.pause * rate)))
    ]
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((1, 2, rate, 0, "NONE", ""))
        for sound in sounds[:-1]:
            writer.writeframes((sound * _LEVEL * 32767).astype(np.int16).tobytes())
    return file.getvalue()


def _sounds(phrase: ProsodicPhrase, voice: Any) -> Iterator[NDArray[np.floating]]:
    """A soft tone stands for a gap, so that the hearer knows that words are missing."""
    from piper import SynthesisConfig

    rate = voice.config.sample_rate
    steady = SynthesisConfig(noise_scale=0, noise_w_scale=0)  # so that a turn always gives the same sound
    for place, text in enumerate("".join(text for text, _ in phrase.runs).split(GAP)):
        if place:
            times = np.arange(int(_TONE_SECONDS * rate)) / rate
            yield 0.2 * np.hanning(len(times)) * np.sin(2 * np.pi * _TONE_HERTZ * times)
        if any(map(str.isalnum, text)):
            # Piper would read what stands in double brackets as phonemes.
            sentences = voice.synthesize(re.sub(r"[\[\]]", " ", text).lstrip(" ,.?"), steady)
            for number, sentence in enumerate(sentences):
                yield np.zeros(int(SENTENCE_PAUSE * rate) if number else 0)
                yield sentence.audio_float_array


@cache
def _voice(name: str, setting: str) -> Any:
    from huggingface_hub import hf_hub_download
    from piper import PiperVoice
    from piper.phonemize_espeak import ESPEAK_DATA_DIR

    parts = _VOICE_NAME.fullmatch(name)
    if parts is None and not Path(name).is_file():
        message = f"{setting} is {name!r}; give an .onnx file, or a name such as {Settings().voice_male}"
        raise TonfallError("bad_setup", message)
    try:
        load = partial(PiperVoice.load, espeak_data_dir=short_data_path(str(ESPEAK_DATA_DIR)))
        if parts is None:
            return load(name)
        place = f"{parts[2]}/{parts[1]}/{parts[3]}/{parts[4]}/{name}.onnx"
        return load(hf_hub_download(_HUB, place), hf_hub_download(_HUB, f"{place}.json"))
    except Exception as error:  # the hub's and ONNX Runtime's errors have no other base in common
        reason = str(error).partition("\n")[0]
        raise TonfallError(
            "bad_setup", f"cannot load the voice {name!r} ({reason}); see {setting}"
        ) from error
