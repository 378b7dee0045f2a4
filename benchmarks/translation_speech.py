"""Speaks the minimal pairs' English in both voices, and has Whisper and Praat listen.

python benchmarks/translation_speech.py

Needs the `speech`, `accurate` and `dev` extras.
"""

import json
import re
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np
import parselmouth
import transformers

from tonfall.stage import RATE, read_audio
from tonfall.turn import Turn
from tonfall_transfer.tts.synthesis import speak

SUITE = Path(__file__).parent.parent / "tests" / "services" / "transfer" / "engines" / "minimal_pairs.txt"
STEP = 4  # every fourth line, so that no two sentences are nearly the same


def words(text: str) -> list[str]:
    return re.findall(r"[\w']+", text.lower())


def main() -> None:
    texts = re.findall(r" \| (.+)", SUITE.read_text(encoding="utf-8"))[::STEP]
    whisper = transformers.pipeline("automatic-speech-recognition", "openai/whisper-base")
    for voice, pitch in (("male", 110), ("female", 210)):
        right, medians = 0, []
        for text in texts:
            samples = read_audio(speak(Turn(translation=text, pitch=pitch)), voice)
            heard = whisper(samples, generate_kwargs={"language": "en", "num_beams": 1})["text"]
            right += sum(
                run.size for run in SequenceMatcher(None, words(text), words(heard)).get_matching_blocks()
            )
            if words(heard) != words(text):
                print(f"{text}\n    heard {heard}")
            hertz = parselmouth.Sound(samples.astype(float), RATE).to_pitch().selected_array["frequency"]
            medians.append(np.median(hertz[hertz > 0]))
        figures = {
            "voice": voice,
            "sentences": len(texts),
            "words": len(words(" ".join(texts))),
            "recognised": right,
        }
        print(json.dumps(figures | {"hertz": [round(min(medians)), round(max(medians))]}))


if __name__ == "__main__":
    main()
