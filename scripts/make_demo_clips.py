"""Makes the demo's synthetic clips and lattices: `python scripts/make_demo_clips.py`. Needs the `dev` extra.

eSpeak NG speaks the words, and Praat gives them a textbook intonation. No Tonfall model is consulted.
"""

import ctypes
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import espeakng_loader
import numpy as np
import parselmouth
import soundfile
from numpy.typing import NDArray
from parselmouth.praat import call, run

DEMO = Path(__file__).parent.parent / "shared" / "tonfall" / "demo"
# Each clip's clauses. `*` marks the main accent and `+` a weaker one; `.` is a fall and `?` a rise.
CLIPS = {
    "samstag-statement": ["+ja zur +Not geht's auch am *Samstag."],
    "samstag-question": ["+ja zur *Not.", "geht's auch am *Samstag?"],
    "termin-another": ["dann müssen wir *noch einen Termin ausmachen."],
    "termin-still": ["dann müssen wir noch einen *Termin ausmachen."],
}
RIVALS = {
    "ja": "da", "zur": "zu", "Not": "rot", "auch": "auf", "am": "an", "Samstag": "Sonntag",
    "dann": "wann", "müssen": "wissen", "wir": "hier", "noch": "doch", "einen": "keinen",
}  # fmt: skip
STRESS = {"Termin": 0.7, "Samstag": 0.25}
"""Where in a word's voiced part its stressed vowel lies, if not about the middle."""
PARTICLES = ("ja",)
"""Small phrases of their own, and drawn out likewise."""
RATE, BASE_HERTZ, PAUSE = 16_000, 115.0, 0.7
Wave = NDArray[np.float64]


@dataclass
class Spoken:
    word: str
    start: float
    end: float


class _Event(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_int) for name in ("kind", "identifier", "position", "length", "ms", "sample")),
        *((name, ctypes.c_void_p) for name in ("user", "detail")),
    )


_CALLBACK = ctypes.CFUNCTYPE(
    ctypes.c_int, ctypes.POINTER(ctypes.c_short), ctypes.c_int, ctypes.POINTER(_Event)
)


@cache
def _espeak() -> tuple[ctypes.CDLL, int]:
    """The library and its sample rate. It can crash if it is set up more than once."""
    espeak = ctypes.CDLL(espeakng_loader.get_library_path())
    return espeak, espeak.espeak_Initialize(2, 0, espeakng_loader.get_data_path().encode(), 0)


def speak(words: list[str]) -> tuple[parselmouth.Sound, list[float]]:
    """The sound, and the times at which its words start and the last one ends."""
    chunks: list[Wave] = []
    starts: list[float] = []

    def collect(samples: Any, count: int, events: Any) -> int:
        chunks.append(np.array(samples[:count] if count else [], float) / 2**15)
        for event in events:
            if event.kind == 0:
                break
            if event.kind == 1:
                starts.append(event.ms / 1000)
        return 0

    espeak, rate = _espeak()
    callback = _CALLBACK(collect)
    espeak.espeak_SetSynthCallback(callback)
    espeak.espeak_SetVoiceByName(b"de")
    text = " ".join(words).encode()
    espeak.espeak_Synth(text, ctypes.c_size_t(len(text) + 1), 0, 1, 0, 1, None, None)
    if len(starts) != len(words):
        sys.exit(f"eSpeak NG found {len(starts)} words in {words}")
    wave = np.concatenate(chunks)
    end = np.flatnonzero(np.abs(wave) > 0.003)[-1]
    return parselmouth.Sound(wave[:end], rate).resample(RATE), [*starts, end / rate]


