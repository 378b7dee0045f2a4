"""English word forms: verbs, plurals, grades, articles, numbers and clock times, by english.txt."""

import re
from functools import cache

from tonfall_transfer.data import WordLists
from tonfall_transfer.nodes import GAP, UntranslatableError

_WORDS = WordLists("english.txt")
listed, table, pattern, rewritten = _WORDS.listed, _WORDS.table, _WORDS.pattern, _WORDS.rewritten


def function_word(name: str) -> str:
    return table("function words")[name]


@cache
def _paradigms(name: str) -> dict[str, list[str]]:
    return {forms[0]: forms for forms in (item.split(",") for item in listed(name))}


def _inflected(word: str, ending: str) -> str:
    """`ending` is plural, past, ing, comp or sup."""
    doubled = ending != "plural" and word in listed("doubling")
    return rewritten(f"{ending} ending", word + word[-1] if doubled else word)


def verb_form(verb: str, form: str, person: str = "other") -> str:
    """`form` is pres, past, base, participle or ing; `person` is 1, 3 (both singular) or other."""
    head, space, rest = verb.partition(" ")
    irregular = _paradigms("irregular verbs").get(head)
    if head == function_word("copula") and form in ("pres", "past"):
        head = table("copula forms")[f"{form},{person}"]
    elif form == "pres" and person == "3":
        head = table("third person").get(head) or _inflected(head, "plural")
    elif form in ("past", "participle"):
        head = irregular[1 if form == "past" else 2] if irregular else _inflected(head, "past")
    elif form == "ing":
        head = _inflected(head, "ing")
    return head + space + rest


def verb_forms(verb: str) -> list[str]:
    """Every form that a verb or a modal can take."""
    if verb in listed("modals"):
        forms = {verb, table("conditional").get(verb, verb)}
        return sorted(forms | set(map(negated, forms)))
    names = ("base", "pres", "past", "participle", "ing")
    return sorted({verb_form(verb, name, person) for name in names for person in ("1", "3", "other")})


def negated(auxiliary: str) -> str:
    return table("negated").get(auxiliary, rewritten("negative ending", auxiliary))


def plural(noun: str) -> str:
    if noun == GAP:
        return noun
    front, preposition, back = noun.partition(f" {function_word('genitive')} ")
    *others, head = front.split(" ")
    return (
        " ".join([*others, table("irregular plurals").get(head) or _inflected(head, "plural")])
        + preposition
        + back
    )


def possessive(owner: str) -> str:
    return table("possessives").get(owner) or rewritten("possessive ending", owner)


def graded(word: str, degree: str | None) -> str:
    """`degree` is comp, sup or None."""
    if degree not in ("comp", "sup") or word == GAP:
        return word
    if forms := _paradigms("irregular grades").get(word):
        return forms[1 if degree == "comp" else 2]
    syllables = len(pattern("syllable").findall(word))
    if " " not in word and (
        syllables == 1 or (syllables == 2 and pattern("light last syllable").search(word))
    ):
        return _inflected(word, degree)
    return f"{function_word(degree)} {word}"


def adverb(adjective: str) -> str:
    if adjective in table("adverbs") or " " in adjective or adjective == GAP:
        return table("adverbs").get(adjective, adjective)
    return rewritten("adverb ending", adjective)


def indefinite_article(following: str) -> str:
    word = re.split(r"[ -]", following)[0]
    vowel = word[:1].lower() in listed("vowels") and word not in listed("article a")
    return function_word("indefinite before vowel" if vowel or word in listed("article an") else "indefinite")


def without_article(phrase: str) -> str:
    return phrase.removeprefix(function_word("definite") + " ")


def cardinal(value: str) -> str:
    whole, _, fraction = value.partition(".")
    small = listed("small numbers")
    if not whole.isdecimal() or int(whole) >= len(small) or fraction not in ("", "5"):
        return value
    return table("formats")["half"].format(small[int(whole)]) if fraction else small[int(whole)]


def _whole_number(value: str, highest: int) -> int:
    if not value.isdecimal() or not 1 <= int(value) <= highest:
        raise UntranslatableError(value)
    return int(value)


def _with_ending(number: int) -> str:
    return rewritten("ordinal ending", str(number))


def ordinal(value: str) -> str:
    number, small = _whole_number(value, 10**6), listed("small ordinals")
    return small[number] if number < len(small) else _with_ending(number)


def day(value: str) -> str:
    return _with_ending(_whole_number(value, 31))


def month(value: str) -> str:
    return listed("months")[_whole_number(value, 12) - 1]


def clock(time: str) -> str:
    """An hour up to twelve gets no a.m. or p.m., since the German does not say which it is."""
    hours, _, minutes = time.partition(":")
    if hours.isdecimal() and 12 < int(hours) < 24:
        return table("formats")["afternoon"].format(
            f"{int(hours) - 12}{'' if minutes == '00' else ':' + minutes}"
        )
    return (
        table("formats")["full hour"].format(hours) if minutes == "00" and hours not in ("0", "24") else time
    )
