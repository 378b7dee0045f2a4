"""ELAN's EAF: tiers of annotations, which have time slots of their own or refer to another annotation."""

import bisect
import itertools
import re
from collections import Counter
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers.expat import ErrorString

from tonfall._formats.textgrid import Annotation, Tier, speech_tiers
from tonfall_ingest.formats.transcripts.textgrid import chosen_tiers
from tonfall_ingest.formats.written_words import as_written
from tonfall_ingest.graph.transcript import Entry, channel_lattices, spread_times
from tonfall_ingest.language import language_code
from tonfall_ingest.lattice import Lattice, Source

_UNITS = {"milliseconds": 0.001, "PAL-frames": 1 / 25, "NTSC-frames": 1001 / 30000}  # in seconds
_DEEPEST = 20  # tiers that depend on one another


@dataclass(frozen=True)
class _Facts:
    """What ELAN knows of a tier besides its annotations."""

    participant: str
    parent: str | None
    coded: bool
    """Its labels come from a controlled vocabulary."""
    language: str | None


def recognises(text: str) -> bool:
    return text.lstrip().startswith("<") and "<ANNOTATION_DOCUMENT" in text[:20_000]


def read(source: Source) -> list[Lattice]:
    document = _parse(source)
    tiers, facts = _tiers(document, source), _facts(document)
    chosen = chosen_tiers(list(tiers.values()), _guess(tiers, facts), source)
    participants = [facts[tier.name].participant for tier in chosen]
    counts = Counter(participants)
    named = {
        name if name and counts[name] == 1 else tier.name: tier
        for name, tier in zip(participants, chosen, strict=True)
    }
    words = {name: _words(tier, tiers.get(facts[tier.name].parent or "")) for name, tier in named.items()}
    lattices = channel_lattices(words, source)
    for lattice in lattices:
        tier = named.get(lattice.speaker or "", chosen[0])
        lattice.speaker = lattice.speaker or participants[0] or None
        lattice.tier, lattice.language, lattice.channel = tier.name, facts[tier.name].language, None
    return lattices


def _parse(source: Source) -> Element:
    if "<!DOCTYPE" in source.text:  # its entities could blow the file up
        raise source.fault("an ELAN file has no DOCTYPE; save it again from ELAN")
    text = source.text.lstrip()
    try:
        document = fromstring(text)
    except ParseError as error:
        line = error.position[0] + source.text.count("\n", 0, len(source.text) - len(text))
        raise source.fault(
            f"not valid XML: {ErrorString(error.code)}; is it cut short or edited?", line
        ) from None
    if document.tag != "ANNOTATION_DOCUMENT":
        raise source.fault("this XML is not an ELAN file")
    return document


def _facts(document: Element) -> dict[str, _Facts]:
    types = document.iterfind("LINGUISTIC_TYPE[@CONTROLLED_VOCABULARY_REF]")
    coded = {kind.get("LINGUISTIC_TYPE_ID") for kind in types}
    facts = {}
    for tier in document.iterfind("TIER"):
        claim = re.fullmatch(r"(?!und)([a-z]{2,3})([-_]\w+)?", tier.get("LANG_REF", ""))
        facts[tier.get("TIER_ID", "")] = _Facts(
            tier.get("PARTICIPANT", "").strip(),
            tier.get("PARENT_REF"),
            tier.get("LINGUISTIC_TYPE_REF") in coded,
            language_code(claim[1]) if claim else None,
        )
    return facts


def _slot_times(document: Element, source: Source) -> dict[str | None, float | None]:
    """In the sound's time, of which the annotations may leave out the beginning. A slot may have none."""
    units = next((header.get("TIME_UNITS") for header in document.iterfind("HEADER[@TIME_UNITS]")), None)
    if (unit := _UNITS.get(units or "milliseconds")) is None:
        raise source.fault(f"TIME_UNITS must be one of {', '.join(_UNITS)}")
    media = document.findall("HEADER/MEDIA_DESCRIPTOR")
    media.sort(key=lambda one: not one.get("MIME_TYPE", "").startswith("audio"))
    origin = source.number(media[0].get("TIME_ORIGIN", "0"), "TIME_ORIGIN", 0) if media else 0.0
    return {
        slot.get("TIME_SLOT_ID"): (
            (origin + source.number(value, "a TIME_VALUE", 0)) * unit
            if (value := slot.get("TIME_VALUE"))
            else None
        )
        for slot in document.iterfind("TIME_ORDER/TIME_SLOT")
    }


