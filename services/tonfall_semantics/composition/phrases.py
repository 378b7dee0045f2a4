"""The meaning of phrases and clauses: each tree adds its referent, and its daughters' conditions on it."""

from collections.abc import Sequence

from tonfall.turn import Tree
from tonfall_semantics.composition import numerals
from tonfall_semantics.composition.particles import Phrase, interpret_particle, is_time
from tonfall_semantics.composition.tense import read_verbs
from tonfall_semantics.drs import Drs, UninterpretableError
from tonfall_semantics.lexicon import particle_readings, word_class
from tonfall_semantics.parses.corrections import corrected
from tonfall_semantics.parses.trees import child, children, finite_verb, leaves, lemma

_KINDS = {"N": "noun", "Name": "name", "Pron": "pronoun", "Rel": "relative", "Adj": "property"}
_WORD_CONDITIONS = {
    "discourse": "discourse",
    "conjunction": "connective",
    "complementizer": "connective",
    "degree": "degree",
}
_COORDINATION = ("conjunct", "conjunction")
_CLOCK_FUNCTIONS = ("head", "hour", "minute", "fraction", "marker")


class Composer:
    """Builds the phrases of one box."""

    def __init__(self, drs: Drs, box: str, force: str = "") -> None:
        self.drs, self.box, self.force = drs, box, force
        self.subject: Phrase | None = None
        """That of the conjunct before, which a clause without one shares."""

    def refer(self, tree: Tree) -> str:
        """Introduce what a phrase or a word refers to."""
        if not tree.children:
            return self._word(tree)
        if (tree.category == "Number" or tree.features.get("sort") == "clock") and numerals.year(
            tree, self.drs.words
        ):
            return self._number(tree)
        head = child(tree, "head")
        if head is None and child(tree, "conjunct") is not None:
            return self._attach_daughters(
                tree, self._coordinate(children(tree, *_COORDINATION)), _COORDINATION
            )
        if head is None:
            raise UninterpretableError
        if tree.category in ("S", "Ellipsis"):
            tree = corrected(tree)
            return self._clause(tree, child(tree, "head") or head)
        if tree.category == "Number":
            return self._number(tree)
        if tree.features.get("sort") == "clock" and (head.category != "N" or child(tree, "hour")):
            return self._attach_daughters(
                tree, self._clock(tree, child(tree, "hour") or head), _CLOCK_FUNCTIONS
            )
        if tree.features.get("sort") == "date" and head.category == "Ord":
            days = [
                part for part in tree.children if numerals.is_ordinal(part) or part.function in _COORDINATION
            ]
            rest = tree.model_copy(update={"children": [c for c in tree.children if c not in days]})
            return self._attach_daughters(rest, self._days(days, dated=child(tree, "month") is not None), ())
        return self._attach_daughters(tree, self.refer(head), ("head",))

    def attach(self, host: str, tree: Tree, role: str | None = None) -> str | None:
        """Add a daughter's conditions on its mother's referent. Returns the daughter's own, if it has one."""
        role = role or tree.function or ""
        word = tree.children[0] if tree.category == "AdvP" and len(tree.children) == 1 else tree
        if role == "determiner":
            self._add_determiner(host, lemma(tree), tree)
        elif role == "negation":
            self.drs.add_operator("negation", lemma(tree), [host], tree.span)
        elif role in _WORD_CONDITIONS or tree.category == "Interj":
            self.drs.add_condition(_WORD_CONDITIONS.get(role, "discourse"), lemma(tree), [host], tree.span)
        elif word.category == "Adv" and role in ("modifier", "particle") and not is_time(word):
            self.drs.add_condition("modifier", lemma(word), [host], word.span)
        elif tree.category == "PP" and child(tree, "head") is not None:
            return self._add_preposition(host, tree)
        else:
            inner, hole = self, None
            if tree.category in ("S", "Ellipsis"):  # operators do not reach out of their own clause
                hole = self.drs.new_name("h")
                inner = Composer(self.drs, self.drs.open_box(hole))
                if role == "conjunct":
                    inner.force, inner.subject = self.force, self.subject
            referent = self._word(tree, "name") if role == "name" else inner.refer(tree)
            if role == "conjunct":
                self.subject = inner.subject
            self.drs.add_condition("role", role, [host, referent], tree.span).scope = hole
            return referent
        return None

    def _attach_daughters(self, tree: Tree, referent: str, used: Sequence[str]) -> str:
        features = self.drs.referents[referent].features
        if tree.category == "NP":
            if "num" in tree.features:
                features["num"] = tree.features["num"]
            fused = child(tree, "determiner") is None and child(tree, "conjunct") not in tree.children[:1]
            if fused and tree.features.get("def") == "+":  # the article is in the preposition
                self._add_determiner(referent, min(word_class("definite article")), tree)
        for daughter in tree.children:
            if daughter.function not in used:
                self.attach(referent, daughter)
        return referent

    def _add_determiner(self, referent: str, determiner: str, tree: Tree) -> None:
        add = self.drs.add_operator if determiner in word_class("quantifiers") else self.drs.add_condition
        span = (tree.span[0], tree.span[0] + 1) if tree.children else tree.span
        add("determiner", determiner, [referent], span)
        if tree.features.get("def") == "+":
            self.drs.presuppose("exists", referent, span)

    def _word(self, leaf: Tree, kind: str | None = None) -> str:
        kind, predicate = kind or _KINDS.get(leaf.category, "adverb"), lemma(leaf)
        kept = ("sort", "num", "gen") if kind == "pronoun" else ("sort", "degree")
        features = {key: leaf.features[key] for key in kept if key in leaf.features}
        features = {key: value for key, value in features.items() if value not in ("thing", "other", "pos")}
        if leaf.features.get("wh") == "+":
            features["wh"] = "+"
        if kind == "name":  # a name has no lemma but its spelling
            predicate = " ".join(word.normal for word in self.drs.words[slice(*leaf.span)])
        elif leaf.category == "Num":
            return self._number(leaf)
        elif numerals.is_ordinal(leaf):
            kind, predicate = "ordinal", numerals.written(numerals.ordinal(leaf))
        return self.drs.introduce(self.box, kind, predicate, leaf.span, features)

    def _number(self, tree: Tree) -> str:
        value = numerals.year(tree, self.drs.words) or numerals.cardinal(tree)
        return self.drs.introduce(self.box, "number", numerals.written(value), tree.span)

    def _clock(self, tree: Tree, hour: Tree) -> str:
        if parts := children(hour, *_COORDINATION):
            # The minutes of "acht bis neun Uhr dreißig" belong to the last hour alone.
            hours = {id(part): self._clock(tree if part is parts[-1] else part, part) for part in parts
                     if part.function == "conjunct"}  # fmt: skip
            return self._coordinate(parts, hours)
        minute, fraction, direction = (lemma(child(tree, part)) for part in ("minute", "fraction", "marker"))
        time = numerals.clock(" ".join(map(lemma, leaves(hour))), minute, fraction, direction)
        # Without "Uhr", "von zwanzig bis dreißig" is as likely a price.
        if not (fraction or minute) and child(tree, "hour") is None and (numerals.cardinal(hour) or 0) > 12:
            return self._number(hour)
        if time is None:
            raise UninterpretableError
        return self.drs.introduce(self.box, "clock", f"{time[0]}:{time[1]:02}", hour.span)

    def _days(self, parts: Sequence[Tree], *, dated: bool) -> str:
        ordinals = [part for part in parts if part.function != "conjunction"]
        values = [numerals.ordinal(part) or 0 for part in ordinals]
        # In "am vierzehnten fünften" the second is the month; in "am achten neunten", another day.
        numeric = len(parts) == 2 and not dated and values[1] < min(values[0], 13)
        days = {
            id(part): self.drs.introduce(self.box, "date", numerals.written(value or None), part.span)
            for part, value in zip(ordinals[: 1 if numeric else None], values, strict=False)
        }
        if numeric:
            self.attach(days[id(parts[0])], parts[1], "month")
        return days[id(parts[0])] if len(days) == 1 else self._coordinate(parts, days)

    def _coordinate(self, parts: Sequence[Tree], known: dict[int, str] | None = None) -> str:
        """A group. `known` holds the referents of conjuncts that were introduced already."""
        conjunctions = [place for place, part in enumerate(parts) if part.function == "conjunction"]
        loose = [
            place for place in conjunctions if lemma(parts[place]) not in word_class("range")
        ] or conjunctions
        name = lemma(parts[loose[-1]]) if loose else "list"
        runs: list[list[Tree]] = [[]]
        for place, part in enumerate(parts):
            if place in loose and lemma(part) == name:
                runs.append([])
            else:
                runs[-1].append(part)
        group = self.drs.introduce(self.box, "group", name, (parts[0].span[0], parts[-1].span[1]))
        for run in runs:
            nested = any(part.function == "conjunction" for part in run)
            if nested or (len(run) > 1 and name in word_class("range")):
                span = (run[0].span[0], run[-1].span[1])
                self.drs.add_condition("role", "conjunct", [group, self._coordinate(run, known)], span)
                continue
            for part in run:
                if known is None:
                    self.attach(group, part, "conjunct")
                else:
                    self.drs.add_condition("role", "conjunct", [group, known[id(part)]], part.span)
        return group

    def _add_preposition(self, host: str, phrase: Tree) -> str:
        """Stacked and split prepositions are one relation: `bis zu`, `von aus`."""
        layers = [phrase]
        while (inner := child(layers[-1], "complement")) is not None and inner.category == "PP":
            layers.append(inner)
        if inner is None:
            raise UninterpretableError
        words = [lemma(word) for layer in layers for word in children(layer, "head", "marker")]
        referent = self.refer(inner)
        if inner.features.get("case") == "acc" and words[0] in word_class("place or goal"):
            self.drs.referents[referent].features["goal"] = "+"
        self.drs.add_condition("preposition", " ".join(words), [host, referent], phrase.span)
        for layer in layers:
            for daughter in layer.children:
                if daughter.function not in ("head", "marker", "complement"):
                    self.attach(referent, daughter)
        return referent

    def _clause(self, tree: Tree, head: Tree) -> str:
        if tree.category == "S":
            features, modals = read_verbs(tree, self.force, self.drs.words)
            event = self.drs.introduce(self.box, "event", lemma(head), head.span, features)
        else:
            features, modals = {}, []
            event = self.drs.introduce(self.box, "ellipsis", "ellipsis", tree.span)
        self.drs.order_scopes(
            [self.drs.add_operator("modal", lemma(modal), [event], modal.span) for modal in modals]
        )
        subject = lemma(child(tree, "subject"))
        if self.subject is not None and not subject and finite_verb(tree):
            subject = lemma(self.subject.tree)
            self.drs.add_condition("role", "subject", [event, self.subject.referent], self.subject.tree.span)
        phrases, particles = [], []
        for daughter in tree.children:
            role = "theme" if daughter is head else daughter.function
            verbal = role in ("auxiliary", "prefix", "marker") or (daughter is head and tree.category == "S")
            if verbal or (role == "causee" and self.force == "proposal"):
                continue
            word = lemma(daughter)
            if daughter.category == "AdvP" and len(daughter.children) == 1 and word in particle_readings():
                particles.append(daughter.children[0])
                continue
            if role in ("object", "dative", "causee") and (
                word in word_class("reflexive") or (word == subject in word_class("reflexive if repeated"))
            ):
                role = "reflexive"
            # Where the grammar attaches a focus particle is only a preference, so accent decides anew.
            lifted = [p for p in children(daughter, "particle") if lemma(p) in particle_readings()]
            particles += lifted
            rest = [node for node in daughter.children if not any(node is p for p in lifted)]
            if referent := self.attach(event, daughter.model_copy(update={"children": rest}), role):
                phrases.append(Phrase(daughter, referent))
                if role == "subject":
                    self.subject = phrases[-1]
                if role == "subject" and (finite := finite_verb(tree)) and "num" in finite.features:
                    self.drs.referents[referent].features.setdefault("num", finite.features["num"])
        negated = any(leaf.category == "Neg" for leaf in tree.children)
        tests = features | {"verb": lemma(head), "force": self.force, "negated": "yes" if negated else "no"}
        times = [phrase.tree for phrase in phrases if is_time(phrase.tree)]
        for particle in particles:
            after = any(time.span[1] > particle.span[1] for time in times)
            time = "yes" if after else "before" if any(t is not tree.children[0] for t in times) else "no"
            verb = Phrase(head if tree.category == "S" else particle.model_copy(), event)
            interpret_particle(self.drs, particle, phrases, verb, tests | {"time": time})
        return event
