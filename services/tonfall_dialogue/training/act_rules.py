"""Gives training units a VERBMOBIL II act, by the rules in a language's training/act-rules.txt."""

import re
from collections.abc import Sequence

from tonfall.stage import read_sections
from tonfall_dialogue.lang import language_file


class ActRules:
    def __init__(self, language: str) -> None:
        self.language = language
        self.contractions = read_sections(language_file(language, "training/contractions.txt"))
        self.ami_classes = language_file(language, "training/ami-classes.txt")
        self._ami = read_sections(language_file(language, "training/ami-acts.txt"))
        self._rules: list[tuple[str, re.Pattern[str]]] = []
        names: dict[str, str] = {}
        text = re.sub(
            r"\n +", "", (language_file(language, "training/act-rules.txt")).read_text(encoding="utf-8")
        )
        for name, sign, body in re.findall(r"^(\w+)( =|:) (.*)", text, re.MULTILINE):
            expression = re.sub(r"\{([A-Z_]+)\}", lambda found: f"(?:{names[found[1]]})", body)
            if sign == ":":
                self._rules.append((name, re.compile(expression)))
            else:
                names[name] = expression
        self._lead = re.compile(rf"^(?:(?:{names['LEAD']}) )+(?=\w)")

    def label(self, words: Sequence[str], *, question: bool) -> str:
        text = " ".join(part for word in words for part in self.contractions.get(word, [word]))
        bare = self._lead.sub("", text) + (" ?" if question else "")
        return next((act for act, pattern in self._rules if pattern.search(bare)), "inform")

    def from_ami(self, ami_act: str, words: Sequence[str], *, question: bool) -> str:
        allowed = self._ami.get(ami_act, ["not_classifiable"])
        if len(allowed) > 1 and (act := self.label(words, question=question)) in allowed:
            return act
        return allowed[0]
