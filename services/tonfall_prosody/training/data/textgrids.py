"""A user's own labelled recordings: TextGrids beside their sound. docs/models.md describes the tiers."""

import re
from pathlib import Path
from typing import Any

from tonfall._formats.corpus import Record
from tonfall._formats.encoding import decode_text
from tonfall._formats.files import AUDIO_ENDINGS, read_file
from tonfall._formats.textgrid import Annotation, Tier, named, read_textgrid, word_tiers
from tonfall.turn import TonfallError
from tonfall_prosody.language import load_language

_NO_WORD = re.compile(r"sil|sp|<(?!unk).*>|\[.*\]|\{.*\}|\W+", re.I)
_SLACK = 0.02  # seconds by which a point label may miss a word's end
_LONGEST = 40  # words; a longer recording is cut at boundaries


def read_textgrids(folder: Path, language: str) -> list[Record]:
    """As corpus lines, with `audio` relative to the folder."""
    files = sorted(path for path in folder.rglob("[!.]*") if path.is_file())
    sounds = {path.with_suffix(""): path for path in files if path.suffix.lower() in AUDIO_ENDINGS}
    records = []
    for path in (path for path in files if path.suffix.lower() == ".textgrid"):
        if (sound := sounds.get(path.with_suffix(""))) is None:
            raise TonfallError("bad_corpus", f"{path} has no sound file of the same name beside it")
        common = {"language": language, "audio": str(sound.relative_to(folder))}
        records += [common | {"speaker": f"{path} {tier}"} | part for tier, part in _read(path, language)]
    if not records:
        raise TonfallError("bad_corpus", f"{folder} holds no TextGrid with words")
    return records


def _read(path: Path, language: str) -> list[tuple[str, Record]]:
    def fault(reason: str, line: int | None) -> TonfallError:
        return TonfallError("bad_corpus", f"{path}{f', line {line}' if line else ''}: {reason}")

    try:
        tiers = read_textgrid(decode_text(read_file(path))[0], fault)
    except UnicodeError as error:
        raise fault(f"cannot be decoded: {error}", None) from error
    if len(found := word_tiers(tiers)) != 1:
        raise fault("training needs one interval tier named `words`", None)
    filled = tuple(f"<{start}" for start in load_language(language).filled_pauses)
    words = [
        m
        for m in found[0].annotations
        if m.label.lower().startswith(filled) or not _NO_WORD.fullmatch(m.label)
    ]
    if crowded := [word for word in words if len(word.label.split()) > 1 or not 0 <= word.start < word.end]:
        raise fault("each word needs an interval of its own, with a length", crowded[0].line)
    labels = _labels(words, tiers)
    if words and not labels:
        raise fault("nothing is labelled; punctuate the words, or add a tier `breaks` or `accents`", None)
    columns: dict[str, list[Any]] = labels | {
        "words": [word.label.strip('.,;:!?…"„“”') for word in words],
        "start": [word.start for word in words],
        "end": [word.end for word in words],
    }
    ends = [place + 1 for place, end in enumerate(labels.get("boundary", [])) if end]
    parts, first = [], 0
    while first < len(words):
        last = min(len(words), first + _LONGEST)
        last = last if last == len(words) else max((end for end in ends if first < end <= last), default=last)
        parts.append((found[0].name, {name: values[first:last] for name, values in columns.items()}))
        first = last
    return parts


def _labels(words: list[Annotation], tiers: list[Tier]) -> dict[str, list[Any]]:
    def on(word: Annotation, tier: Tier, slack: float) -> list[str]:
        return [
            m.label
            for m in tier.annotations
            if word.start + slack < (m.start + m.end) / 2 <= word.end + slack
        ]

    labels: dict[str, list[Any]] = {}
    moods = [_mood(word.label.rstrip('"“”')[-1:]) for word in words]
    if any(moods):
        labels |= {"mood": moods, "boundary": [int(mood is not None) for mood in moods]}
    for tier in named(tiers, "breaks?")[:1]:
        labels["boundary"] = [
            int(any(label[0] in "34" for label in on(word, tier, _SLACK))) for word in words
        ]
    for tier in named(tiers, "tones?")[:1]:
        labels["accent"] = [int(any("*" in label for label in on(word, tier, 0))) for word in words]
    for tier in named(tiers, "accents?")[:1]:
        labels["accent"] = [int(any(label != "0" for label in on(word, tier, 0))) for word in words]
    return labels


def _mood(mark: str) -> str | None:
    moods = {"?": "question"} | dict.fromkeys(".!…", "statement") | dict.fromkeys(",;:", "continuation")
    return moods.get(mark)
