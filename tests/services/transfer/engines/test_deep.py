import re
from pathlib import Path

import pytest

from tonfall._pipeline.running import run_stage
from tonfall.stage import Attachments

LINES = (Path(__file__).parent / "minimal_pairs.txt").read_text(encoding="utf-8").splitlines()
READINGS = [line.split(" | ") for line in LINES if line and not line.startswith("#")]
PAIRS = list(zip(READINGS[::2], READINGS[1::2], strict=True))

# The dialogue in Görz et al., "Research on architectures for integrated speech/language systems in Verbmobil"
INTARC = {
    "guten Tag Herr Klein.": "Hello, Mr. Klein.",
    "können wir uns am Montag treffen?": "Can we meet on Monday?",
    "ja der Montag passt mir nicht so gut.": "Well, Monday doesn't suit me so well.",
    "ja dann treffen wir uns doch am Dienstag.": "Yes, then let's meet on Tuesday.",
    "am Dienstag habe ich leider eine Vorlesung.": "Unfortunately, I have a lecture on Tuesday.",
    "besser wäre es bei mir am Mittwoch mittags.": "It would be better for me on Wednesday at noon.",
    "also am Mittwoch um zehn bis vierzehn Uhr habe ich Zeit.": (
        "So, I have time on Wednesday from 10 o'clock to 2 p.m."
    ),
    "dann lieber gleich nach meinem Doktorandentreffen.": (
        "Then preferably right after my meeting with the doctoral students."
    ),
    "wollen wir uns nicht lieber in meinem Büro treffen?": "Shouldn't we meet in my office instead?",
    "na ja das würde gehen.": "Well, that would be possible.",
    "ja Herr Klein wollen wir *noch einen Termin ausmachen?": (
        "Well, Mr. Klein, shall we arrange another appointment?"
    ),
    "vielleicht ginge es am Mittwoch in meinem Büro.": (
        "Maybe it would be possible in my office on Wednesday."
    ),
    "das ist der vierzehnte Mai.": "That is the 14th of May.",
    "am Mittwoch den vierzehnten passt es mir nicht so gut.": (
        "It doesn't suit me so well on Wednesday, the 14th."
    ),
    "am Dienstag in dieser Woche hätte ich noch einen Termin.": (
        "I would still have a slot on Tuesday this week."
    ),
    "also dann am Dienstag den dreizehnten Mai.": "So, then on Tuesday, the 13th of May.",
    "vormittags oder am Nachmittag?": "In the morning or in the afternoon?",
    "ja machen Sie doch einen Vorschlag.": "Yes, make a suggestion.",
    "ja dann lassen Sie uns doch den Vormittag nehmen.": "Yes, then let's take the morning.",
    "ja gut tschüss.": "Yes, good, bye.",
}

