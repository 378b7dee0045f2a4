"""Tense, verbal mood, voice and modality, from a clause's chain of verbs."""

from collections.abc import Sequence

from tonfall.turn import Tree, Word
from tonfall_semantics.lexicon import word_class
from tonfall_semantics.parses.trees import child, children, finite_verb, has_marker, lemma


def read_verbs(clause: Tree, force: str, words: Sequence[Word]) -> tuple[dict[str, str], list[Tree]]:
    """The event's features, and its modal verbs from the widest to the narrowest."""
    finite = finite_verb(clause)
    auxiliaries = [verb for verb in reversed(children(clause, "auxiliary")) if verb is not finite]
    chain = [*([finite] if finite and finite.function == "auxiliary" else []), *auxiliaries]
    features: dict[str, str] = {
        key: clause.features[key] for key in ("tense", "mood") if key in clause.features
    }
    order = clause.features.get("type")
    if order == "infinitive":
        features["form"] = "infinitive" if has_marker(clause) else "bare"
    elif order == "vfinal":
        features["form"] = "subordinate"
    elif order == "v1":
        features["form"] = "verb-first"
    if finite is not None and child(clause, "subject") is None and order != "imperative":
        features |= {key: finite.features[key] for key in ("per", "num") if key in finite.features}
    modals = []
    for verb, governed in zip(chain, [*chain[1:], *children(clause, "head")], strict=False):
        name, form = lemma(verb), governed.features.get("form")
        if name in word_class("becoming"):
            # "gefallen" and "lassen" are participle and infinitive in one.
            if form == "pp" and words[governed.span[0]].normal.lower() != lemma(governed):
                features["voice"] = "passive"
            elif features.get("mood") != "subj":
                features["tense"] = "future"
        elif name in word_class("perfect") and (form == "pp" or governed.function == "auxiliary"):
            changes = lemma(governed).endswith(tuple(word_class("verbs of change")))
            if name in word_class("perfect auxiliary of change") and not changes:
                features["voice"] = "state"
            else:
                features["tense"] = "pluperfect" if features.get("tense") == "past" else "perfect"
        elif not (force == "proposal" and name in word_class("causative")):
            modals.append(verb)
    return features, modals
