"""Reading the files of the language pair."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from tonfall.stage import read_sections

SOURCE, TARGET = "de", "en"
DATA = Path(__file__).parent / "pairs" / f"{SOURCE}-{TARGET}"


class WordLists:
    """A file of `name: items`, read at first use. In an item, `_` is a space."""

    def __init__(self, name: str) -> None:
        self._sections = cache(lambda: read_sections(DATA / name))
        self.listed = cache(self._listed)
        self.table = cache(self._table)
        self.pattern = cache(self._pattern)
        self._rules = cache(self._read_rules)

    def word(self, name: str) -> str:
        """The item of a section that has only one."""
        return self.listed(name)[0]

    def rewritten(self, name: str, text: str) -> str:
        """By the first of the section's `pattern=>replacement` rules that fits; else unchanged."""
        for pattern, replacement in self._rules(name):
            if pattern.search(text):
                return pattern.sub(replacement, text)
        return text

    def _listed(self, name: str) -> tuple[str, ...]:
        return tuple(item.replace("_", " ") for item in self._sections()[name])

    def _table(self, name: str) -> dict[str, str]:
        """From `word=value`."""
        return {word: value for word, _, value in (item.partition("=") for item in self.listed(name))}

    def _pattern(self, name: str) -> re.Pattern[str]:
        """Any of the section's regular expressions."""
        return re.compile("|".join(self.listed(name)))

    def _read_rules(self, name: str) -> list[tuple[re.Pattern[str], str]]:
        rules = (item.split("=>") for item in self.listed(name))
        return [(re.compile(pattern), replacement) for pattern, replacement in rules]


GERMAN = WordLists("german.txt")


def statements(path: Path) -> Iterator[tuple[str, str]]:
    """The statements of a data file, each with its place. Indented lines go on; `#` starts a comment."""
    text, place = "", ""
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        if content := line.partition("#")[0].strip():
            if line[0].isspace():
                text += " " + content
                continue
            if text:
                yield text, place
            text, place = content, f"{path.name}, line {number}"
    if text:
        yield text, place
