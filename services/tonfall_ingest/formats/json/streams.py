"""A stream's results, of which the interim ones are said again, reduced to each word once."""

from collections.abc import Hashable, Sequence

from tonfall_ingest.graph.marked_up import labelled_lattices
from tonfall_ingest.graph.transcript import Entry, channel_lattices
from tonfall_ingest.lattice import Lattice, Source


class Stream:
    """An interim result stands until the next one of its channel. A whole file is a stream of final ones."""

    def __init__(self) -> None:
        self._final: dict[str, dict[Hashable, list[Entry]]] = {}
        self._interim: dict[str, tuple[Hashable, list[Entry]]] = {}

    def add(self, entries: list[Entry], *, final: bool, channel: str = "", key: Hashable = None) -> None:
        """Results with one `key` are versions of one stretch of speech. Without it, words and times tell."""
        finals = self._final.setdefault(channel, {})
        if key is None and final and entries and entries[0].start is not None:
            same: Hashable = (entries[0].start, *(entry.label for entry in entries))
        else:
            same = object() if key is None else key
        if same in finals:
            if final and entries:
                finals[same] = entries
            return
        earlier_key, earlier = self._interim.pop(channel, (key, []))
        if None not in (key, earlier_key) and earlier_key != key:
            finals[earlier_key] = earlier
        if final:
            finals[same] = entries
        else:
            self._interim[channel] = (key, entries)

    def drop_repeated(self, first: Entry) -> bool:
        """Forget each channel that began with this word, for a result that repeats it all. True if any."""
        repeated = False
        for finals in self._final.values():
            opening = next((entries[0] for entries in finals.values() if entries), None)
            if opening and (opening.label, opening.start) == (first.label, first.start):
                finals.clear()
                repeated = True
        return repeated

    def lattices(self, source: Source, order: Sequence[str] = (), *, labelled: bool = False) -> list[Lattice]:
        """`order` lists the channels as the sound has them; by default their names sort so.

        `labelled` speakers, of the only channel, stay together in a call that gives one Turn.
        """
        ranks = {name: rank for rank, name in enumerate(order)}
        channels = {
            name: [entry for entries in self._final[name].values() for entry in entries]
            for name in sorted(self._final, key=lambda name: (ranks.get(name, len(ranks)), len(name), name))
        }
        for name, (_, entries) in self._interim.items():
            channels[name] += entries
        lattices = (
            labelled_lattices(channels.get("", []), source)
            if labelled
            else channel_lattices(channels, source)
        )
        if count := sum(len(entries) for _, entries in self._interim.values()):
            reason = f"the stream ends before its last result is final; those words were kept ({count})"
            lattices[-1].warnings.append(source.notice("stream_unfinished", reason))
        return lattices
