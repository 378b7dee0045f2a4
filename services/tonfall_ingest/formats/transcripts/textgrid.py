"""Praat TextGrids: each word tier is one speaker, and a phone tier gives the words their phone times."""

import bisect

from tonfall._formats.textgrid import Tier, is_textgrid, phone_tiers, read_textgrid, word_tiers
from tonfall_ingest.graph.timed import TimedLabel, recording_lattices
from tonfall_ingest.lattice import Lattice, Source

recognises = is_textgrid


def read(source: Source) -> list[Lattice]:
    return tier_lattices(read_textgrid(source.text, source.fault), source)


def tier_lattices(tiers: list[Tier], source: Source) -> list[Lattice]:
    chosen, phones = chosen_tiers(tiers, word_tiers(tiers), source), phone_tiers(tiers)
    channels = {}
    for place, tier in enumerate(chosen):
        name = tier.name if tier.name not in channels else f"{tier.name} {place + 1}"
        channels[name] = [
            [[row]] for row in _rows(tier, phones[place] if len(phones) == len(chosen) else None)
        ]
    lattices = recording_lattices(channels, source)
    for lattice in lattices:
        lattice.tier = chosen[lattice.channel or 0].name
    return lattices


def chosen_tiers(tiers: list[Tier], guessed: list[Tier], source: Source) -> list[Tier]:
    """Those that the request names, or else the `guessed` ones. There is at least one."""
    filled = [tier for tier in tiers if tier.intervals and tier.annotations]
    names = [tier.name for tier in filled]
    if wanted := source.options.tier:
        listed = [wanted] if wanted in names else [name.strip() for name in wanted.split(",")]
        if {*listed} <= {*names}:
            return [tier for tier in filled if tier.name in listed]
    elif guessed:
        return guessed
    problem = f"no tier {wanted!r} holds words" if wanted else "it is not clear which tier holds the words"
    raise source.fault(
        f"{problem}; name one with `tier`, or each speaker's with commas between "
        f"(interval tiers with labels: {', '.join(map(repr, names)) or 'none'})"
    )


def _rows(words: Tier, phones: Tier | None) -> list[TimedLabel]:
    phone_intervals = phones.annotations if phones else []
    middles, rows = [(interval.start + interval.end) / 2 for interval in phone_intervals], []
    for interval in words.annotations:
        labels = interval.label.split()
        step = (interval.end - interval.start) / len(labels)
        for place, label in enumerate(labels):
            row = TimedLabel.between(
                interval.line, label, interval.start + place * step, interval.start + (place + 1) * step
            )
            row.estimated = len(labels) > 1
            inside = phone_intervals[bisect.bisect(middles, row.start) : bisect.bisect(middles, row.end)]
            if inside and not row.estimated:
                row.phones = [
                    {"phone": m.label, "start": max(m.start, 0), "end": max(m.end, 0)} for m in inside
                ]
            rows.append(row)
    return rows
