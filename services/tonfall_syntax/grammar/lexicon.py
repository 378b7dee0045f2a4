"""Lexicon files: listed words, paradigms, and open word classes. docs/grammar.md gives the notation."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from tonfall._lang.morphology import tagger, word_classes
from tonfall.turn import TonfallError
from tonfall_syntax.grammar.notation import read_text

_LINE = re.compile(
    r"(?P<kind>\w+)\s+(?P<keys>(?:\S+\s+)*?)(?P<name>[\w|]+)(?:\[(?P<features>[^]]*)\])?"
    r"(?:\s+\((?P<cost>\d+(?:\.\d+)?)\))?\s+:(?P<items>\s.*|)"
)
_KEYS = {
    "word": 0,
    "ending": 0,
    "stem": 1,
    "pattern": 1,
    "open": 2,
    "morpheme": 1,
    "respell": 1,
    "rival": 1,
    "lemma": 0,
    "list": 0,
}
_TAG_BEAM = 6.0  # nats behind the likeliest word class
_TAG_WEIGHT = 0.4
_LONGEST_WORD = 60


@dataclass(frozen=True)
class Entry:
    name: str
    features: dict[str, str]
    lemma: str = ""
    cost: float = 0.0


def fold(word: str) -> str:
    """The form under which a word is looked up: letter case and ß do not count."""
    return word.casefold().replace("’", "'")


class Lexicon:
    def __init__(self, path: Path, language: str) -> None:
        self._language = language
        self._words: dict[str, list[Entry]] = {}
        self._endings: dict[str, list[tuple[str, dict[str, str]]]] = {}
        self._patterns: list[tuple[re.Pattern[str], Entry]] = []
        self._open: dict[str, list[tuple[re.Pattern[str], Entry]]] = {}
        self._morphemes: dict[tuple[str, str], dict[str, str]] = {}
        self._respellings: list[tuple[re.Pattern[str], Entry]] = []
        self._rivals: dict[str, dict[str, float]] = {}
        """By category: the tags that make its open words dearer."""
        self._properties: dict[str, dict[str, dict[str, list[dict[str, str]]]]] = {}
        """By category, by first feature, by lemma."""
        self._lists: dict[str, dict[str, str]] = {"clitics": {}, "ambiguous": {}, "spellings": {}}
        for number, line in _statements(read_text(path)):
            try:
                self._read(line)
            except (ValueError, re.error) as error:
                raise TonfallError("bad_grammar", f"{path}, line {number}: {error}") from None

    def _read(self, line: str) -> None:
        found = _LINE.fullmatch(line)
        if found is None or _KEYS.get(found["kind"]) != len(keys := found["keys"].split()):
            raise ValueError(
                f"expected a line such as `word Adv[sort=time] : heute`; kinds: {', '.join(_KEYS)}"
            )
        kind, items = found["kind"], found["items"].split()
        for name, features in itertools.product(
            found["name"].split("|"), _alternatives(found["features"] or "")
        ):
            entry = Entry(name, features, " ".join(items), float(found["cost"] or 0))
            if kind == "pattern":
                self._patterns.append((re.compile(keys[0]), entry))
            elif kind == "open":
                if re.search("[{}]", re.sub(r"\{(stem|Stem|word)\}", "", entry.lemma)):
                    raise ValueError("a lemma may use {stem}, {Stem} and {word}")
                for tag in keys[0].split("|"):
                    self._open.setdefault(tag, []).extend(self._open_entries(keys[1], entry))
            elif kind == "morpheme":
                self._morphemes[name, keys[0]] = features
            elif kind == "respell":
                self._respellings.append((re.compile(keys[0]), entry))
            elif kind == "rival":
                self._rivals.setdefault(name, {}).update(dict.fromkeys(keys[0].split("|"), entry.cost))
            else:
                for item in items:
                    self._add(kind, keys, entry, item)

    def _open_entries(self, key: str, entry: Entry) -> list[tuple[re.Pattern[str], Entry]]:
        """For a pattern, or for each ending of the paradigm `+name`."""
        if not key.startswith("+"):
            return [(re.compile(key), entry)]
        return [
            (
                re.compile(f"^[^=]*=[^=]*{re.escape(ending)}="),
                replace(entry, features=features | entry.features),
            )
            for ending, features in self._paradigm(key[1:])
        ]

    def _paradigm(self, name: str) -> list[tuple[str, dict[str, str]]]:
        if name not in self._endings:
            raise ValueError(f"no `ending {name}` line stands before this one")
        return self._endings[name]

    def _add(self, kind: str, keys: list[str], entry: Entry, item: str) -> None:
        form, _, lemma = item.replace("_", " ").partition("=")
        if kind == "list":
            if entry.name not in self._lists:
                raise ValueError(f"the lists are {', '.join(self._lists)}")
            self._lists[entry.name][fold(form)] = lemma
        elif kind == "ending":
            self._endings.setdefault(entry.name, []).append((form.removeprefix("-"), entry.features))
        elif kind == "lemma":
            table = self._properties.setdefault(entry.name, {}).setdefault(next(iter(entry.features), ""), {})
            table.setdefault(fold(form), []).append(entry.features)
        else:
            for ending, features in self._paradigm(keys[0]) if keys else [("", {})]:
                inflected = replace(entry, features=features | entry.features, lemma=lemma or form)
                self._words.setdefault(fold(form + ending), []).append(inflected)

    def phrases(self) -> Iterator[tuple[list[str], Entry]]:
        """The entries of several words."""
        for form, entries in self._words.items():
            if " " in form:
                yield from ((form.split(), entry) for entry in self._complete(entries))

    def lists(self, word: str) -> bool:
        return fold(word) in self._words

    def split(self, word: str) -> list[str]:
        """A word, or its host and its clitic: geht's is geht and es."""
        folded = fold(word)
        if folded not in self._words:
            if spelling := self._lists["spellings"].get(folded):
                return spelling.split()
            for clitic, full in self._lists["clitics"].items():
                if folded.endswith(clitic) and folded != clitic:
                    return [word.lower()[: -len(clitic)], full or clitic]
        return [word]

    def entries(self, word: str) -> list[Entry]:
        """Listed words come first, then patterns, then the morphology."""
        folded = fold(word)
        found = list(self._words.get(folded, ()))
        if len(word) > _LONGEST_WORD:
            return []
        if not found:
            for pattern, entry in self._patterns:
                if match := pattern.fullmatch(folded):
                    found.append(replace(entry, lemma=match.expand(entry.lemma) or word))
        if not found or folded in self._lists["ambiguous"]:
            found += self._analyse(word.lower())
        return self._complete(found)

    def _analyse(self, word: str) -> Iterator[Entry]:
        classes = word_classes(word, self._language)
        likely = {tag: behind for tag, score in classes if (behind := classes[0][1] - score) <= _TAG_BEAM}
        for tag, behind in likely.items():
            if tag in self._open:
                stem, morphemes, _ = tagger(self._language).analyze(word, pos=tag, taglevel=3)
                analysis = "+".join(f"{text}/{kind.strip()}" for text, kind in morphemes)
                for pattern, entry in self._open[tag]:
                    if pattern.search(f"{stem.lower()}={word}={analysis}"):
                        lemma = entry.lemma.format(stem=stem.lower(), Stem=stem.capitalize(), word=word)
                        features = dict(entry.features)
                        for _, kind in morphemes:
                            features |= self._morphemes.get((entry.name, kind), {})
                        rivals = self._rivals.get(entry.name, {})
                        dearer = max(rivals.get(other, 0.0) for other in likely)
                        cost = entry.cost + _TAG_WEIGHT * behind + dearer
                        yield Entry(entry.name, features, self._respell(entry.name, lemma), cost)

    def _respell(self, name: str, lemma: str) -> str:
        for pattern, entry in self._respellings:
            if entry.name == name:
                lemma = pattern.sub(entry.lemma, lemma)
        return lemma

    def _complete(self, entries: list[Entry]) -> list[Entry]:
        """Adds what `lemma` lines say, and keeps the cheapest of the entries with equal features."""
        for_features: dict[object, Entry] = {}
        for entry in entries:
            lemma = fold(entry.lemma)
            keys = [lemma, *("*" + lemma[cut:] for cut in range(len(lemma) + 1))]
            choices: list[list[dict[str, str]]] = [
                next((table[key] for key in keys if key in table), [{}])
                for table in self._properties.get(entry.name, {}).values()
            ]
            for choice in itertools.product(*choices):
                merged = {name: value for part in (*choice, entry.features) for name, value in part.items()}
                features = {name: value for name, value in sorted(merged.items()) if value != "any"}
                key = (entry.name, *features.items())
                if key not in for_features or entry.cost < for_features[key].cost:
                    for_features[key] = replace(entry, features=features)
        return list(for_features.values())


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Indented lines continue the statement before them."""
    first, held = 0, ""
    for number, line in enumerate([*text.splitlines(), "end"], 1):
        line = line.partition("#")[0].rstrip()
        if line[:1].isspace():
            held += line
        elif line:
            if held:
                yield first, held
            first, held = number, line


def _alternatives(text: str) -> list[dict[str, str]]:
    """`case=nom|acc, +def` stands for two sets of features."""
    choices = []
    for part in filter(None, map(str.strip, text.split(","))):
        name, _, values = (f"{part[1:]}={part[0]}" if part[0] in "+-" else part).partition("=")
        if not values:
            raise ValueError(f"the feature {name} needs a value")
        choices.append([(name, value) for value in values.split("|")])
    return [dict(choice) for choice in itertools.product(*choices)]
