"""A stage's data for each language: shipped in its `lang/`, or added by a user in `TONFALL_MODELS/lang/`."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from tonfall._formats.encoding import decode_text
from tonfall._lang.data import parse_sections
from tonfall.stage import Settings
from tonfall.turn import TonfallError


@dataclass(frozen=True)
class LanguageFile:
    """A file of `name: item item ...` sections. A section that is left out is empty."""

    path: Path
    sections: dict[str, list[str]]

    def items(self, section: str) -> list[str]:
        return self.sections.get(section, [])

    def item(self, section: str) -> str | None:
        if len(items := self.items(section)) > 1:
            raise self.fault(section, "takes one item")
        return items[0] if items else None

    def pairs(self, section: str) -> dict[str, str]:
        """Items of the form `key=value`."""
        if odd := [item for item in self.items(section) if "=" not in item[1:]]:
            raise self.fault(section, f"has {odd[0]!r} in place of key=value")
        return {key: value for key, _, value in (item.rpartition("=") for item in self.items(section))}

    def number(self, section: str, default: float) -> float:
        item = self.item(section)
        return default if item is None else self._number(section, item)

    def weights(self, section: str) -> dict[str, float]:
        """Items of the form `key=number`, with numbers above 0."""
        weights = {key: self._number(section, value) for key, value in self.pairs(section).items()}
        if min(weights.values(), default=1) <= 0:
            raise self.fault(section, "needs numbers above 0")
        return weights

    def pattern(self, section: str, flags: int = 0) -> re.Pattern[str]:
        """Matches where any of the items does, as regular expressions; the first that fits is taken."""
        try:
            return re.compile("|".join(self.items(section)) or "(?!)", flags)
        except re.error as error:
            raise self.fault(section, f"has a faulty regular expression ({error.msg})") from error

    def fault(self, section: str, reason: str) -> TonfallError:
        return TonfallError("bad_setup", f"{self.path}: the section `{section}` {reason}")

    def _number(self, section: str, item: str) -> float:
        try:
            if math.isfinite(number := float(item)):
                return number
        except ValueError:
            pass
        raise self.fault(section, f"has {item!r} in place of a number")


@dataclass(frozen=True)
class LanguageFolders:
    """A user's file replaces the shipped one of the same language and name."""

    shipped: Path

    def languages(self, name: str) -> list[str]:
        """The codes of those that have a file of this name, sorted."""
        return sorted(self._files(name))

    def read(self, language: str, name: str, sections: Collection[str]) -> LanguageFile:
        """`sections` are those that the file may have. Where there is no file, all are empty."""
        if (path := self._files(name).get(language)) is None:
            return LanguageFile(Path("lang", language, name), {})
        try:
            file = LanguageFile(path, parse_sections(decode_text(path.read_bytes())[0]))
        except (OSError, UnicodeError) as error:
            raise TonfallError("bad_setup", f"cannot read {path}: {error}") from error
        if unknown := [section for section in file.sections if section not in sections]:
            raise file.fault(unknown[0], f"is unknown; use {', '.join(sections)}")
        return file

    def _files(self, name: str) -> dict[str, Path]:
        own = Settings.from_environment("models").models
        roots = [self.shipped, Path(own, "lang")] if own else [self.shipped]
        return {path.parent.name: path for root in roots for path in root.glob(f"*/{name}")}
