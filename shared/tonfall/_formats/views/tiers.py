"""The tiers that Praat and ELAN show: one set for each speaker."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from tonfall._formats.views.decisions import (
    boundary_moods,
    cue_mood,
    current_cues,
    is_accented,
    is_scored,
    one_line,
    spelling,
)
from tonfall._formats.views.speakers import without_tier_word
from tonfall._formats.views.timeline import SHORTEST, Stretch, by_speaker, in_sequence, stretch, word_times
from tonfall.turn import Turn

_ORDER = (
    "words",
    "phones",
    "boundaries",
    "accents",
    "foci",
    "segments",
    "acts",
    "translations",
    "act classes",
)
_PARENTS = {
    "boundaries": "words",
    "accents": "words",
    "acts": "segments",
    "translations": "segments",
    "act classes": "segments",
}
_HALF_SYLLABLE = 0.05  # seconds, for a focus on a syllable that is no accent


@dataclass(frozen=True)
class Tier:
    name: str
    kind: str
    speaker: str | None
    stretches: list[Stretch]
    """In sequence. For a boundary: the word or phrase that it ends."""
    parent: str | None
    """The name of the tier whose stretches this one's are taken from."""


def tiers_of(turns: Sequence[Turn]) -> list[Tier]:
    speakers = by_speaker(turns) or {None: []}
    tiers: list[Tier] = []
    prefixes: set[str] = set()
    for number, (speaker, own) in enumerate(speakers.items(), 1):
        name = without_tier_word(speaker) or str(number)
        while name in prefixes:
            name += f" {number}"
        prefixes.add(name)
        prefix = f"{name} - " if len(speakers) > 1 else ""
        found = _speakers_stretches(own)
        for kind in (kind for kind in _ORDER if kind in found):
            parent = prefix + _PARENTS[kind] if _PARENTS.get(kind) in found else None
            tiers.append(Tier(prefix + kind, kind, speaker, in_sequence(found[kind]), parent))
    return tiers


def _speakers_stretches(turns: list[Turn]) -> dict[str, list[Stretch]]:
    found: dict[str, list[Stretch]] = {} if turns else {"words": []}
    times = iter(in_sequence(time for turn in turns for time in word_times(turn)))
    for turn in turns:
        own = turn_stretches(turn, [next(times) for _ in turn.words])
        for kind, stretches in own.items():
            found.setdefault(kind, []).extend(one for one in stretches if one.label)
    return found


def turn_stretches(turn: Turn, times: list[Stretch]) -> dict[str, list[Stretch]]:
    """By kind, for the layers that the turn has. `times` are those of its words."""
    if not turn.words:
        return _from_cues(turn)

    def over(first: int, last: int, label: str) -> Stretch:
        return Stretch(times[first].start, times[last - 1].end, one_line(label))

    words = list(enumerate(turn.words))
    found = {"words": [over(n, n + 1, one_line(spelling(word, turn)) or "\ufffd") for n, word in words]}
    if phones := list(_phones(turn, times)):
        found["phones"] = phones
    if is_scored(turn):
        moods = boundary_moods(turn).items()
        found["boundaries"] = [over(n, n + 1, f"{mood} {turn.words[n].boundary:.2f}") for n, mood in moods]
        found["accents"] = [over(n, n + 1, f"{word.accent:.2f}") for n, word in words if is_accented(word)]
    if turn.segments:
        found["segments"] = [over(*segment.span, segment.text) for segment in turn.segments]
        found["acts"] = [over(*segment.span, segment.act) for segment in turn.segments]
    if classes := [over(*s.span, s.act_class) for s in turn.segments if s.act_class]:
        found["act classes"] = classes
    if translations := [over(*s.span, s.translation.text) for s in turn.segments if s.translation]:
        found["translations"] = translations
    return found


def _phones(turn: Turn, times: list[Stretch]) -> Iterator[Stretch]:
    phones = {edge.id: edge.phones for edge in turn.graph.edges} if turn.graph else {}
    for word, time in zip(turn.words, times, strict=True):
        for phone in phones.get(word.edge) or ():
            whole = stretch(phone.start, phone.end, one_line(phone.phone))
            inside = replace(whole, start=max(whole.start, time.start), end=min(whole.end, time.end))
            if inside.end - inside.start >= SHORTEST:
                yield inside


def _from_cues(turn: Turn) -> dict[str, list[Stretch]]:
    accents = current_cues(turn, "accent")
    foci = []
    for cue in current_cues(turn, "focus"):  # a focus has its phrase's extent, and is shown on its syllable
        holders = ((one.start, one.end) for one in accents if one.start <= cue.time <= one.end)
        around = max(0, cue.time - _HALF_SYLLABLE), cue.time + _HALF_SYLLABLE
        foci.append(stretch(*next(holders, around), f"{cue.score:.2f}"))
    return {
        "boundaries": [
            stretch(min(cue.start, cue.time), cue.time, f"{cue_mood(cue)} {cue.score:.2f}")
            for cue in current_cues(turn, "boundary")
        ],
        "accents": [stretch(cue.start, cue.end, f"{cue.score:.2f}") for cue in accents],
        "foci": foci,
    }
