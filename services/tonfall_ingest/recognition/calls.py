"""Recognising a call channel by channel."""

import itertools

from tonfall.turn import Recogniser
from tonfall_ingest.audio.channels import SPEAKERS, Call, Stretch
from tonfall_ingest.graph.building import has_words
from tonfall_ingest.lattice import Lattice, Source
from tonfall_ingest.recognition import sphinx, whisper
from tonfall_ingest.recognition.joining import append


def recognise_call(recogniser: Recogniser, call: Call, source: Source) -> list[Lattice]:
    """One for each stretch of speech. A channel is heard only while its own speaker talks."""
    recognise = (whisper if recogniser == "whisper" else sphinx).recognise_stretches
    stretches = call.stretches()
    found: dict[Stretch, Lattice] = {}
    for channel, track in enumerate(call.tracks):
        own = [stretch for stretch in stretches if stretch.channel == channel]
        found.update(zip(own, recognise(track, [(one.start, one.end) for one in own], source), strict=True))
    lattices = []
    spoken = [stretch for stretch in stretches if has_words(found[stretch])]
    # What parted two stretches of a speaker may have been a cough.
    for channel, run in itertools.groupby(spoken, lambda stretch: stretch.channel):
        whole, *rest = (found[stretch] for stretch in run)
        for part in rest:
            append(whole, part)
        whole.speaker, whole.channel, whole.marks = SPEAKERS[channel], channel, "redo"
        lattices.append(whole)
    return lattices
