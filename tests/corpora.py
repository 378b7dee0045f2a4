"""Tiny corpus folders, made of our own sentences and the synthetic demo clips."""

import json
import shutil

from processes import DEMO
from tonfall import analyse

SENTENCES = {
    "de": [
        "Ja, das passt.",
        "Wann passt es?",
        "Ich glaube, dass es geht.",
        "Geht es am Montag?",
        "Gut, bis dann.",
    ],
    "en": [
        "Yes, that works.",
        "When are you free?",
        "I think it works.",
        "Is Monday good?",
        "Fine, see you.",
    ],
}
MOODS = {".": "statement", "?": "question", ",": "continuation"}
CLIPS = {
    "samstag-statement": "ja, zur *Not geht's auch am *Samstag.",
    "samstag-question": "ja, zur *Not. geht's auch am *Samstag?",
    "termin-another": "dann müssen wir *noch einen Termin ausmachen.",
    "termin-still": "dann müssen wir noch einen *Termin ausmachen.",
}


def labelled(text, language):
    tokens = text.split()
    return {
        "language": language,
        "words": [token.strip("*.,?").lower() for token in tokens],
        "mood": [MOODS.get(token[-1]) for token in tokens],
        "accent": [int(token[0] == "*") for token in tokens],
        "text": text.replace("*", ""),
    }


def timed_words(clip):
    return analyse(lattice=DEMO / f"{clip}.slf", stop_after="ingest").words


def write_corpora(folder, texts, sounds, file_name="train.jsonl"):
    for name in {*texts, *sounds}:
        (corpus := folder / name).mkdir(parents=True, exist_ok=True)
        records = [labelled(text, name[:2]) for text in SENTENCES[name[:2]]]
        if name in sounds:
            records = []
            for clip, text in CLIPS.items():
                shutil.copy(DEMO / f"{clip}.flac", corpus)
                times = {key: [getattr(word, key) for word in timed_words(clip)] for key in ("start", "end")}
                records.append(labelled(text, name[:2]) | times | {"id": clip, "audio": f"{clip}.flac"})
        (corpus / file_name).write_text("".join(json.dumps(record) + "\n" for record in 3 * records))
