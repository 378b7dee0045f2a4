"""Reads a language's tables and rules for dates and times. written.txt describes the notation."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from tonfall._lang.numbers import number_reader
from tonfall_dialogue.lang import language_file
from tonfall_dialogue.times.expression import Expression
from tonfall_dialogue.times.numbers import ORDINAL

_WRITTEN = Path(__file__).with_name("written.txt")
_END = rf"(?![^\W_]|{ORDINAL}|[.:,]\d|(?<!:\d\d)/\d|-[^\W\d]|'[a-z])"
"""Not in the middle of a word or a number."""


class Table:
    """Forms and their values."""

    def __init__(self, lines: list[str]) -> None:
        entries = [line.split(maxsplit=1) for line in lines]
        self._entries = [(value, re.compile(forms)) for value, forms in entries]
        self.pattern = f"(?:{'|'.join(forms for _, forms in entries)})"

    def value(self, text: str) -> str | None:
        for value, forms in self._entries:
            if forms.fullmatch(text):
                return text.rstrip(f".{ORDINAL}").replace(",", ".") if value == "*" else value
        return None


@dataclass(frozen=True)
class Rule:
    pattern: re.Pattern[str]
    tables: dict[str, Table]
    """By slot."""
    fixed: dict[str, str]
    needs: re.Pattern[str] | None
    """Unless the words before end like this, a match counts only as part of a longer expression."""
    no_noun: bool

    def expression(self, match: re.Match[str]) -> Expression:
        said = {slot: self.tables[slot].value(text) for slot, text in match.groupdict().items() if text}
        slots: dict[str, Any] = self.fixed | said
        if "times" in slots:
            slots["count"] = float(slots.get("count", 1)) * float(slots.pop("times"))
        if "plus" in slots:
            slots["count"] = float(slots["count"]) + float(slots.pop("plus"))
        return Expression.model_validate(slots)


class TimeGrammar:
    def __init__(self, language: str) -> None:
        sections: dict[str, list[str]] = {}
        for path in (_WRITTEN, language_file(language, "times.txt"), language_file(language, "feasts.txt")):
            _read(path, sections)
        lines = sections.pop("rules")
        sections["any_month"] = sections["month"] + sections["short_month"]
        self.numbers = number_reader(language)
        self.tables = {name: Table(entries) for name, entries in sections.items()}
        self._endings: dict[str, re.Pattern[str]] = {}
        self.rules = [self._rule(line) for line in lines]
        unnamed = (re.sub(r"\(\?P<\w+>", "(?:", rule.pattern.pattern) for rule in self.rules)
        self.starts = re.compile(rf"(?<![^ (/–-])(?=[^ ])(?={'|'.join(unnamed)})")
        """Where a word starts and some rule matches. One search is much quicker than trying each rule."""
        relation, lead, article = (self.tables[name].pattern for name in ("relation", "lead", "article"))
        self.lead = re.compile(rf"(?<![^ ])(?:{relation} )*(?:{lead} )?(?:{article} )*$")
        """The prepositions and articles at the end of a stretch of text."""
        glued = self.tables["glued"].pattern
        self.glued = re.compile(rf"(?:^|(?<=[\d.])){glued}(?=\d)|(?<=\d\d){glued}$")
        """A word that was typed without a space between it and a number."""

    def has(self, table: str, text: str) -> bool:
        return self.tables[table].value(text) is not None

    def ends_in(self, table: str, text: str) -> bool:
        return self._context_pattern(table).search(text) is not None

    def starts_with(self, table: str, text: str) -> bool:
        return self.opening(table, text) is not None

    def opening(self, table: str, text: str) -> str | None:
        """The form of the table with which `text` goes on, after its first space."""
        found = re.match(rf" ({self.tables[table].pattern})(?![\w'])", text)
        return found[1] if found else None

    def _context_pattern(self, table: str) -> re.Pattern[str]:
        if table not in self._endings:
            self._endings[table] = re.compile(rf"(?<![^ ]){self.tables[table].pattern} $")
        return self._endings[table]

    def _rule(self, line: str) -> Rule:
        notation, _, settings = line.partition(" => ")
        fixed = {name: value for name, _, value in (item.partition("=") for item in settings.split())}
        tables: dict[str, Table] = {}

        def expand(found: re.Match[str]) -> str:
            if found["plain"]:
                return self.tables[found["plain"]].pattern
            table = tables[found["slot"]] = self.tables[found["table"] or found["slot"]]
            return f"(?P<{found['slot']}>{table.pattern})"

        places = r"<(?P<plain>[a-z_]+)>|\{(?P<slot>[a-z_]+)(?::(?P<table>[a-z_]+))?\}"
        pattern = re.compile(f"(?:{re.sub(places, expand, notation.strip())}){_END}")
        needs = self._context_pattern(fixed.pop("needs")) if "needs" in fixed else None
        no_noun = fixed.pop("no_noun", None) is not None
        return Rule(pattern, tables, fixed, needs, no_noun)


@cache
def load_time_grammar(language: str) -> TimeGrammar:
    return TimeGrammar(language)


def _read(path: Path, sections: dict[str, list[str]]) -> None:
    lines: list[str] = []
    for line in re.sub(r"\n +", "", path.read_text(encoding="utf-8")).splitlines():
        if heading := re.fullmatch(r"\[(\w+)\]", line):
            lines = sections.setdefault(heading[1], [])
        elif line and not line.startswith("#"):
            lines.append(line)
