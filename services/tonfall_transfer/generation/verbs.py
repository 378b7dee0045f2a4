"""An English clause's chain of verbs: tense, modality, voice, agreement and do-support."""

from dataclasses import dataclass

from tonfall_transfer.generation import english
from tonfall_transfer.generation.english import function_word
from tonfall_transfer.nodes import Node


@dataclass(frozen=True)
class VerbChain:
    operator: str
    """The finite verb that inverts and takes the negation; '' if the clause needs none."""
    rest: list[str]


def person(subject: Node | None, clause: Node) -> str:
    """1 or 3 in the singular; else `other`."""
    if subject is not None and subject.word == function_word("existential"):
        subject = clause.first("predicate", "object")
        if subject is not None and subject.kind == "group":  # "there is a bar and a sauna"
            subject = next(iter(subject.members()), None)
    if subject is None:
        return "3"
    if subject.word in english.listed("first person"):
        return "1"
    if subject.kind == "group":
        return (
            "other"
            if subject.word == function_word("conjunction")
            else person(next(iter(subject.members()), None), clause)
        )
    counted = subject.kind != "pronoun" and subject.features.get("num") == "pl"
    return "other" if counted or subject.word in english.listed("plural pronouns") else "3"


def _governing_verbs(clause: Node) -> tuple[list[tuple[str, str]], str]:
    """The verbs from the outside in, each with the form that it demands of the next; and the tense."""
    tense, features = clause.features.get("tense", "pres"), clause.features
    modals = clause.all("modal")
    if features.get("form") in ("subordinate", "infinitive", "bare"):
        modals = modals[::-1]
    verbs = [(modal.word or "", "base") for modal in modals]
    perfect = [(function_word("perfect"), "participle")] if tense in ("perfect", "pluperfect") else []
    if features.get("mood") == "subj":
        if verbs and verbs[0][0] in english.table("conditional"):
            verbs = [(english.table("conditional")[verbs[0][0]], "base"), *perfect, *verbs[1:]]
        else:
            verbs = [(function_word("conditional"), "base"), *perfect, *verbs]
        tense = "pres"
    else:
        verbs = [*([(function_word("future"), "base")] if tense == "future" else perfect), *verbs]
    if features.get("aspect") == "progressive" and clause.word != function_word("copula"):
        verbs.append((function_word("copula"), "ing"))
    if features.get("voice") in ("passive", "state"):
        verbs.append((function_word("copula"), "participle"))
    return [*verbs, (clause.word or "", "")], "past" if tense in ("past", "pluperfect") else "pres"


def verb_chain(clause: Node, *, finite: bool, needs_operator: bool) -> VerbChain:
    verbs, tense = _governing_verbs(clause)
    form = tense if finite else clause.features.get("verb", "base")
    agreement = person(clause.first("subject"), clause)
    words: list[str] = []
    for verb, next_form in verbs:
        if verb in english.listed("modals") and form == "pres":
            words.append(verb)
        elif verb in english.table("past modals") and form == "past":
            words.append(english.table("past modals")[verb])
        else:
            words.append(english.verb_form(english.table("substitutes").get(verb, verb), form, agreement))
        form = next_form
    if not finite:
        return VerbChain("", words)
    first, next_form = verbs[0]
    head, _, tail = words[0].partition(" ")
    is_copula = head in english.table("copula forms").values()
    if (
        head in english.listed("modals")
        or is_copula
        or (first, next_form) == (function_word("perfect"), "participle")
    ):
        return VerbChain(head, [tail, *words[1:]])
    if needs_operator:
        return VerbChain(english.verb_form(function_word("support"), tense, agreement), [first, *words[1:]])
    return VerbChain("", words)
