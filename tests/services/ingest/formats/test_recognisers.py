"""What recognisers' JSON has in common, and each one's own ways. All documents are synthetic."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lattice_files import as_bytes, codes, read, read_all, said, timed, written
from tonfall import TonfallError, analyse
from tonfall.turn import Options
from tonfall_ingest import formats
from tonfall_ingest.formats.written_words import as_written
from tonfall_ingest.graph.transcript import Entry
from tonfall_ingest.lattice import Source

TEXT = 'Die E-Mail kam z. B. um 14.30 Uhr: "C++" stieg um 4,5 %!'
PIECES = re.findall(r" ?(?:\.30|\w+|\+\+|\S)", TEXT)  # " E", "-", "Mail"; " 14", ".30"
BARE = re.findall(r"\w+", TEXT)
MARKED = re.findall(r'[^\s":!]+|\s|.', TEXT)


def spans(labels):
    return [(label, place / 4, (place + 1) / 4) for place, label in enumerate(labels)]


def words(labels, word="word", start="start", end="end", unit=1, **more):
    return [{word: label, start: a * unit, end: b * unit, **more} for label, a, b in spans(labels)]


def lines(*messages):
    return "\n".join(map(json.dumps, messages))


def speechmatics(content, start, side=None, channel=None, **best):
    result = {"type": "punctuation" if side else "word", "start_time": start, "end_time": start + 0.25}
    return result | {"attaches_to": side, "channel": channel, "alternatives": [{"content": content, **best}]}


def rev(label, start=None, end=None):
    spoken = re.search(r"[\w%]", label)
    return (
        {"type": "text", "value": label, "ts": start, "end_ts": end}
        if spoken
        else {"type": "punct", "value": label}
    )


WRITTEN = {
    "whisper": {"segments": [{"text": f" {TEXT}", "words": words(PIECES)}]},
    "whisper, stripped": {"segments": [{"text": TEXT, "words": words([piece.strip() for piece in PIECES])}]},
    "whisper, words alone": words(PIECES),
    "transformers": {
        "chunks": [{"text": f" {label}", "timestamp": [a, b]} for label, a, b in spans(TEXT.split())]
    },
    "openai": {"text": TEXT, "words": words(BARE)},
    "whisper.cpp": {
        "transcription": [
            {"text": label, "offsets": {"from": 1000 * a, "to": 1000 * b}} for label, a, b in spans(PIECES)
        ]
    },
    "parakeet-mlx": {"sentences": [{"text": TEXT, "start": 0, "tokens": words(PIECES, "text")}]},
    "sherpa-onnx": {"text": TEXT, "tokens": PIECES, "timestamps": [a for _, a, _ in spans(PIECES)]},
    "nemo": {"text": TEXT, "timestamp": {"word": words(TEXT.split())}},
    "azure": {
        "NBest": [
            {
                "Display": TEXT,
                "Words": [
                    {"Word": label.lower(), "Offset": a * 1e7, "Duration": 2.5e6}
                    for label, a, _ in spans(BARE)
                ],
            }
        ]
    },
    "assemblyai": {"end_of_turn": True, "transcript": TEXT, "words": words(BARE, "text", unit=1000)},
    "deepgram": {"channel": {"alternatives": [{"transcript": TEXT, "words": words(BARE)}]}},
    "elevenlabs": {"words": words(TEXT.split(), "text", type="word")},
    "gladia": {"full_transcript": TEXT, "utterances": [{"text": TEXT, "words": words(PIECES)}]},
    "google": {"alternatives": [{"transcript": TEXT, "words": words(BARE, "word", "startTime", "endTime")}]},
    "rev": {"monologues": [{"elements": [rev(*span) for span in spans(MARKED)]}]},
    "watson": {
        "results": [{"final": True, "alternatives": [{"transcript": TEXT, "timestamps": spans(BARE)}]}]
    },
    "tsv": f"start\tend\ttext\n0\t5000\t{TEXT}\n",
    "csv": 'start,end,text\n0,5000," {}"\n'.format(TEXT.replace('"', '""')),
    "older csv": 'start,end,text\n0,5000," {}"\n'.format(TEXT.replace('"', '\\"')),
    "stm": f"call 1 Anna 0.0 5.0 {TEXT}\n",
}


@pytest.mark.parametrize("name", WRITTEN)
def test_a_recognisers_own_text_comes_back(name):
    turn = read(WRITTEN[name])
    assert (written(turn), turn.marks) == (TEXT, "keep")
    assert {"E-Mail", "14.30", "4,5"} < {word.word for word in turn.words}
    assert None not in {word.end for word in turn.words}


def test_the_kept_text_is_the_files():
    assert analyse(lattice=as_bytes(WRITTEN["openai"]), stop_after="prosody").text == TEXT


def test_a_joined_word_lasts_as_long_as_its_letters():
    turn = read({"segments": [{"words": words([" Die", " E", "-Mail", ",", " 14", ".30", "?"])}]})
    assert timed(turn) == [("die", 0, 0.25), ("E-Mail", 0.25, 0.75), ("14.30", 1, 1.5)]


def test_a_script_without_spaces_keeps_its_words_apart():
    assert len(read({"segments": [{"words": words([" OK", "今日", "は"])}]}).words) == 3


def test_listed_words_stay_where_the_text_has_digits_and_get_its_mark():
    listed = [Entry(label) for label in ["am", "dritten", "mai", "um", "zehn"]]
    assert [e.label for e in as_written(listed, "Am 3. Mai, um 10?")] == [
        "Am",
        "dritten",
        "Mai,",
        "um",
        "zehn?",
    ]


@settings(derandomize=True, deadline=None)
@given(
    *[st.lists(st.sampled_from(["a", "ab", "b", "B.", "a-b", ",", "%", "7"]), min_size=1, max_size=40)] * 2
)
def test_no_text_makes_a_listed_word_lose_its_letters(labels, text):
    def letters(entries):
        return re.sub(r"\W", "", "".join(e.label for e in entries if e.start is not None)).lower()

    listed = [Entry(*span) for span in spans(labels)]
    assert letters(as_written(listed, " ".join(text))) == letters(listed)


def deepgram(labels, final, channel=0):
    alternatives = [{"words": words(labels)}]
    return {"is_final": final, "channel_index": [channel, 2], "channel": {"alternatives": alternatives}}


def assemblyai(order, text, final, **more):
    listed = [
        word | {"start": word["start"] + 1000 * order, "end": word["end"] + 1000 * order}
        for word in words(text.split(), "text", unit=1000)
    ]
    return {"type": "Turn", "turn_order": order, "end_of_turn": final, "words": listed, **more}


def test_a_formatted_turn_replaces_the_bare_one_even_if_it_comes_late():
    turn = read(
        lines(
            assemblyai(0, "ja ja", True),
            assemblyai(1, "ja", False),
            assemblyai(0, "Ja, ja.", True),
            assemblyai(1, "Ja, gut.", True),
        )
    )
    assert (written(turn), codes(turn)) == ("Ja, ja. Ja, gut.", [])


def test_a_streams_speakers_can_be_revised():
    revision = {"type": "SpeakerRevision", "revisions": [{"turn_order": 1, "speaker_label": "B"}]}
    turns = [assemblyai(order, text, True, speaker_label="A") for order, text in enumerate(["ja", "nein"])]
    assert said(read_all(lines(*turns, revision))) == [("A", "ja"), ("B", "nein")]


@pytest.mark.parametrize(
    "messages",
    [
        [deepgram(["ja"], False), deepgram(["ja", "gut"], False)],
        [{"partial": "ja"}, {"partial": "ja gut"}],
        [{"text": "ja"}, {"partial": "gut"}],
        [{"Text": "ja", "Offset": 0, "Duration": 2e6}, {"Text": "ja gut", "Offset": 0, "Duration": 5e6}],
        [{"message_type": "PartialTranscript", "text": text} for text in ("ja", "ja gut")],
        [
            {
                "results": [
                    {"alternatives": [{"transcript": text}], "stability": 0.1} for text in ("ja", " gut")
                ]
            }
        ],
        [
            {"text": text, "tokens": [], "timestamps": [], "segment": 0, "is_final": False}
            for text in ("ja", "ja gut")
        ],
    ],
    ids=["deepgram", "vosk", "vosk after a result", "azure", "assemblyai", "google", "sherpa-onnx"],
)
def test_a_stream_that_breaks_off_keeps_its_last_words_once(messages):
    turn = read(lines(*messages))
    assert (written(turn), "stream_unfinished" in codes(turn)) == ("ja gut", True)


def test_each_channel_of_a_stream_has_its_own_interim_result():
    messages = [
        deepgram(["no"], False, 1),
        deepgram(["ja"], True),
        deepgram(["ja"], True),
        deepgram(["nein"], True, 1),
    ]
    assert said(read_all(messages)) == [("0", "ja"), ("1", "nein")]


def test_flux_words_without_times_share_their_turns_window():
    def info(event, index, start, text):
        window = {"audio_window_start": start, "audio_window_end": start + 2}
        listed = [{"word": label} for label in text.split()]
        return {"type": "TurnInfo", "event": event, "turn_index": index, "words": listed, **window}

    turn = read(
        lines(info("Update", 0, 0, "ja"), info("EndOfTurn", 0, 0, "ja ja"), info("EndOfTurn", 1, 3, "so so"))
    )
    assert timed(turn) == [("ja", 0, 1), ("ja", 1, 2), ("so", 3, 4), ("so", 4, 5)]


def test_openais_streamed_segments_are_not_read_again_from_its_last_event():
    segment = {"type": "transcript.text.segment", "text": "ja gut", "start": 0, "end": 1, "speaker": "A"}
    delta, done = (
        {"type": "transcript.text.delta", "delta": "ja"},
        {"type": "transcript.text.done", "text": "ja gut"},
    )
    assert said([read(lines(delta, segment, done)), read(lines(delta, done))]) == [
        ("A", "ja gut"),
        (None, "ja gut"),
    ]


def aws(content, start, **more):
    item = {"content": content, "start_time": start, "end_time": start + 0.5, "type": "pronunciation"}
    return item | more


def gladia(text, start, **more):
    return {"text": text, "start": start, "end": start + 0.5, **more}


ONE_EACH = {
    "rev": {
        "monologues": [
            {"speaker": 0, "speaker_info": {"display_name": "Anna"}, "elements": [rev("ja", 0, 1)]},
            {"speaker": 1, "speaker_info": {"display_name": "Ben"}, "elements": [rev("nein", 1, 2)]},
        ]
    },
    "speechmatics": {
        "results": [speechmatics("ja", 0, speaker="Anna"), speechmatics("nein", 1, speaker="Ben")]
    },
    "speechmatics' channels": {
        "results": [speechmatics("nein", 1, channel="Ben"), speechmatics("ja", 0, channel="Anna")]
    },
    "aws stream": {
        "is_partial": False,
        "alternatives": [
            {
                "items": [
                    aws("ja", 0, speaker="Anna"),
                    {"type": "speaker-change"},
                    aws("nein", 1, speaker="Ben"),
                ]
            }
        ],
    },
    "aws call analytics": [
        {
            "UtteranceEvent": {
                "IsPartial": False,
                "ParticipantRole": role,
                "Items": [{"Content": word, "BeginOffsetMillis": start, "EndOffsetMillis": start + 500}],
            }
        }
        for role, word, start in (("Anna", "ja", 0), ("Ben", "nein", 1000))
    ],
    "gladia": {
        "full_transcript": "",
        "utterances": [gladia("ja", 0, speaker="Anna"), gladia("nein", 1, speaker="Ben")],
    },
    "elevenlabs in camel case": {
        "words": [
            {"text": "ja", "type": "word", "speakerId": "Anna"},
            {"text": "nein", "type": "word", "speakerId": "Ben"},
        ]
    },
    "watson job": {
        "results": [
            {
                "results": [{"final": True, "alternatives": [{"timestamps": spans(["ja", "nein"])}]}],
                "speaker_labels": [
                    {"from": 0, "speaker": "Anna"},
                    {"from": 0.25, "speaker": "Anna"},
                    {"from": 0.25, "speaker": "Ben"},
                ],
            }
        ]
    },
    "words beside segments": {
        "words": words(["ja", "nein"]),
        "segments": [gladia("ja", 0, speaker="Anna"), gladia("nein", 0.25, speaker="Ben")],
    },
    "insanely-fast-whisper": {
        "chunks": [{"text": " ja nein", "timestamp": [0, 2]}],
        "speakers": [
            {"speaker": "Anna", "text": " ja", "timestamp": [0, 1]},
            {"speaker": "Ben", "text": " nein", "timestamp": [1, 2]},
        ],
    },
    "stm": "call 1 Ben 1.0 2.0 nein\ncall 1 Anna 0.0 1.5 ja\n",
    "table": "Interview\nspeaker;start;end;text\nAnna;0,0;0,5;ja\n;;;\nBen;0:01;0:02;nein\n",
}


@pytest.mark.parametrize("name", ONE_EACH)
def test_speakers_keep_their_names(name):
    assert said(read_all(ONE_EACH[name])) == [("Anna", "ja"), ("Ben", "nein")]


def test_two_speakers_on_one_of_two_channels_stay_apart():
    utterances = [gladia("ja", 0, channel=0, speaker=0), gladia("so", 1, channel=1, speaker=0)]
    document = {"full_transcript": "", "utterances": [*utterances, gladia("nein", 2, channel=1, speaker=1)]}
    assert said(read_all(document)) == [("0", "ja"), ("1/0", "so"), ("1/1", "nein")]


def test_elevenlabs_has_a_transcript_for_each_channel():
    parts = [
        {"channel_index": 1 - n, "words": words([word], "text", type="word")}
        for n, word in enumerate(["so", "ja"])
    ]
    assert said(read_all({"transcripts": parts})) == [("0", "ja"), ("1", "so")]


def test_gladias_last_message_does_not_repeat_the_live_ones():
    live = {"type": "transcript", "data": {"is_final": True, "utterance": gladia("ja", 0)}}
    whole = {"transcription": {"full_transcript": "ja", "utterances": [gladia("ja", 0)]}}
    assert written(read(lines(live, {"type": "post_final_transcript", "data": whole}))) == "ja"


def test_speechmatics_marks_attach_to_their_side_and_an_entity_counts_once():
    entity = speechmatics("3. Mai", 2) | {"type": "entity", "spoken_form": [speechmatics("dritten", 2)]}
    entity["written_form"] = [speechmatics("3.", 2), speechmatics("Mai", 2.25)]
    results = [speechmatics("„", 0, "next"), speechmatics("Hin", 0), speechmatics("/", 0.25, "both")]
    results += [speechmatics("Rück", 0.5), speechmatics("“", 1, "previous"), speechmatics("am", 1), entity]
    later = {"message": "AddTranscript", "results": [speechmatics("?", 3, "previous", speaker="S2")]}
    turn = read(lines({"message": "AddTranscript", "results": results}, later))
    assert (written(turn), timed(turn)[-1]) == ("„Hin/Rück“ am 3. Mai?", ("Mai", 2.25, 2.5))


def test_each_speaker_has_the_language_that_the_file_gives_their_words():
    items = [aws("okay", 0, speaker_label="a", language_code="en-US"), aws("okay", 1, speaker_label="b")]
    document = {"results": {"language_codes": [{"language_code": "de-DE"}], "items": items}}
    source = Source("", json.dumps(document), "de", Options())
    assert [lattice.language for lattice in formats.read(source)] == ["en", "de"]


def test_audio_events_are_notes_whatever_they_are_called():
    listed = words(["Nun", "(Möwe schreit)", "gut."], "text", type="word", speaker_id="A")
    listed[1] |= {"type": "audio_event", "speaker_id": "B"}
    elements = [rev(*span) for span in spans(["Nun", " ", "gut", " ", "<affirmative>", "."])]
    turns = [read({"words": listed}), read({"monologues": [{"elements": elements}]})]
    assert [(written(turn), [note.text for note in turn.notes]) for turn in turns] == [
        ("Nun gut.", ["(Möwe schreit)"]),
        ("Nun gut.", ["<affirmative>"]),
    ]


@pytest.mark.parametrize(
    "frame",
    [
        "// a call\n{}\n{}\n",
        "```json\n[{},\n{}]\n```",
        "event: result\ndata: {}\n\ndata: {}\n\ndata: [DONE]\n",
    ],
    ids=["comment", "fence", "server-sent events"],
)
def test_the_lines_round_a_streams_messages_are_no_words(frame):
    messages = [json.dumps(deepgram(["ja"], final)) for final in (False, True)]
    assert written(read(frame.format(*messages))) == "ja"
    with pytest.raises(TonfallError, match="line 1: not valid JSON"):
        read("connected to the server\n" + "\n".join(messages))


def test_facts_about_a_recording_are_no_unread_times():
    facts = {"started_at": "2024-05-01T10:00:00", "word_timestamps": False}
    assert (
        written(read({"text": "ja", **facts})) == written(read({"words": words(["ja"]), "offset": 7})) == "ja"
    )


def test_watsons_hesitation_is_a_hesitation():
    best = {"transcript": "%HESITATION ja ", "timestamps": spans(["%HESITATION", "ja"])}
    assert written(read({"result_index": 0, "results": [{"alternatives": [best]}]})) == "<hesitation> ja"


def test_a_nemo_manifest_has_an_utterance_a_line_and_its_reference_is_not_read():
    first = {"audio_filepath": "C:\\calls\\a.wav", "text": "falsch", "pred_text_ctc": "ja"}
    second = {"audio_filepath": "b.flac", "offset": 10, "pred_text": "so", "word": words(["so"])}
    assert [(turn.reference, timed(turn)) for turn in read_all(lines(first, second))] == [
        ("a", [("ja", None, None)]),
        ("b", [("so", 10, 10.25)]),
    ]


def test_older_nemo_counts_in_frames():
    line = {"pred_text": "ja", "timestamps_word": [{"word": "ja", "start_offset": 10, "end_offset": 20}]}
    assert (timed(read(line)), codes(read(line))) == ([("ja", 0.8, 1.6)], ["frame_length_guessed"])
    assert timed(read(line | {"duration": 1})) == [("ja", 0.4, 0.8)]
    assert timed(read(line, frame_length=0.01)) == [("ja", 0.1, 0.2)]


def test_sherpas_times_count_from_their_segment_and_a_long_gap_is_a_pause():
    result = {"text": "guten tag", "tokens": ["gu@@", "ten", "tag"], "timestamps": "[0.0, 0.2, 2.0]"}
    turn = read(result | {"segment": 3, "start_time": 10, "is_final": True})
    assert timed(turn) == [("guten", 10, 10.5), ("Tag", 12, 12.3)]


def test_googles_batch_gives_each_file_and_says_where_a_transcript_went():
    transcript = {"results": [{"alternatives": [{"transcript": "ja"}]}]}
    files = {f"gs://SECRET/{name}.wav": {"transcript": transcript} for name in "ab"}
    assert [turn.reference for turn in read_all({"response": {"results": files}})] == ["a", "b"]
    with pytest.raises(TonfallError, match=r"`results\.\*` has no transcript.*Cloud Storage"):
        read({"results": {"gs://SECRET/a.wav": {"cloudStorageResult": {"uri": "gs://SECRET/a.json"}}}})


@pytest.mark.parametrize(
    ("document", "code", "advice"),
    [
        (
            {"segments": [{"text": "ja gut", "start": 0, "end": 1, "words": None}]},
            "times_estimated",
            "granularities",
        ),
        (
            {"chunks": [{"text": "ja gut", "timestamp": [0, 1]}]},
            "times_estimated",
            'return_timestamps="word"',
        ),
        (
            {"transcription": [{"text": "ja gut", "offsets": {"from": 0, "to": 900}}]},
            "times_estimated",
            "json-full",
        ),
        ("start\tend\ttext\n0\t900\tja gut\n", "times_estimated", "word_timestamps"),
        (
            {"results": [{"alternatives": [{"transcript": "ja"}]}]},
            "times_missing",
            "enable_word_time_offsets",
        ),
        (
            {"results": [{"final": True, "alternatives": [{"transcript": "ja"}]}]},
            "times_missing",
            "timestamps=true",
        ),
        ([{"partial": "j"}, {"text": "ja"}], "times_missing", "SetWords"),
        ({"pred_text": "ja"}, "times_missing", "timestamps=True"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_the_warning_says_how_to_ask_for_word_times(document, code, advice):
    [warning] = read(document).warnings
    assert (warning.code, advice in warning.message) == (code, True)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (
            {"prediction": [{"transcription": "ja"}], "https://SECRET": 1},
            "with `prediction` is not of a known",
        ),
        ({"text": "ja", "tokens": [{"text": "ja", "start_ms": 0}]}, "`text`, `tokens` has a list that would"),
        (
            {"words": [{"word": "ja", "begin": 0, "until": 1}]},
            r"at `words\[0\]` with `word`, `begin`.* has times",
        ),
        ([{"text": "ja", "startMs": 0, "endMs": 300}], "has times that would be left unread"),
        ({"segments": [{"speaker": "A", "start": 0, "end": 1}]}, "has no `text` and no `words`"),
        ({"words": words(["ja", "gut"], unit=1000)}, "words that last 250 s"),
        ({"alternatives": [{"words": words(["ja"])}]}, "has times that would be left unread"),
        ([deepgram(["ja"], True), {"segments": [{"text": "gut"}]}], "not shaped like the rest"),
        ([{"text": "ja"}, {"phrases": [{"said": "gut"}]}], "not shaped like the rest"),
        ({"text": "ja", "tokens": ["j", "a"], "timestamps": [0]}, "one for each token"),
    ],
    ids=range(10),
)
def test_an_unknown_shape_is_refused_by_its_fields_and_never_half_read(document, message):
    with pytest.raises(TonfallError, match=message) as refusal:
        read(document)
    assert "SECRET" not in refusal.value.message
