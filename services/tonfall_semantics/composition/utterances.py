"""Adding a segment's utterances to its DRS, each with its mood and force."""

from collections.abc import Sequence

from tonfall.stage import is_spoken_word, likeliest_mood
from tonfall.turn import Clause, Decision, MoodName, Segment, Tree, Word
from tonfall_semantics.composition.force import alternatives, forces
from tonfall_semantics.composition.particles import RUNNER_UP_BELOW, prominent_words
from tonfall_semantics.composition.phrases import Composer
from tonfall_semantics.drs import Drs, UninterpretableError
from tonfall_semantics.lexicon import word_class
from tonfall_semantics.parses.trees import child, leaves, lemma

_LONGEST_BROKEN_WORD = 4  # letters


def add_utterances(
    drs: Drs, segment: Segment, trees: Sequence[tuple[Tree, Clause]], *, spelled: set[int], repaired: set[int]
) -> set[int]:
    """Each tree comes with its clause. Returns the places of the words that the DRS accounts for."""
    words = drs.words
    understood: set[int] = set()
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
        rest -= repaired
        whole = clause.parse.status == "full" or not rest
        # What follows a fragment may be the rest of it, unless that is a clause of its own.
        later = [child(other, "head") for other in own if other.span[0] >= tree.span[1]]
        clausal = bool(later) and later[0] is not None and later[0].features.get("type") == "v2"
        fragment = None if whole else "closed" if clausal or max(rest) < tree.span[1] else "open"
        if mood != "question" and not spelled.isdisjoint((tree.span[1] - 1, tree.span[1])):
            mood = "continuation"
        checkpoint = drs.checkpoint()
        try:
            force = _add_utterance(drs, _without(tree, spelled), mood, closing, fragment)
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
    return understood


def _without(tree: Tree, spelled: set[int]) -> Tree:
    """The tree less the letters of a spelling, which are an utterance of their own."""
    if spelled.isdisjoint(range(*tree.span)):
        return tree
    kept = [_without(node, spelled) for node in tree.children if not spelled.issuperset(range(*node.span))]
    return tree.model_copy(update={"children": kept})


def _inner_mood(word: Word) -> MoodName:
    return likeliest_mood(word) if word.boundary is None or word.boundary >= 0.5 else "continuation"


def _add_utterance(drs: Drs, unit: Tree, mood: MoodName, closing: int, fragment: str | None) -> str:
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