def intone(clause: str) -> tuple[Wave, list[Spoken]]:
    """Accents are higher, longer and louder; what follows the main one is low; the last word is drawn out."""
    marked, rising = clause[:-1].split(), clause.endswith("?")
    words = [word.lstrip("*+") for word in marked]
    sound, times = speak(words)
    heard = sound.to_pitch(0.01)
    voiced = heard.xs()[heard.selected_array["frequency"] > 0]
    main = next(place for place, word in enumerate(marked) if word[0] == "*")
    pitch, durations, gains, spoken = [(0.0, 0.0)], [], [], list[Spoken]()
    for place, word in enumerate(words):
        start, end = times[place], times[place + 1]
        vowel = np.quantile(voiced[(voiced >= start) & (voiced <= end)], STRESS.get(word, 0.4))
        if place == main:
            pitch += [
                (vowel - 0.12, -0.5),
                (vowel, -3 if rising else 6),
                (vowel + 0.14, -3 if rising else -4),
            ]
        elif marked[place][0] == "+":
            pitch += [(vowel - 0.05, 0.0), (vowel + 0.07, 2.5)]
        elif place < main:
            pitch.append((vowel, 0.5 - 0.2 * place))
        stretch = {"*": 1.25, "+": 1.0}.get(marked[place][0], 0.85) * (1.25 if word is words[-1] else 1)
        stretch *= 1.4 if word in PARTICLES else 1
        durations += [(start + 0.001, stretch), (end - 0.001, stretch)]
        gains += [
            (start + 0.02, gain := 3 if place == main else -5 if place > main else -1),
            (end - 0.02, gain),
        ]
        begin = spoken[-1].end if spoken else start
        spoken.append(Spoken(word, begin, begin + (end - start) * stretch))
    pitch = [point for point in pitch if point[0] < voiced[-1] - 0.05] + [
        (voiced[-1], 8.0 if rising else -6.0)
    ]
    sound.values *= 10 ** (np.interp(sound.xs(), np.array(gains)[:, 0], np.array(gains)[:, 1]) / 20)
    manipulation = call(sound, "To Manipulation", 0.01, 60, 300)
    hertz = [(time, BASE_HERTZ * 2 ** (semitones / 12)) for time, semitones in pitch]
    for kind, points in (("Pitch", hertz), ("Duration", durations)):
        tier = call(f"Create {kind}Tier", kind, 0, sound.duration)
        for point in points:
            call(tier, "Add point", *point)
        call([manipulation, tier], f"Replace {kind.lower()} tier")
    return call(manipulation, "Get resynthesis (overlap-add)").values[0], spoken


def write_lattice(path: Path, spoken: list[Spoken], duration: float) -> None:
    """Words on links, each with a worse-scored rival where one is listed."""
    times, links = [0.0], []
    for word in [*spoken, Spoken("", duration, duration)]:
        if word.start > times[-1] + 0.005:
            times.append(word.start)
            links.append((len(times) - 1, "<sil>", 0.0))
        if word.word:
            times.append(word.end)
            links.append((len(times) - 1, word.word, 0.0))
            links += [(len(times) - 1, RIVALS[word.word], -70.0)] if word.word in RIVALS else []
    lines = ["# Synthetic: made by scripts/make_demo_clips.py, not by a recogniser.", "VERSION=1.0"]
    lines += [
        f"N={len(times)} L={len(links)}",
        *(f"I={node} t={time:.2f}" for node, time in enumerate(times)),
    ]
    for number, (node, label, penalty) in enumerate(links):
        score = penalty - 900 * (times[node] - times[node - 1])
        lines.append(f"J={number} S={node - 1} E={node} W={label.lower()} a={score:.1f}")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def main() -> None:
    run("random_initializeWithSeedUnsafelyButPredictably: 1")  # overlap-add draws random numbers
    for name, clauses in CLIPS.items():
        wave, spoken = np.zeros(RATE // 5), []
        for clause in clauses:
            sound, words = intone(clause)
            spoken += [Spoken(w.word, w.start + len(wave) / RATE, w.end + len(wave) / RATE) for w in words]
            wave = np.concatenate([wave, sound, np.zeros(int(PAUSE * RATE))])
        wave = 0.7 * wave / np.abs(wave).max() + 3e-4 * np.random.default_rng(0).standard_normal(len(wave))
        soundfile.write(DEMO / f"{name}.flac", wave, RATE)
        write_lattice(DEMO / f"{name}.slf", spoken, len(wave) / RATE)


if __name__ == "__main__":
    main()
