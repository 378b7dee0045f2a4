"""The engines that `TONFALL_TRANSLATION_ENGINES` names, and the candidates that each gives for a segment."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, compress

from tonfall.stage import Settings, TranslationEngine, is_spoken_word, plugin_names
from tonfall.turn import Engine, Segment, Semantics, TonfallError, Translation, Turn
from tonfall_transfer.checks.guard import is_english
from tonfall_transfer.engines import deep, external, templates
from tonfall_transfer.engines.partial import partial_translation
from tonfall_transfer.engines.prosody import breaks, emphasis
from tonfall_transfer.nodes import GAP, Node

_CLOSED = re.compile(r"([!…]|[.?!…][\"“”«»)]+)$")  # the input's own end, such as a quotation's


@dataclass(frozen=True)
class Source:
    """A segment to translate."""

    turn: Turn
    segment: Segment
    semantics: Semantics
    chunks: Sequence[deep.Chunk]

    def translation(self, text: str, engine: Engine, trees: Sequence[Node] | None = None) -> Translation:
        """The text with the speaker's prosody. `trees` are those it was made from, if not the chunks'."""
        trees = [chunk.tree for chunk in self.chunks if chunk.tree] if trees is None else trees
        pauses = breaks(text, self.chunks, self.turn.words)
        return Translation(text=text, engine=engine, emphasis=emphasis(text, trees), breaks=pauses)


Candidates = Callable[[Source], Iterator[Translation]]
"""An engine's translations of a segment, the best first."""


def _deep(source: Source) -> Iterator[Translation]:
    if all(
        chunk.text is not None and GAP not in chunk.text and not chunk.fragment for chunk in source.chunks
    ):
        yield source.translation(deep.join([(c.text, c.mark) for c in source.chunks if c.text]), "deep")


def _shallow(source: Source) -> Iterator[Translation]:
    segment, words, question = source.segment, source.turn.words, source.semantics.mood == "question"
    trees = deep.german_trees(source.semantics, words, segment.act)
    phrases = {tree.span: list(templates.phrases(tree)) for tree in trees}
    if text := partial_translation(source.chunks, phrases, words, question=question):
        yield source.translation(text, "shallow")
    for text in templates.fill_templates(segment, list(chain(*phrases.values())), words, question=question):
        yield source.translation(text, "shallow", trees)


def _neural(source: Source) -> Iterator[Translation]:
    if not _misses_words(source) and (engine := external.neural_engine()):
        yield from _from_text(engine, source)


def _plugged_in(plugin: external.Plugin, source: Source) -> Iterator[Translation]:
    """Its `engine` is `neural`, since clients take that field for a closed list."""
    if not _misses_words(source):
        for translation in _from_text(plugin, source):
            yield translation.model_copy(update={"plugin": plugin.name})


def _misses_words(source: Source) -> bool:
    """Whether the recogniser missed a word. An engine that reads the text would hide the gap."""
    words = source.turn.words
    return any(
        not is_spoken_word(word.normal) for gap in source.semantics.gaps for word in words[slice(*gap)]
    )


def _without_hesitations(source: Source) -> str:
    """The segment's text. A comma before a hesitation goes with it, unless it stands for a boundary."""
    written, words = source.segment.text.split(), source.turn.words[slice(*source.segment.span)]
    spoken = [is_spoken_word(token.rstrip(",;:.?!")) for token in written]
    if len(written) == len(words):
        for place, word in enumerate(words[:-1]):
            if not spoken[place + 1] and word.punctuation == "," and (word.boundary or 0) < 0.5:
                written[place] = written[place].removesuffix(",")
    return " ".join(compress(written, spoken))


def _from_text(engine: TranslationEngine, source: Source) -> Iterator[Translation]:
    mood = source.semantics.mood
    german = _without_hesitations(source).rstrip(",;:.?")
    if not _CLOSED.search(german):
        german += "?" if mood == "question" else "."
    for text in engine.translate(german, source.segment, source.turn):
        if is_english(text, german):
            yield source.translation(
                text.removesuffix(".") + "," if mood == "continuation" else text, "neural"
            )


_BUILT_IN: dict[str, Candidates] = {"deep": _deep, "neural": _neural, "shallow": _shallow}


def chosen_engines() -> list[Candidates]:
    """In the order in which they are tried. Plug-ins are loaded now, the neural model at first use."""
    names = Settings.from_environment("translation_engines").translation_engines
    return [
        _BUILT_IN.get(name) or partial(_plugged_in, _plugin(name))
        for name in map(str.strip, names.split(","))
    ]


def load_engines() -> None:
    if _neural in chosen_engines():
        external.neural_engine()


def _plugin(name: str) -> external.Plugin:
    try:
        return external.plugin(name)
    except TonfallError:
        if name in (installed := plugin_names(external.GROUP)):
            raise
    known = ", ".join([*_BUILT_IN, *installed])
    message = f"TONFALL_TRANSLATION_ENGINES: no engine named {name[:40]!r} is installed; use {known}"
    raise TonfallError("bad_setup", message)
