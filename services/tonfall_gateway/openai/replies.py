"""A Turn in the shapes that OpenAI's audio routes answer with. Prosody goes into further fields."""

import math
import zlib
from collections.abc import Collection
from itertools import pairwise
from typing import Any

from tonfall._formats.views.decisions import is_accented, sentence_ends, spelling, written_text, written_words
from tonfall._formats.views.timeline import SECOND, by_speaker, recording_end, word_times
from tonfall.turn import Notice, Turn
from tonfall_gateway.openai.languages import language_name

Fields = dict[str, Any]
_LEAST = 1e-10  # a probability, so that its logarithm is finite
_SEGMENT = "transcript.text.segment"
_SPEAKER = "A"  # OpenAI's name for the first
_ONE_SPEAKER = Notice(
    code="one_speaker",
    message="voices are not told apart, so all speech is given to one speaker; "
    "send a call with each speaker on a channel, or a lattice that names them",
)


def plain_text(turn: Turn, *, translated: bool) -> str:
    return (turn.translation or "") if translated else written_text(turn)


def verbose(turn: Turn, granularities: Collection[str], *, task: str, translated: bool) -> Fields:
    by_speaker([turn])  # refuses words without times
    reply: Fields = {
        "task": task,
        "language": language_name("en" if translated else turn.language),
        "duration": recording_end(turn) / SECOND,
        "text": plain_text(turn, translated=translated),
    }
    words = _words(turn)
    if "segment" in granularities:
        reply["segments"] = _segments(turn, words, translated=translated)
    if "word" in granularities and not translated:
        reply["words"] = words
    return reply | {"turn": turn.id} | turn.model_dump(mode="json", include={"warnings", "clarification"})


def diarized(turns: list[Turn]) -> Fields:
    """The turns of one recording, with their segments in order of time."""
    if not any(turn.speaker for turn in turns):
        turns[0].warnings.append(_ONE_SPEAKER)
    by_speaker(turns)  # refuses words without times
    own = ("start", "end", "text", "mood", "act", "act_class", "times", "boundary", "accented")
    segments = [
        {name: segment[name] for name in own if name in segment}
        | {"type": _SEGMENT, "speaker": turn.speaker or _SPEAKER, "turn": turn.id}
        for turn in turns
        for segment in _segments(turn, _words(turn), translated=False)
    ]
    segments.sort(key=lambda segment: segment["start"])
    return {
        "task": "transcribe",
        "duration": max(map(recording_end, turns)) / SECOND,
        "text": "".join(segment["text"] for segment in segments).strip(),
        "segments": [{"id": f"seg_{number}"} | segment for number, segment in enumerate(segments)],
        "dialogue": turns[0].dialogue,
        "warnings": [warning.model_dump(mode="json") for turn in turns for warning in turn.warnings],
    }


def events(reply: Fields) -> list[Fields]:
    """A reply as a stream: the text, the speakers' segments if it has such, and last all of its fields."""
    segments = [segment for segment in reply.get("segments", ()) if segment.get("type") == _SEGMENT]
    delta = {"type": "transcript.text.delta", "delta": reply["text"]}
    return [delta, *segments, {"type": "transcript.text.done"} | reply]


def _words(turn: Turn) -> list[Fields]:
    edges = {edge.id: edge for edge in turn.graph.edges} if turn.graph else {}
    words = []
    for word, time in zip(turn.words, word_times(turn), strict=True):
        probability = edge.posterior if (edge := edges.get(word.edge)) else 1.0
        if edge and edge.confidence is not None and 0 <= edge.confidence <= 1:
            probability = edge.confidence
        words.append(
            {"word": spelling(word, turn), "start": time.start / SECOND, "end": time.end / SECOND}
            | {"probability": probability}
            | word.model_dump(mode="json", include={"boundary", "accent", "mood"})
        )
    return words


def _units(turn: Turn, *, translated: bool) -> list[tuple[tuple[int, int], Fields]]:
    """The dialogue-act units; before the dialogue stage, the sentences."""
    if not turn.words:
        return []
    if translated and not any(segment.translation for segment in turn.segments):
        return [((0, len(turn.words)), {"text": turn.translation or ""})]  # by another distribution's stage
    units = []
    for segment in turn.segments:
        fields = segment.model_dump(mode="json", include={"text", "mood", "act", "act_class", "times"})
        if translated:
            english = segment.translation
            fields |= {"source": segment.text, "text": english.text if english else ""}
            fields |= {"engine": english.engine if english else "none"}
        units.append((segment.span, fields))
    if units:
        return units
    moods, written = sentence_ends(turn), written_words(turn)
    ends = sorted({0, len(written), *(place + 1 for place in moods)})
    return [((a, b), {"text": " ".join(written[a:b]), "mood": moods.get(b - 1)}) for a, b in pairwise(ends)]


def _segments(turn: Turn, words: list[Fields], *, translated: bool) -> list[Fields]:
    segments = []
    for number, ((first, last), fields) in enumerate(_units(turn, translated=translated)):
        own, text = words[first:last], fields["text"].encode()
        logarithms = [math.log(max(word["probability"], _LEAST)) for word in own]
        segments.append(
            {
                "id": number,
                "seek": 0,
                "start": own[0]["start"],
                "end": own[-1]["end"],
                **fields,
                "text": f" {fields['text']}",  # as Whisper's, so that programs can join them as they are
                "tokens": [],
                "temperature": 0.0,
                "avg_logprob": round(sum(logarithms) / len(own), 4),
                "compression_ratio": round(len(text) / len(zlib.compress(text)), 4),
                "no_speech_prob": 0.0,
                "boundary": own[-1]["boundary"],
                "accented": [spelling(word, turn) for word in turn.words[first:last] if is_accented(word)],
            }
        )
    return segments
