"""STM, tables, ELAN files, and the levels and noises of aligners' output."""

import pytest

from lattice_files import codes, read, read_all, said, timed, written
from tonfall import TonfallError, analyse, export


def eaf(*tiers, header="", types=""):
    """Each tier is its attributes, and annotations: (start, end, label), or (the parent's id, label)."""
    slots, body = {}, ""
    for number, (attributes, *annotations) in enumerate(tiers):
        body += f"<TIER {attributes}>"
        for place, (*anchor, label) in enumerate(annotations):
            if len(anchor) == 2:
                slots |= {time: f'TIME_VALUE="{time}"' * isinstance(time, int) for time in anchor}
                kind, links = "ALIGNABLE", 'TIME_SLOT_REF1="t{}" TIME_SLOT_REF2="t{}"'.format(*anchor)
            else:
                kind, links = "REF", f'ANNOTATION_REF="{anchor[0]}"'
            body += f'<ANNOTATION><{kind}_ANNOTATION ANNOTATION_ID="a{number}{place}" {links}>'
            body += f"<ANNOTATION_VALUE>{label}</ANNOTATION_VALUE></{kind}_ANNOTATION></ANNOTATION>"
        body += "</TIER>"
    order = "".join(f'<TIME_SLOT TIME_SLOT_ID="t{name}" {value}/>' for name, value in slots.items())
    head = f"<HEADER>{header}</HEADER><TIME_ORDER>{order}</TIME_ORDER>"
    return f"<ANNOTATION_DOCUMENT>{head}{body}{types}</ANNOTATION_DOCUMENT>"


def test_elans_participants_are_the_speakers_and_other_tiers_are_left():
    turns = read_all(
        eaf(
            ('TIER_ID="A1" PARTICIPANT="Anna"', (0, 1000, "Kommst du &amp; er?"), (3000, 4000, "Gut.")),
            ('TIER_ID="A2" PARTICIPANT="Anna" LINGUISTIC_TYPE_REF="hands"', (0, 1000, "wave")),
            ('TIER_ID="B1" PARTICIPANT="Ben"', (1500, 2500, "Ja.")),
            ('TIER_ID="Ben gaze" PARTICIPANT="Ben"', (1500, 2500, "left")),
            ('TIER_ID="topic"', (0, 4000, "greeting")),
            types='<LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="hands" CONTROLLED_VOCABULARY_REF="x"/>',
        )
    )
    assert [(turn.speaker, turn.tier, written(turn)) for turn in turns] == [
        ("Anna", "A1", "Kommst du & er?"),
        ("Ben", "B1", "Ja."),
        ("Anna", "A1", "Gut."),
    ]


def test_elan_tiers_without_participants_are_speakers_only_if_they_take_turns():
    anna = ('TIER_ID="Anna"', (0, 1000, "ja"))
    assert said(read_all(eaf(anna, ('TIER_ID="Ben"', (900, 2000, "so"))))) == [("Anna", "ja"), ("Ben", "so")]
    both = eaf(anna, ('TIER_ID="Englisch"', (0, 1000, "yes")))
    with pytest.raises(TonfallError, match=r"not clear which tier.*'Anna', 'Englisch'"):
        read(both)
    assert written(read(both, tier="Englisch")) == "yes"
    assert len(read_all(both, tier="Anna, Englisch")) == 2


def test_an_elan_word_tier_gives_the_times_and_its_parent_the_marks():
    parent = ('TIER_ID="tx@A"', (0, 3000, "Ja, am Montag?"))
    child = ('TIER_ID="words@A" PARENT_REF="tx@A"', (0, 500, "ja"), (1000, "x", "am"), ("x", 3000, "montag"))
    turn = read(eaf(parent, child))
    assert (written(turn), turn.tier) == ("Ja, am Montag?", "words@A")
    assert [(word.start, word.end) for word in turn.words] == [(0, 0.5), (1, 1.5), (1.5, 3)]


def test_an_elan_tier_that_refers_to_another_has_its_times_from_the_sounds_origin():
    media = '<MEDIA_DESCRIPTOR MIME_TYPE="audio/x-wav" TIME_ORIGIN="2000"/>'
    tiers = [
        ('TIER_ID="ref"', (0, 1000, "001")),
        ('TIER_ID="tx" PARENT_REF="ref"', ("a00", "ja"), ("a00", "so")),
    ]
    assert timed(read(eaf(*tiers, header=media))) == [("ja", 2, 2.5), ("so", 2.5, 3)]


