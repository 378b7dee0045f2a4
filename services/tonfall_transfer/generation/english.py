"""English word forms: verbs, plurals, grades, articles, numbers and clock times."""

import re
from functools import cache

from tonfall.stage import read_sections
from tonfall_transfer.data import DATA
from tonfall_transfer.nodes import GAP, UntranslatableError


@cache
def _sections() -> dict[str, list[str]]:
    return read_sections(DATA / "english.txt")


@cache
def listed(name: str) -> tuple[str, ...]:
    return tuple(item.replace("_", " ") for item in _sections()[name])


@cache
def table(name: str) -> dict[str, str]:
    return dict(item.split("=") for item in listed(name))


@cache
def _paradigms(name: str) -> dict[str, list[str]]:
    return {forms[0]: forms for forms in (item.split(",") for item in listed(name))}


def _suffix(word: str, ending: str) -> str:
    """Add -s, -ed, -ing, -er or -est by the rules of spelling."""
    if ending != "ing" and re.search(r"[^aeiou]y$", word):
        return word[:-1] + ("ies" if ending == "s" else "i" + ending)
    if ending == "s":
        return word + ("es" if word.endswith(("s", "x", "z", "ch", "sh")) else "s")
    if ending == "ing" and word.endswith("ie"):
        return word[:-2] + "ying"
    if word in listed("doubling"):
        return word + word[-1] + ending
    silent = word.endswith("e") and not (ending == "ing" and word.endswith(("ee", "be")))
    return (word[:-1] if silent else word) + ending


def verb_form(verb: str, form: str, person: str = "other") -> str:
    """`form` is pres, past, base, participle or ing; `person` is 1, 3 (both singular) or other."""
    head, space, rest = verb.partition(" ")
    irregular = _paradigms("irregular verbs").get(head)
    if head == "be" and form in ("pres", "past"):
        head = table("be")[f"{form},{person}"]
    elif form == "pres" and person == "3":
        head = table("third person").get(head) or _suffix(head, "s")
    elif form in ("past", "participle"):
        head = irregular[1 if form == "past" else 2] if irregular else _suffix(head, "ed")
    elif form == "ing":
        head = _suffix(head, "ing")
    return head + space + rest


def verb_forms(verb: str) -> list[str]:
    """Every form that a verb or a modal can take."""
    if verb in listed("modals"):
        forms = {verb, table("conditional").get(verb, verb)}
        return sorted(forms | set(map(negated, forms)))
    names = ("base", "pres", "past", "participle", "ing")
    return sorted({verb_form(verb, name, person) for name in names for person in ("1", "3", "other")})


def negated(auxiliary: str) -> str:
    return table("negated").get(auxiliary, auxiliary + "n't")


def plural(noun: str) -> str:
    if noun == GAP:
        return noun
    front, of, back = noun.partition(" of ")
    *others, head = front.split(" ")
    return " ".join([*others, table("irregular plurals").get(head) or _suffix(head, "s")]) + of + back


def possessive(owner: str) -> str:
    return table("possessives").get(owner) or owner.removesuffix("s") + "'s"


def graded(word: str, degree: str | None) -> str:
    """`degree` is comp, sup or None."""
    if degree not in ("comp", "sup") or word == GAP:
        return word
    if forms := _paradigms("irregular grades").get(word):
        return forms[1 if degree == "comp" else 2]
    syllables = len(re.findall(r"[aeiouy]+", word.removesuffix("e")))
    if " " not in word and (syllables == 1 or (syllables == 2 and re.search(r"[^l]y$", word))):
        return _suffix(word, "er" if degree == "comp" else "est")
    return f"{'more' if degree == 'comp' else 'most'} {word}"


def adverb(adjective: str) -> str:
    if adjective in table("adverbs") or " " in adjective or adjective == GAP:
        return table("adverbs").get(adjective, adjective)
    for ending, replacement in (("ly", "ly"), ("y", "ily"), ("ble", "bly"), ("ple", "ply"), ("ic", "ically")):
        if adjective.endswith(ending):
            return adjective.removesuffix(ending) + replacement
    return adjective + "ly"


def indefinite_article(following: str) -> str:
    word = re.split(r"[ -]", following)[0]
    vowel = word[:1].lower() in "aeiou" and word not in listed("article a")
    return "an" if word and (vowel or word in listed("article an")) else "a"


def cardinal(value: str) -> str:
    whole, _, fraction = value.partition(".")
    small = listed("small numbers")
    if not whole.isdecimal() or int(whole) >= len(small) or fraction not in ("", "5"):
        return value
    return small[int(whole)] + (" and a half" if fraction else "")


def _whole_number(value: str, highest: int) -> int:
    if not value.isdecimal() or not 1 <= int(value) <= highest:
        raise UntranslatableError(value)
    return int(value)


def _with_ending(number: int) -> str:
    endings = {} if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}
    return f"{number}{endings.get(number % 10, 'th')}"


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
        return f"{int(hours) - 12}{'' if minutes == '00' else ':' + minutes} p.m."
    return f"{hours} o'clock" if minutes == "00" and hours not in ("0", "24") else time
