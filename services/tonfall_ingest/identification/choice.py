"""The language of each utterance of a request: from its words, what the file claims, and its dialogue."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass

from tonfall._lang.languages import LANGUAGE_DOUBTFUL, LANGUAGES
from tonfall.turn import Notice, Turn
from tonfall_ingest.identification.model import Finding, identify
from tonfall_ingest.language import languages, load_spelling
from tonfall_ingest.lattice import Lattice

# Whisper's probability of a language.
_LIKELY = 0.5
_SURE = 0.9


@dataclass(frozen=True)
class Choice:
    language: str
    doubt: Notice | None = None


def choose_languages(turn: Turn, lattices: list[Lattice]) -> list[Choice]:
    """One for each lattice. `turn.memory` has the language of the dialogue's earlier turns."""
    words = [_words(lattice) for lattice in lattices]
    findings = [identify(own) for own in words]
    if named := turn.options.language:
        return [Choice(named, _contradiction(named, finding)) for finding in findings]

    def pooled(name: Callable[[Lattice], Hashable]) -> list[Finding]:
        """For each lattice: what the words of all with its name show."""
        if len(lattices) == 1:
            return findings
        pools: dict[Hashable, list[str]] = defaultdict(list)
        for lattice, own in zip(lattices, words, strict=True):
            pools[name(lattice)] += own
        found = {key: identify(pool) for key, pool in pools.items()}
        return [found[name(lattice)] for lattice in lattices]

    by_claim, by_speaker = pooled(lambda one: one.language), pooled(lambda one: one.speaker)
    whole = pooled(lambda _: None)[0]
    told_apart = len({lattice.language for lattice in lattices}) > 1
    before = turn.memory.language if turn.memory else None
    choices = []
    for place, (lattice, finding) in enumerate(zip(lattices, findings, strict=True)):
        claim = lattice.language or (turn.language if turn.language != LANGUAGES[0] else None)
        if _refutes(by_claim[place], claim):
            claim = None
        if lattice.language_named and lattice.language:
            shown = Finding(lattice.language)
        elif finding.clear:
            shown = finding
        elif told_apart and claim:
            shown = Finding(claim)
        elif wider := next((one for one in (by_speaker[place], whole) if one.clear), None):
            shown = wider
        elif followed := before or (None if finding.mixed or finding.third else claim) or whole.language:
            shown = Finding(followed)
        else:
            shown = finding
        choice = _choice(shown, claim, before or turn.language)
        choices.append(choice if words[place] else Choice(choice.language))
        before = choice.language if choice.doubt is None else before
    return choices


def heard_language(probabilities: Mapping[str, float], default: str, dialogue: str | None) -> Choice:
    """From a recogniser's probability of each language. It must be sure to outweigh the dialogue."""
    best = max(probabilities, key=lambda code: probabilities[code])
    language = dialogue or default
    if probabilities[best] <= (_SURE if dialogue else _LIKELY):
        return Choice(
            language, None if dialogue else _doubt("the sound does not show its language", language)
        )
    if best in languages():
        return Choice(best)
    return Choice(
        language, _doubt(f"the speech seems to be neither German nor English, but {best!r}", language)
    )


def _doubt(reason: str, language: str) -> Notice:
    message = f"{reason}, and the turn is taken for {_name(language)}; set `language` if you know it"
    return Notice(code=LANGUAGE_DOUBTFUL, message=message)


def _words(lattice: Lattice) -> list[str]:
    """Of a graph, those of every path: a recogniser's rival words are in the same language."""
    words = [arc.word for arc in lattice.arcs if arc.spoken]
    return words if len(lattice.arcs) < len(lattice.times) else list(dict.fromkeys(words))


def _refutes(finding: Finding, claim: str | None) -> bool:
    """A few words do not refute a language that the model may not know."""
    return finding.language not in (None, claim) and (finding.clear or claim in LANGUAGES)


def _choice(finding: Finding, claim: str | None, default: str) -> Choice:
    if finding.language:
        return Choice(finding.language)
    if claim and claim not in LANGUAGES:
        return Choice(claim)
    language = claim or default
    if finding.third:
        return Choice(language, _doubt(_seeming(finding), language))
    reason = "the words mix German and English" if finding.mixed else "the words do not show their language"
    return Choice(language, _doubt(reason, language))


def _contradiction(named: str, finding: Finding) -> Notice | None:
    if not finding.clear or finding.language == named or (finding.third and named not in LANGUAGES):
        return None
    message = f"`language` is {named}, but {_seeming(finding)}; correct it, or leave it out"
    return Notice(code=LANGUAGE_DOUBTFUL, message=message)


def _seeming(finding: Finding) -> str:
    if finding.language:
        return f"the words seem to be {_name(finding.language)}"
    return f"the words seem to be neither German nor English, but perhaps in {finding.third}"


def _name(language: str) -> str:
    return next(iter(load_spelling(language).names), "").capitalize() or language