def test_tonfalls_own_elan_export_is_read_again():
    turn = analyse(lattice=b"f A 0.1 0.3 guten\nf A 0.5 0.4 Tag\n", stop_after="prosody", speaker="Anna")
    again = read(export(turn, "eaf"))
    assert (again.speaker, [(word.start, word.end) for word in again.words]) == (
        "Anna",
        [(0.1, 0.4), (0.5, 0.9)],
    )


GOOD = eaf(('TIER_ID="tx"', (0, 1000, "ja")))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + GOOD, "has no DOCTYPE"),
        ("\n" + GOOD[:-9], "line 2: not valid XML"),
        (GOOD.replace('REF2="t1000"', 'REF2="t7"'), "the time slot 't7' is not defined"),
        (GOOD.replace('VALUE="1000"', 'VALUE="soon"'), "a TIME_VALUE is 'soon'"),
        (eaf(('TIER_ID="tx"', ("a00", "ja"))), "'a00' refers to none that has times"),
        ("call 1 A 0.0 1.0 ja\ncall 1 A 3.0 2.0 so\n", "line 2: the segment starts at 3 s and ends before"),
        ("call 1 A 0.0 1.0 ja\ncall 1 A\n", "line 2: an STM line needs"),
        ("start\tend\ttext\n0\tsoon\tja\n", "line 2: the end is 'soon'"),
        ("start\tend\ttext\n", "the table has no words"),
        ('start,end,text\n0,900,"ja\n', "is a quotation mark missing"),
        ("start,end,word\n0,900,ja,so\n", "line 2: the row has 4 columns"),
        ("start\tend\ttext\n900\t2,200\tja\n", "line 2: the row starts at 900 and ends before, at 2.2"),
    ],
    ids=range(12),
)
def test_a_fault_is_refused_with_its_cause(content, message):
    with pytest.raises(TonfallError, match=message):
        read(content)


def test_an_stm_may_number_its_speakers_and_a_ctm_may_have_numbers_for_words():
    turn = read("call 1 2 0.5 1.5 ja so\n")
    assert (turn.speaker, turn.reference, timed(turn)) == ("2", "call", [("ja", 0.5, 1), ("so", 1, 1.5)])
    assert timed(read("call 1 0.5 1.5 2.5 0.9\n")) == [("2.5", 0.5, 2)]


@pytest.mark.parametrize("times", ["1000\t3000", "1\t3", "1.0\t3.0", "1000.0\t3000.0", "00:01\t0:00:03,0"])
def test_a_tables_unit_is_told_from_the_length_of_its_words(times):
    turn = read(f'start\tend\ttext\n{times}\t"ja so"\n')
    assert (timed(turn), written(turn)) == ([("ja", 1, 2), ("so", 2, 3)], '"ja so"')


def test_an_mlf_of_states_gives_words_with_their_phones():
    turn = read(
        '#!MLF!#\n"a.rec"\n0 1000000 s2 -1 z -2 7\n1000000 2000000 s3 -1\n2000000 3000000 s2 -1 i -2\n.\n'
    )
    [edge] = turn.graph.edges
    assert (edge.word, [(phone.phone, phone.end) for phone in edge.phones]) == ("7", [("z", 0.2), ("i", 0.3)])


def test_the_noises_of_a_partitur_are_no_words_and_its_hesitations_are():
    turn = read('LHD: Partitur 1.3\nLBD:\nORT: 0 <usb>\nORT: 1 <"ahm>\nORT: 2 <nib>\nORT: 3 so\n')
    assert [word.normal for word in turn.words] == ["<ähm>", "so"]


@pytest.mark.parametrize(
    "content",
    [
        "call 1 Anna 0.0 1.0 ja (laughter)\ncall 1 Ben 1.0 2.0 so\n",
        "call 1 0 0.5 ja NA lex Anna\ncall 1 0.5 0.5 (laughter) NA non-lex null\ncall 1 1 1 so 0.9 lex Ben\n",
        "start\tend\tspeaker\ttext\n0\t1000\tAnna\tja (laughter)\n1000\t2000\tBen\tso\n",
    ],
    ids=["stm", "ctm", "table"],
)
def test_a_column_of_speakers_gives_their_turns_or_one_turn_with_a_warning(content):
    turns, turn = read_all(content), read(content)
    assert (said(turns), len(turns[0].notes)) == ([("Anna", "ja"), ("Ben", "so")], 1)
    assert (written(turn), "several_speakers" in codes(turn)) == ("ja so", True)
