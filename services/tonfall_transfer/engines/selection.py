"""Choosing a segment's translation: each engine in turn, until the guard lets one pass."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING

from tonfall.stage import Settings, is_spoken_word
from tonfall.turn import Engine, Segment, Semantics, TonfallError, Translation, Word
from tonfall_transfer.checks.guard import find_mismatch, is_english
from tonfall_transfer.engines import deep, templates
from tonfall_transfer.engines.partial import partial_translation
from tonfall_transfer.engines.prosody import breaks, emphasis
from tonfall_transfer.nodes import GAP, Node, UntranslatableError

if TYPE_CHECKING:
    from tonfall_transfer.engines.neural import Translator


def neural_model() -> "Translator | None":
    """The model that `TONFALL_NEURAL_MODEL` names, if any."""
    settings = Settings.from_environment("neural_model", "neural_prefix")
    if settings.neural_model is None:
        return None
    try:
        from tonfall_transfer.engines.neural import translator

        return translator(settings.neural_model, settings.neural_prefix)
    except ImportError as error:
        needed = error.name or "another package"
        message = f"TONFALL_NEURAL_MODEL needs {needed}; in Tonfall's folder, run: pip install '.[neural]'"
        raise TonfallError("bad_setup", message) from error


def _neural(segment: Segment, semantics: Semantics, words: Sequence[Word]) -> Iterator[str]:
    """Nothing if the recogniser missed a word, since a model would hide the gap."""
    missed = any(not is_spoken_word(word.normal) for gap in semantics.gaps for word in words[slice(*gap)])
    if missed or (model := neural_model()) is None:
        return
    german = " ".join(token for token in segment.text.split() if is_spoken_word(token.rstrip(",.?")))
    german = german.rstrip(",.?") + ("?" if semantics.mood == "question" else ".")
    for text in model.translations(german):
        if is_english(text, german):
            yield text.removesuffix(".") + "," if semantics.mood == "continuation" else text


def _candidates(segment: Segment, semantics: Semantics, words: Sequence[Word]) -> Iterator[Translation]:
    chunks = deep.translate_chunks(segment, semantics, words)
    translated = [chunk.tree for chunk in chunks if chunk.tree]

    def delivered(text: str, engine: Engine, trees: Sequence[Node] = translated) -> Translation:
        return Translation(
            text=text, engine=engine, emphasis=emphasis(text, trees), breaks=breaks(text, chunks, words)
        )

    if all(chunk.text is not None and GAP not in chunk.text and not chunk.fragment for chunk in chunks):
        yield delivered(deep.join([(p.text, p.mark) for p in chunks if p.text]), "deep")
    for text in _neural(segment, semantics, words):
        yield delivered(text, "neural")
    trees = deep.german_trees(semantics, words, segment.act)
    phrases = {tree.span: list(templates.phrases(tree)) for tree in trees}
    question = semantics.mood == "question"
    if partial := partial_translation(chunks, phrases, words, question=question):
        yield delivered(partial, "shallow")
    for text in templates.fill_templates(segment, list(chain(*phrases.values())), words, question=question):
        yield delivered(text, "shallow", trees)


def translate(segment: Segment, words: Sequence[Word]) -> Translation:
    semantics, spoken = (
        segment.semantics or Semantics(gaps=[segment.span]),
        deep.spoken_words(words, segment.span),
    )
    if not spoken:  # a hesitation needs no English; an unknown word leaves a gap
        return Translation(text=GAP if semantics.gaps else "", engine="none")
    try:
        for candidate in _candidates(segment, semantics, words):
            before = deep.word_before(words, segment.span)
            if not find_mismatch(
                spoken, candidate.text, question=semantics.mood == "question", before=before
            ):
                return candidate
    except UntranslatableError:  # the DRS is not one that these rules can read
        pass
    return Translation(text=GAP, engine="none")
