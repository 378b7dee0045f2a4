"""Properties of seeded synthetic negotiations. The model has learnt from their wordings, so these test the
state and the chain around it, and say nothing of new wordings."""

import random
import re

import pytest

pytest.importorskip("torch")

from tonfall.stage import load_model
from tonfall_dialogue.state.stances import StanceModel, Token
from tonfall_dialogue.training.stances.fitting import fit
from tonfall_dialogue.training.stances.synthetic import Generator

DAYS = {
    "de": ["Dienstag", "Mittwoch", "Donnerstag", "Freitag"],
    "en": ["Tuesday", "Wednesday", "Thursday", "Friday"],
}
TIMES = {"de": "am {day} um {hour} Uhr", "en": "on {day} at {hour}:00"}
NEGOTIATIONS = 25


def negotiation(language, seed, ending):
    """Up to two refused offers, one more, and the answer to it; and the time of that last offer."""
    chance, generator = random.Random(seed), Generator(language, seed)

    def said(stance, time=""):
        while True:
            text = re.sub("<.*?>", "", generator.wording(stance))
            if re.findall(r"@\w?", text) == (["@"] if time else []):
                return " ".join(text.replace("@", time).split())

    turns = []
    for day in chance.sample(range(4), chance.randint(1, 3)):
        hour = chance.randint(13, 17)
        turns += [said("offer@", TIMES[language].format(day=DAYS[language][day], hour=hour)), said("reject")]
    return [*turns[:-1], said(ending)], f"05-{6 + day:02}T{hour}:00"


@pytest.mark.parametrize("language", ["de", "en"])
@pytest.mark.parametrize("ending", ["accept", "reject", "defer"])
def test_only_the_accepted_offer_is_ever_booked(call, language, ending):
    found = 0
    for seed in range(NEGOTIATIONS):
        turns, last = negotiation(language, seed, ending)
        dialogue = call(language)
        dialogue.talk(*turns, speakers="AB" if seed % 2 else [None])
        assert dialogue.agreed in (None, last if ending == "accept" else None), turns
        found += dialogue.agreed is not None
    assert ending != "accept" or found >= 0.8 * NEGOTIATIONS


@pytest.mark.parametrize("language", ["de", "en"])
def test_one_speaker_alone_agrees_to_nothing(call, language):
    for seed in range(NEGOTIATIONS):
        dialogue = call(language)
        dialogue.talk(*negotiation(language, seed, "accept")[0], speakers="A")
        assert dialogue.memory.appointments == []


def test_training_is_seeded_and_its_file_can_be_served(tmp_path):
    def scores(name):
        fit("en", [], [], tmp_path / name, turns=150)
        file = load_model(tmp_path / name, kind="stances", version=1)
        return (
            StanceModel(file.arrays, file.header["temperature"]).score([Token("yes", ".")], "offered").stances
        )

    first = scores("first.npz")
    assert first.tolist() == scores("second.npz").tolist()
    assert first.sum() == pytest.approx(1)
