"""A segment's DRS: one utterance for each clause or fragment, and the gaps between them."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from tonfall.stage import is_spoken_word, likeliest_mood
from tonfall.turn import Decision, MoodName, Segment, Semantics, Tree, Turn, Word
from tonfall_semantics.composition.force import alternatives, forces
from tonfall_semantics.composition.particles import RUNNER_UP_BELOW, prominent_words
from tonfall_semantics.composition.phrases import Composer
from tonfall_semantics.drs import Drs, Span, UninterpretableError
from tonfall_semantics.lexicon import pattern, word_class
from tonfall_semantics.parses.corrections import utterance_trees
from tonfall_semantics.parses.joining import joined_clauses
from tonfall_semantics.parses.trees import child, leaves, lemma

_LONGEST_BROKEN_WORD = 4  # letters
_REPAIR_REACH = 3  # words from a broken word to its repair


def interpret(segment: Segment, turn: Turn) -> Semantics:
    words = turn.words
    drs = Drs(words, accents_measured=bool({"sound", "given"} & set(turn.evidence)) or not turn.evidence)
    first, end = segment.span
    spellings = list(_spellings(words, segment.span))
    spelled = {place for span in spellings for place in range(*span)}
    repairs = {place for place in range(first, end) if _is_repaired(words, place)}
    understood = spelled | repairs
    clauses = [clause for clause in turn.clauses if first <= clause.span[0] and clause.span[1] <= end]
    trees = [
        (tree, clause)
        for clause in joined_clauses(clauses, words)
        for tree in utterance_trees(clause, words)
        if not spelled.issuperset(range(*tree.span))
    ]
    drs.semantics.mood = segment.mood
    choices = alternatives([tree for tree, _ in trees])
    for number, (tree, clause) in enumerate(trees):
        last = tree is trees[-1][0]
        own = [other for other, mother in trees if mother is clause]
        closing = clause.span[1] - 1 if tree is own[-1] else tree.span[1] - 1
        mood = segment.mood if last else _inner_mood(words[closing])
        if number in choices:
            mood = "question"
        covered = {place for leaf in leaves(tree) for place in range(*leaf.span)}
        rest = {p for p in range(*clause.span) if is_spoken_word(words[p].normal)} - covered - spelled
        rest -= repairs
        whole = clause.parse.status == "full" or not rest
        # What follows a fragment may be the rest of it, unless that is a clause of its own.
        later = [child(other, "head") for other in own if other.span[0] >= tree.span[1]]
        clausal = bool(later) and later[0] is not None and later[0].features.get("type") == "v2"
        fragment = None if whole else "closed" if clausal or max(rest) < tree.span[1] else "open"
        if mood != "question" and not spelled.isdisjoint((tree.span[1] - 1, tree.span[1])):
            mood = "continuation"
        checkpoint = drs.checkpoint()
        try:
            force = add_utterance(drs, _without(tree, spelled), mood, closing, fragment)
        except UninterpretableError:
            drs.restore(checkpoint)
            continue
        drs.semantics.accented += prominent_words(drs, tree)
        # The parser steps over what it takes for broken words. A long one may have meant something.
        passed = range(*(clause if whole else tree).span)
        understood |= covered | {
            place for place in passed if len(words[place].normal) <= _LONGEST_BROKEN_WORD
        }
        if last and (force == "question") != (segment.mood == "question"):
            drs.semantics.mood = "question" if force == "question" else "statement"
    for span in spellings:
        letters = " ".join(word.normal for word in words[slice(*span)])
        box = drs.new_name("l")
        utterance = drs.introduce(box, "utterance", "statement", span)
        drs.add_condition("role", "content", [utterance, drs.introduce(box, "spelling", letters, span)], span)
    drs.semantics.gaps = _runs([p for p in range(first, end) if _is_lost(words[p], p in understood)])
    return drs.semantics


def _is_repaired(words: Sequence[Word], place: int) -> bool:
    """Whether the word is said again, or finished, just after."""
    word = words[place].normal.casefold()
    return any(later.normal.casefold().startswith(word) for later in words[place + 1 :][:_REPAIR_REACH])


def _is_lost(word: Word, understood: bool) -> bool:
    """A hesitation never is; a word that the recogniser did not know always is."""
    if is_spoken_word(word.normal):
        return not understood
    return word.normal.lower() in word_class("unknown words")


def _runs(places: Sequence[int]) -> list[Span]:
    runs = [[place for _, place in run] for _, run in groupby(enumerate(places), lambda p: p[1] - p[0])]
    return [(run[0], run[-1] + 1) for run in runs]


def _spellings(words: Sequence[Word], span: Span) -> Iterator[Span]:
    """Two letters or more in a row. A single one is more often a word broken off."""
    letters = [place for place in range(*span) if pattern("spelled letters").fullmatch(words[place].normal)]
    return (run for run in _runs(letters) if run[1] - run[0] > 1)


def _without(tree: Tree, spelled: set[int]) -> Tree:
    """The tree less the letters of a spelling, which are an utterance of their own."""
    if spelled.isdisjoint(range(*tree.span)):
        return tree
    kept = [_without(node, spelled) for node in tree.children if not spelled.issuperset(range(*node.span))]
    return tree.model_copy(update={"children": kept})


def _inner_mood(word: Word) -> MoodName:
    return likeliest_mood(word) if word.boundary is None or word.boundary >= 0.5 else "continuation"


def add_utterance(drs: Drs, unit: Tree, mood: MoodName, closing: int, fragment: str | None) -> str:
    """Add an utterance that ends with the word `closing`, and return its force."""
    content = child(unit, "head")
    falling, rising = forces(content)
    # A tag asks; the clause before it does not: "das geht, oder?"
    tagged = unit.children[-1].features.get("sort") == "tag" and falling != "question"
    if tagged and content is not None and content.features.get("type") == "v1":
        tagged = falling == rising or child(content, "subject") is None
    if tagged and lemma(unit.children[-1]) in word_class("asking tags"):
        rising = "question"
    force, other = (rising, falling) if mood == "question" else (falling, rising)
    scores = drs.words[closing].mood
    if scores is not None and force != other:
        score = scores.question if mood == "question" else 1 - scores.question
        drs.semantics.decisions.append(
            Decision(
                kind="mood",
                word=closing,
                score=scores.question,
                reading=force,
                probability=round(score, 3),
                runner_up=other if score < RUNNER_UP_BELOW else None,
            )
        )
    features = {"continued": "+"} if mood == "continuation" and force != "question" else {}
    if fragment:
        features["fragment"] = fragment
    box = drs.new_name("l")
    utterance = drs.introduce(box, "utterance", force, unit.span, features)
    for daughter in unit.children:
        if daughter is content:
            hole = drs.new_name("h")
            event = Composer(drs, drs.open_box(hole), falling if tagged else force).refer(content)
            drs.add_condition("role", "content", [utterance, event], content.span).scope = hole
            drs.referents[event].features["force"] = falling if tagged else force
        else:
            Composer(drs, box).attach(utterance, daughter)
    return force
