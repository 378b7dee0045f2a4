"""Reads grammars in NLTK's .cfg and .fcfg notation, and places each mistake by line and column."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tonfall._formats.encoding import decode_text
from tonfall.turn import TonfallError
from tonfall_syntax.grammar.features import NAME, SLASH, Node, Value

_PLAIN_NAME = re.compile(r"[\w/](?:(?!->)[\w/^<>-])*")
_NAME = re.compile(r"\w(?:(?!->)[\w-])*")
_VARIABLE = re.compile(r"\?\w+")
_FEATURE = re.compile(r"""[^\s()<>"'=\[\],+-][^\s()<>"'=\[\],-]*""")
_QUOTED = re.compile(r""""[^"]*"|'[^']*'""")
_ATOM = re.compile(r"-?\d+(?!\w)|\w+")
_LABEL = re.compile(r"\(\d+\)")
_NESTED = re.compile(r"(\(\d+\)\s*)?(\??[\w-]+)?\[")
_CONSTANTS = {"True": "+", "False": "-"}
_DEEPEST = 50


@dataclass(frozen=True)
class Production:
    nodes: list[Node]
    symbols: list[int]
    """The nodes of the left-hand side and of each daughter. A word's node has only a name: `terminal`."""


def terminal(word: str) -> str:
    """The name of a word as a symbol. No category can have it."""
    return "'" + word


def read_text(path: Path) -> str:
    """UTF-8 or UTF-16, else Latin-1 as in NLTK."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise TonfallError("bad_grammar", f"cannot read {path}: {error.strerror}") from error
    try:
        text, _ = decode_text(data)
    except UnicodeError as error:
        raise TonfallError("bad_grammar", f"{path} cannot be decoded: {error}") from error
    if "\0" in text:
        raise TonfallError("bad_grammar", f"{path} is not a text file; save the grammar as UTF-8")
    return unicodedata.normalize("NFC", text)


def read_grammar(path: Path) -> tuple[Production, list[Production]]:
    """The start symbol, as a production without daughters, and the rules."""
    text = read_text(path)
    plain = path.suffix.lower() == ".cfg"
    start, productions = None, []
    for number, line in _logical_lines(text):
        reader = LineReader(line, str(path), number, plain=plain)
        if reader.take("%"):
            if not reader.take("start"):
                raise reader.error("the only directive is `%start`")
            start, start_reader = reader.lone_category(), reader
        elif not reader.at_end():
            productions += reader.productions()
    if not productions:
        raise TonfallError("bad_grammar", f"{path} holds no rule; a rule reads `S -> NP VP`")
    if start is None:
        return Production(productions[0].nodes, productions[0].symbols[:1]), productions
    if name_of(start) not in map(name_of, productions):
        start_reader.place = 0
        raise start_reader.error(f"no rule has the start symbol {name_of(start)} on its left")
    return start, productions


def name_of(production: Production, symbol: int = 0) -> str:
    return str((production.nodes[production.symbols[symbol]] or {})[NAME])


def _logical_lines(text: str) -> Iterator[tuple[int, str]]:
    held: list[str] = []
    for number, line in enumerate([*re.split(r"\r\n|\r|\n", text), ""], 1):
        if line.rstrip().endswith("\\") and not line.lstrip().startswith("#"):
            held.append(line.rstrip()[:-1])
        else:
            yield number - len(held), "\n".join([*held, line])
            held = []


class LineReader:
    """Recursive descent over one line. In a `plain` grammar, categories have no features."""

    def __init__(self, line: str, file: str, number: int, *, plain: bool = False) -> None:
        self.line, self.file, self.number, self.plain = line, file, number, plain
        self.place = 0
        self.nodes: list[Node] = []
        self.variables: dict[str, int] = {}
        self.labels: dict[str, int] = {}

    def error(self, reason: str) -> TonfallError:
        before = self.line[: self.place].split("\n")
        place = f"{self.file}, line {self.number + len(before) - 1}, column {len(before[-1]) + 1}"
        left, right = before[-1][-60:].replace("\t", " "), self.line[self.place :].split("\n")[0][:30]
        return TonfallError("bad_grammar", f"{place}: {reason}\n  {left}{right}\n  {' ' * len(left)}^")

    def match(self, pattern: re.Pattern[str]) -> str | None:
        self._skip_space()
        if (found := pattern.match(self.line, self.place)) is None:
            return None
        self.place = found.end()
        return found.group()

    def take(self, text: str) -> bool:
        self._skip_space()
        found = self.line.startswith(text, self.place)
        self.place += len(text) * found
        return found

    def at_end(self) -> bool:
        self._skip_space()
        return self.line[self.place : self.place + 1] in ("", "#")

    def _skip_space(self) -> None:
        while self.line[self.place : self.place + 1].isspace():
            self.place += 1

    def lone_category(self) -> Production:
        root = self._category()
        if not self.at_end():
            raise self.error("expected one category and nothing after it")
        return Production(self.nodes, [root])

    def productions(self) -> list[Production]:
        mother = self._category()
        if not self.take("->"):
            raise self.error("expected `->`")
        choices = [[mother]]
        while not self.at_end():
            if self.take("|"):
                choices.append([mother])
            elif (word := self.match(_QUOTED)) is not None:
                choices[-1].append(self._add({NAME: terminal(word[1:-1])}))
            elif self.line[self.place] in "'\"":
                raise self.error("this quotation mark is not closed")
            else:
                choices[-1].append(self._category())
        return [Production(self.nodes, symbols) for symbols in choices]

    def _add(self, node: Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def _variable(self, name: str) -> int:
        if name not in self.variables:
            self.variables[name] = self._add(None)
        return self.variables[name]

    def _category(self) -> int:
        self._skip_space()
        if not (_PLAIN_NAME if self.plain else _NAME).match(self.line, self.place):
            features = self.plain and self.line.startswith("[", self.place)
            raise self.error("features need a file named .fcfg" if features else "expected a category name")
        self.labels = {}
        return self._add({NAME: self.match(_PLAIN_NAME) or ""}) if self.plain else self._structure(0)

    def _structure(self, depth: int) -> int:
        if depth > _DEEPEST:
            raise self.error(f"features are nested more than {_DEEPEST} deep")
        number, features = self._add(None), dict[str, Value]()
        if label := self.match(_LABEL):
            self.labels[label] = number
        if variable := self.match(_VARIABLE):
            features[NAME] = self._variable(variable)
        elif name := self.match(_NAME):
            features[NAME] = name
        if self.line.startswith("[", self.place):
            self.place += 1
            while not self.take("]"):
                self._feature(features, depth)
                if not self.take(",") and not self.line.startswith("]", self.place):
                    raise self.error("expected `,` or `]`")
        elif not features:
            raise self.error("expected a category or a variable")
        if self.take("/"):
            features[SLASH] = self._structure(depth + 1)
        self.nodes[number] = dict(sorted(features.items()))
        return number

    def _feature(self, features: dict[str, Value], depth: int) -> None:
        sign = "+" if self.take("+") else "-" if self.take("-") else None
        if (name := self.match(_FEATURE)) is None:
            raise self.error("expected a feature name or `]`")
        if name in features:
            self.place -= len(name)
            raise self.error(f"the feature {name} is given twice")
        if sign:
            features[name] = sign
        elif self.take("->"):
            if (label := self.match(_LABEL)) not in self.labels:
                raise self.error("expected a label such as (1) that stands earlier in this category")
            features[name] = self.labels[label]
        elif self.take("="):
            features[name] = self._value(depth)
        else:
            raise self.error(f"expected `=` and a value for {name}")

    def _value(self, depth: int) -> Value:
        self._skip_space()
        if _NESTED.match(self.line, self.place):
            return self._structure(depth + 1)
        if variable := self.match(_VARIABLE):
            return self._variable(variable)
        if quoted := self.match(_QUOTED):
            # '3' is not the number 3, and '+' is not true.
            return quoted[1:-1] if quoted[1:2].isalpha() else f"'{quoted[1:-1]}'"
        if atom := self.match(_ATOM):
            return _CONSTANTS.get(atom, atom)
        if self.line.startswith(("<", "{", "("), self.place):
            raise self.error("logic expressions, sets and tuples are not supported as values")
        raise self.error("expected a value")