CONSTRUCTIONS = {
    # A refusal and its alternative
    "freitags kann ich nicht lieber um drei.": "I can't make it on Fridays, preferably at 3 o'clock.",
    "ich habe da keine Zeit lieber am Freitag.": "I have no time then, preferably on Friday.",
    "am Montag kann ich nicht aber am Dienstag.": "I can't make it on Monday, but on Tuesday.",
    "wollen Sie nicht lieber den Bus?": "Wouldn't you prefer the bus?",
    # Prepositions that could be prefixes, and prefixes that could be prepositions
    "wir fahren mit demselben Bus.": "We will go on the same bus.",
    "ich nehme den Koffer mit.": "I will take the suitcase along.",
    "wir steigen in Kassel um.": "We will change trains in Kassel.",
    "der Bus fährt in Kassel ab.": "The bus leaves from Kassel.",
    "ich frage mit was wir fahren.": "I ask with what we go.",
    # Restarts and asides
    "wir warten in am Bahnhof.": "We wait at the station.",
    "ich brauche den die neue Adresse.": "I need the new address.",
    "morgen müssten könnten wir fliegen.": "We could fly tomorrow.",
    "der Bus glaube ich wäre billiger.": "The bus would be cheaper, I think.",
    # Determiners, pronouns and names
    "ich nehme dasselbe Zimmer.": "I will take the same room.",
    "ich kenne deren Adresse nicht.": "I don't know their address.",
    "alle drei haben eine Sauna.": "All three have a sauna.",
    "es gibt auch billigere.": "There are also cheaper ones.",
    "ich buche den Hin- und Rückflug.": "I will book the round trip.",
    "ich empfehle das Hotel am-stadtgarten.": "I recommend the Hotel Am-Stadtgarten.",
    "ich kenne die Münchner Kneipen.": "I know the Munich pubs.",
    "ich habe schon einen anderen Termin.": "I already have another appointment.",
    # Adverbials
    "das Zimmer ist nicht allzu teuer.": "The room isn't too expensive.",
    "wir könnten statt dessen fliegen.": "Instead, we could fly.",
    "das können wir wann anders besprechen.": "We can discuss that some other time.",
    "was das Essen angeht bin ich flexibel.": "As far as dinner is concerned, I am flexible.",
    "zwei Stunden später sind wir in Bonn.": "Two hours later, we are in Bonn.",
    "das liegt ganz in der Nähe vom Dom.": "That is near the cathedral.",
    "wir können ins Kino oder Museum gehen.": "We can go to the cinema or the museum.",
    # Infinitives and complements
    "Sie brauchen nicht warten.": "You don't need to wait.",
    "gibt es ein Schloss zu besichtigen?": "Is there a castle to look at?",
    "das bedeutet wir sind abends in Bonn.": "That means we are in Bonn in the evening.",
    "welchen Tag haben wir vereinbart?": "Which day have we arranged?",
    # Agreement, tense and do-support
    "die Züge fahren stündlich.": "The trains run every hour.",
    "es gibt zwei Hotels.": "There are two hotels.",
    "wann beginnt die Konferenz?": "When does the conference start?",
    "wer bucht das Hotel?": "Who books the hotel?",
    "ich habe das Zimmer schon reserviert.": "I have already reserved the room.",
    "wir sind gestern geflogen.": "We flew yesterday.",
    "das Hotel wird von der Firma bezahlt.": "The hotel is paid by the company.",
    "ich hole Sie am Bahnhof ab.": "I will pick you up at the station.",
    # Modals and negation
    "wir müssen nicht fliegen.": "We don't have to fly.",
    "wir dürfen den Zug nicht verpassen.": "We mustn't miss the train.",
    "ich könnte am Freitag kommen.": "I could come on Friday.",
    "Sie brauchen nicht zu kommen.": "You don't need to come.",
    "wir müssen nichts buchen.": "We don't have to book anything.",
    "das weiß ich noch nicht.": "I don't know that yet.",
    "am Freitag kann ich auch nicht.": "I can't make it on Friday either.",
    "ich würde lieber fliegen.": "I would prefer to fly.",
    # Clauses in clauses
    "ich glaube dass der Flug zu teuer ist.": "I think that the flight is too expensive.",
    "wenn Sie Zeit haben gehen wir ins Kino.": "If you have time, we will go to the cinema.",
    "ich kenne ein Hotel das eine Sauna hat.": "I know a hotel that has a sauna.",
    "ich kenne ein Hotel dessen Zimmer ruhig sind.": "I know a hotel whose rooms are quiet.",
    "das ist die Kollegin deren Termin ich verschoben habe.": (
        "That is the colleague whose appointment I have moved."
    ),
    "dass wir fliegen ist gut.": "It is good that we fly.",
    "wir brauchen einen Raum um den Plan zu ändern.": "We need a room in order to change the plan.",
    "wer früh fliegt hat mehr Zeit.": "Whoever flies early has more time.",
    "was Sie vorschlagen klingt gut.": "What you suggest sounds good.",
    "wann wir fahren ist mir egal.": "I don't mind when we go.",
    # Clauses that the grammar leaves in pieces
    "diesen Vorschlag halte ich für sehr vernünftig.": "I consider this suggestion very sensible.",
    "was ist das für ein Zug?": "What kind of train is that?",
    # Dates, times and amounts
    "in der letzten Woche habe ich Zeit.": "I have time in the last week.",
    "in der letzten Woche war ich in Bonn.": "I was in Bonn last week.",
    "um halb drei.": "At 2:30.",
    "um Viertel vor acht.": "At 7:45.",
    "um zehn nach acht.": "At 8:10.",
    "um achtzehn Uhr zwanzig.": "At 6:20 p.m.",
    "vom zweiten bis zum einundzwanzigsten Juni.": "From the 2nd to the 21st of June.",
    "am vierzehnten fünften.": "On the 14th of May.",
    "am achten neunten April.": "On the 8th and the 9th of April.",
    "in der ersten Maiwoche.": "In the first week of May.",
    "nächste Woche bin ich im Urlaub.": "I am on vacation next week.",
    "das Zimmer kostet hundert fünfundvierzig Mark.": "The room costs 145 marks.",
    # Words that depend on their context, and words that no lexicon lists
    "der Termin passt mir gut.": "The date suits me well.",
    "am Montag geht es bei mir nicht.": "It doesn't work for me on Monday.",
    "es geht um die Reise.": "It is about the trip.",
    "mein Name ist Quirnbach.": "My name is Quirnbach.",
    "ich brauche eine Taxiadresse.": "I need a taxi address.",
}


def test_there_are_forty_pairs_and_only_their_prosody_differs():
    assert len(PAIRS) >= 40
    for (one, one_english), (other, other_english) in PAIRS:
        assert re.sub(r"[*.,?]", "", one) == re.sub(r"[*.,?]", "", other)
        assert one_english != other_english


@pytest.mark.parametrize(("german", "english"), [*READINGS, *INTARC.items(), *CONSTRUCTIONS.items()])
def test_deep_transfer_gives_the_english(translated, german, english):
    turn = translated(german)
    assert (turn.translation, turn.segments[0].translation.engine) == (english, "deep")


@pytest.mark.parametrize(
    "german", ["ja, zur Not geht's auch am Samstag.", "ja, zur Not. geht's auch am Samstag?"]
)
def test_the_turn_reads_the_same_however_its_clauses_are_grouped(translated, german):
    assert translated(german, split=True).translation == translated(german).translation


def test_the_act_tells_a_free_slot_from_an_appointment(translated):
    words = "am Montag hätte ich einen Termin."
    assert translated(words, "suggest").translation == "I would have a slot on Monday."
    assert translated(words, "exclude").translation == "I would have an appointment on Monday."


def test_transfer_follows_the_semantics_in_the_turn_and_not_the_accents(interpreted):
    turn = interpreted("wir brauchen noch ein *Zimmer.")
    turn.segments[0].semantics = interpreted("wir brauchen *noch ein Zimmer.").segments[0].semantics
    assert run_stage("transfer", turn, Attachments()).translation == "We need another room."