def _tiers(document: Element, source: Source) -> dict[str, Tier]:
    """Annotations that divide a stretch without times of their own are joined, and share its time."""
    times = _slot_times(document, source)
    spans: dict[str | None, tuple[float, float]] = {}
    for tier in document.iterfind("TIER"):
        spans |= _aligned_spans(tier.findall("ANNOTATION/ALIGNABLE_ANNOTATION"), times, source)
    parents = {
        one.get("ANNOTATION_ID"): one.get("ANNOTATION_REF")
        for one in document.iterfind("TIER/ANNOTATION/REF_ANNOTATION")
    }
    tiers = {}
    for tier in document.iterfind("TIER"):
        labels: dict[tuple[float, float], list[str]] = {}
        for annotation in tier.iterfind("ANNOTATION/*"):
            aligned = name = annotation.get("ANNOTATION_ID")
            for _ in range(_DEEPEST):
                aligned = parents.get(aligned, aligned)
            if aligned not in spans:
                raise source.fault(f"the annotation {str(name)[:20]!r} refers to none that has times")
            if label := annotation.findtext("ANNOTATION_VALUE", "").strip():
                labels.setdefault(spans[aligned], []).append(label)
        annotations = [Annotation(*span, " ".join(labels[span]), 0) for span in sorted(labels)]
        tiers[tier.get("TIER_ID", "")] = Tier(tier.get("TIER_ID", ""), annotations, True)
    return tiers


def _aligned_spans(
    annotations: list[Element], times: dict[str | None, float | None], source: Source
) -> dict[str | None, tuple[float, float]]:
    """A slot without a time takes the last one before it as a start, and the next one as an end."""
    slots = [one.get(side) for one in annotations for side in ("TIME_SLOT_REF1", "TIME_SLOT_REF2")]
    if missing := [slot for slot in slots if slot not in times]:
        raise source.fault(f"the time slot {str(missing[0])[:20]!r} is not defined; is the file edited?")

    def carried(order: list[str | None]) -> list[float | None]:
        known: list[float | None] = [None]
        for slot in order:
            known.append(known[-1] if times[slot] is None else times[slot])
        return known[1:]

    starts, ends = carried(slots)[::2], carried(slots[::-1])[::-1][1::2]
    return {
        one.get("ANNOTATION_ID"): (start or 0.0, (start or 0.0) if end is None else end)
        for one, start, end in zip(annotations, starts, ends, strict=True)
    }


def _guess(tiers: dict[str, Tier], facts: dict[str, _Facts]) -> list[Tier]:
    """For each participant the tier whose name says that it holds words; or else the independent tiers.

    Names such as `words@Anna` count without their speaker.
    """
    groups: dict[str, list[Tier]] = {}
    for name, tier in tiers.items():
        if tier.annotations and not facts[name].coded:
            groups.setdefault(facts[name].participant or name.partition("@")[2], []).append(tier)
    guessed: dict[str, list[Tier]] = {}
    for participant, own in groups.items():
        bare = [replace(tier, name=tier.name.partition("@")[0]) for tier in own]
        names = {id(short): tier for short, tier in zip(bare, own, strict=True)}
        independent = [tier for tier in bare if facts[names[id(tier)].name].parent is None]
        guessed[participant] = [names[id(tier)] for tier in speech_tiers(bare, independent)]
    if any(_at_once(found) for found in guessed.values()):
        return []
    # Beside the participants' own tiers, one that belongs to nobody holds remarks.
    return [tier for name, found in guessed.items() if name for tier in found] or guessed.get("", [])


def _at_once(tiers: list[Tier]) -> bool:
    """Whether the tiers mostly cover the same time, and so are not those of speakers who take turns."""
    spans = sorted((one.start, one.end) for tier in tiers for one in tier.annotations)
    covered = reached = 0.0
    for start, end in spans:
        covered, reached = covered + max(0.0, end - max(start, reached)), max(reached, end)
    return sum(end - start for start, end in spans) > 1.5 * covered


def _words(tier: Tier, parent: Tier | None) -> list[Entry]:
    """A tier of words gets its marks from the tier of utterances above it."""
    entries = [word for one in tier.annotations for word in spread_times(one.label, one.start, one.end)]
    if parent is None:
        return entries
    starts = [one.start for one in parent.annotations]
    written = []
    for place, run in itertools.groupby(entries, lambda entry: bisect.bisect(starts, entry.start or 0.0)):
        words = list(run)
        shown = as_written(words, parent.annotations[place - 1].label) if place else words
        written += shown if all(word.start is not None for word in shown) else words
    return written
