"""Cuts a turn into phrases, each with one stance in the negotiation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from tonfall._lang.punctuation import given_spelling
from tonfall.turn import Turn
from tonfall_dialogue.keywords import forms_of, joined, load_keywords
from tonfall_dialogue.state.stances import (
    ROLES,
    STANCES,
    Scores,
    Situation,
    StanceName,
    Token,
    load_stance_model,
    tokens_of,
)
from tonfall_dialogue.times import ResolvedMention

FOR: tuple[StanceName, ...] = ("offer", "counter", "further", "accept", "keep", "yes", "closing")
AGAINST: tuple[StanceName, ...] = ("reject", "no", "reopen")
_GROUPS: tuple[tuple[StanceName, ...], ...] = (
    FOR,
    AGAINST,
    ("wait", "defer"),
    ("other", "length"),
    ("ask",),
    ("regret",),
    ("goodbye",),
)
_MOST_TOKENS = 400  # of a longer turn, the last are read
_LIKELY_START = 0.15  # is enough where the stance changes too
_MAY_REFUSE = 0.25  # a time that is put off or else refused is the safer for being ruled out
_SURE_ROLE = 0.6


@dataclass(frozen=True)
class Phrase:
    stance: StanceName
    shares: dict[StanceName, float]
    """The probability of each stance."""
    tokens: Sequence[Token]
    dates: list[ResolvedMention]
    """Without the `lengths`, which have no place in the calendar."""
    lengths: list[ResolvedMention]
    asks: bool
    topics: list[str]
    places: list[str]
    language: str

    def share(self, *stances: StanceName) -> float:
        return sum(self.shares[stance] for stance in stances)

    def has(self, keywords: str, within: tuple[int, int] | None = None) -> bool:
        """Whether it has one of those keywords, among all its words or `within` a span."""
        forms = (token.form for token in self.tokens if not within or token.span[0] in range(*within))
        return load_keywords(self.language)[keywords].search(" ".join(forms)) is not None

    @property
    def is_bare(self) -> bool:
        """It only names times."""
        return all(load_keywords(self.language)["filler"].fullmatch(token.form) for token in self.tokens)


def read_phrases(turn: Turn, dates: Sequence[ResolvedMention], situation: Situation) -> list[Phrase]:
    """The turn must have its segments."""
    tokens = tokens_of(turn.words, [date.mention for date in dates])[-_MOST_TOKENS:]
    if not tokens:
        return []
    scores = load_stance_model(turn.language).score(tokens, situation)
    likeliest = scores.stances.argmax(axis=1)
    starts = [
        place
        for place in range(1, len(tokens))
        if scores.starts[place] > (0.5 if likeliest[place] == likeliest[place - 1] else _LIKELY_START)
        or tokens[place - 1].mark in (".", "?")
    ]
    by_span = {date.mention.span: date for date in dates}
    questions = {segment.span[1] for segment in turn.segments if segment.mood == "question"}
    phrases = []
    for first, end in pairwise([0, *starts, len(tokens)]):
        own = tokens[first:end]
        shares = dict(zip(STANCES, scores.stances[first:end].mean(axis=0).tolist(), strict=True))
        times = [by_span[token.span] for token in own if token.kind]
        asks = own[-1].span[1] in questions
        if times and ((asks and situation == "opening") or any(_is_negated(date, turn) for date in times)):
            # A question about a time refuses none, and "nicht vor zehn" is already read as "ab zehn".
            shares["offer"] += shares["reject"]
            shares["reject"] = 0
        group = max(_GROUPS, key=lambda stances: sum(shares[stance] for stance in stances))
        if times and "defer" in group and sum(shares[stance] for stance in AGAINST) > _MAY_REFUSE:
            group = AGAINST
        phrases.append(
            Phrase(
                stance=max(group, key=shares.__getitem__),
                shares=shares,
                tokens=own,
                dates=[date for date in times if not date.mention.expression.is_duration],
                lengths=[date for date in times if date.mention.expression.is_duration],
                asks=asks,
                topics=list(_in_role("topic", turn, tokens, scores, range(first, end))),
                places=list(_in_role("place", turn, tokens, scores, range(first, end))),
                language=turn.language,
            )
        )
    return phrases


def _is_negated(date: ResolvedMention, turn: Turn) -> bool:
    words = joined(forms_of(turn.words[slice(*date.mention.span)], ()))
    return date.mention.relation is not None and load_keywords(turn.language)["not"].search(words) is not None


def _in_role(role: str, turn: Turn, tokens: Sequence[Token], scores: Scores, places: range) -> Iterator[str]:
    """Each run of words that names a topic, or a place."""
    shares = scores.roles[:, ROLES.index(role)]
    for named, group in groupby(places, key=lambda place: shares[place] > 0.4 and not tokens[place].kind):
        run = list(group)
        if named and shares[run].mean() >= _SURE_ROLE:
            if role == "topic" and load_keywords(turn.language)["article"].fullmatch(tokens[run[0]].form):
                run = run[1:]
            if text := " ".join(given_spelling(turn.words[tokens[place].span[0]]) for place in run):
                yield text
