"""The routes under /v1/audio, through OpenAI's own client."""

import io
from importlib.util import find_spec
from itertools import groupby

import av
import numpy as np
import openai
import pytest
import soundfile
import srt
import webvtt
from openai.types.audio import TranscriptionDiarized
from redis import Redis

import tonfall
from processes import DEMO, eventually, redis_server, serving, up, without
from tonfall._server.queue import layout
from tonfall_gateway.openai.prompt import prompt_terms

# The client marks its translations as deprecated.
pytestmark = pytest.mark.filterwarnings("ignore:deprecated:DeprecationWarning")
needs_whisper = pytest.mark.skipif(not find_spec("faster_whisper"), reason="needs the `whisper` extra")
KEY = "correct horse battery"
SOUND = DEMO / "samstag-question.flac"
WORDS = {"text": "ja, zur Not. geht's auch am Samstag", "marks": "redo"}
GERMAN = "Ja, zur Not. Geht's auch am Samstag?"
ENGLISH = "Yes, if necessary. Is Saturday also possible?"


@pytest.fixture(scope="module")
def gateway():
    """Its own wait is so short that /v1/turns would always answer 202."""
    with up(api_key=KEY, wait_seconds=0.001, recogniser_model="openai/whisper-tiny") as process:
        yield process


def client_of(process, key=KEY, **options):
    http = openai.DefaultHttpxClient(trust_env=False)
    return openai.OpenAI(
        base_url=f"{process.address}/v1", api_key=key, max_retries=0, http_client=http, **options
    )


@pytest.fixture
def audio(gateway):
    with client_of(gateway) as client:
        yield client.audio


def ask(route, **options):
    return route.create(**{"model": "whisper-1", "file": SOUND, "extra_body": WORDS, **options})


def test_the_language_of_given_words_is_found(audio):
    words = {"text": "i think the station is closed on saturday"}
    text = ask(audio.transcriptions, extra_body=words).text
    assert text.startswith("I think the station is closed on Saturday")  # with English capitals


@pytest.mark.parametrize(("name", "expected"), [("transcriptions", GERMAN), ("translations", ENGLISH)])
def test_each_format_holds_the_words(audio, name, expected):
    route = getattr(audio, name)
    assert ask(route, prompt="Termine", temperature=0.2).text == expected
    assert ask(route, response_format="text") == expected + "\n"
    cues = list(srt.parse(ask(route, response_format="srt")))
    assert (" ".join(cue.content for cue in cues), len(cues)) == (expected, 2)
    captions = webvtt.from_buffer(io.StringIO(ask(route, response_format="vtt")))
    assert [caption.text for caption in captions] == [cue.content for cue in cues]
    reply = ask(route, response_format="verbose_json")
    type(reply).model_validate(reply.to_dict())  # the client itself does not check
    assert "".join(segment.text for segment in reply.segments).strip() == reply.text == expected
    assert (reply.language, reply.duration) == (
        "german" if expected == GERMAN else "english",
        pytest.approx(4.15, abs=0.01),
    )


def test_verbose_json_has_the_turns_prosody_and_the_turn_can_be_fetched(audio, gateway):
    options = {"response_format": "verbose_json", "language": "de-AT"}
    reply = ask(audio.transcriptions, timestamp_granularities=["word", "segment"], **options)
    with tonfall.Client(gateway.address, api_key=KEY) as client:
        turn = client.get_turn(reply.turn)
    assert [(w.word, w.start, w.end, w.accent, w.boundary, w.mood["question"]) for w in reply.words] == [
        (w.normal, w.start, w.end, w.accent, w.boundary, w.mood.question) for w in turn.words
    ]
    last = reply.segments[-1]
    assert (last.mood, last.act, last.accented[-1]) == ("question", turn.segments[-1].act, "Samstag")
    assert last.act_class == turn.segments[-1].act_class is not None
    assert ask(audio.transcriptions, timestamp_granularities=["word"], **options).segments is None
    early = ask(audio.transcriptions, extra_body={**WORDS, "stop_after": "prosody"}, **options)
    assert [(one.text, one.mood) for one in early.segments] == [
        (" Ja, zur Not.", "statement"),
        (" Geht's auch am Samstag?", "question"),
    ]


def test_a_stream_ends_with_the_whole_text(audio):
    events = list(ask(audio.transcriptions, stream=True))
    assert (events[0].delta, events[-1].type, events[-1].text) == (GERMAN, "transcript.text.done", GERMAN)


def test_every_format_is_streamed_and_the_last_event_has_the_whole_reply(audio):
    delta, done = ask(audio.transcriptions, stream=True, response_format="verbose_json")
    assert (delta.delta, done.type, done.text) == (GERMAN, "transcript.text.done", GERMAN)
    assert [segment["mood"] for segment in done.segments][-1] == "question"
    *_, done = ask(audio.transcriptions, stream=True, response_format="srt")
    assert " ".join(cue.content for cue in srt.parse(done.text)) == GERMAN


def test_the_models_can_be_listed_and_retrieved(gateway):
    with client_of(gateway) as client:
        models = list(client.models.list())
        assert [model.id for model in models] == ["whisper-1", "pocketsphinx", "whisper"]
        assert client.models.retrieve("whisper-1") == type(models[0]).model_validate(models[0].to_dict())
        with pytest.raises(openai.NotFoundError, match="use whisper-1"):
            client.models.retrieve("tts-1")


def test_diarized_json_has_the_speakers_that_the_words_name(gateway):
    words = "WEBVTT\n\n00:00.000 --> 00:01.900\n<v Anna>ja zur Not\n\n"
    words += "00:01.900 --> 00:04.100\n<v Ben>geht's auch am Samstag\n"
    # The client sends one file only, so this request is made by hand and read by the client's class.
    files = {"file": SOUND.read_bytes(), "lattice": ("call.vtt", words)}
    headers = {"Authorization": f"Bearer {KEY}"}
    fields = {"response_format": "diarized_json", "language": "de"}
    response = gateway.http.post("/v1/audio/transcriptions", data=fields, files=files, headers=headers)
    reply = TranscriptionDiarized.model_validate(response.json())
    assert (reply.segments[0].speaker, reply.segments[-1].speaker) == ("Anna", "Ben")
    assert reply.segments[-1].text.startswith(" Geht's auch am Samstag")
    turns = gateway.http.get(f"/v1/dialogues/{reply.dialogue}", headers=headers).json()["turns"]
    assert [turn["speaker"] for turn in turns] == ["Anna", "Ben"]


def test_diarized_json_says_where_it_cannot_tell_speakers_apart(audio):
    reply = ask(audio.transcriptions, response_format="diarized_json", chunking_strategy="auto")
    TranscriptionDiarized.model_validate(reply.to_dict())
    assert ({segment.speaker for segment in reply.segments}, reply.text) == ({"A"}, GERMAN)
    assert [warning["code"] for warning in reply.warnings] == ["one_speaker"]
    _, *segments, done = ask(audio.transcriptions, response_format="diarized_json", stream=True)
    assert [(one.type, one.text) for one in segments] == [(one.type, one.text) for one in reply.segments]
    assert done.text == GERMAN
    with pytest.raises(openai.BadRequestError, match="for transcriptions only"):
        ask(audio.translations, response_format="diarized_json")


def test_diarized_json_keeps_the_channels_of_a_call_apart(audio):
    first, second = (soundfile.read(DEMO / f"{name}.flac") for name in ("termin-still", "samstag-question"))
    left = np.concatenate([first[0], np.zeros(first[1] + len(second[0]))])
    right = np.concatenate([np.zeros(first[1] + len(first[0])), second[0]])
    soundfile.write(call := io.BytesIO(), np.stack([left, right], 1), first[1], format="WAV")
    options = {"language": "en", "model": "pocketsphinx", "extra_body": None}
    reply = ask(
        audio.transcriptions, file=("call.wav", call.getvalue()), response_format="diarized_json", **options
    )
    speakers = [speaker for speaker, _ in groupby(segment.speaker for segment in reply.segments)]
    assert (len(speakers), reply.duration) == (2, pytest.approx(len(left) / first[1], abs=0.6))


@pytest.mark.parametrize("suffix", ["mpeg", "mpga"])
def test_a_file_in_a_format_of_openais_list_is_read(audio, suffix):
    kind, codec = {"mpeg": ("mpeg", "mp2"), "mpga": ("mp3", "mp3")}[suffix]
    with av.open(file := io.BytesIO(), "w", kind) as output, av.open(SOUND) as source:
        stream = output.add_stream(codec, 16_000, layout="mono")
        for frame in [*source.decode(audio=0), None]:
            output.mux(stream.encode(frame))
    assert ask(audio.transcriptions, file=(f"call.{suffix}", file.getvalue())).text == GERMAN


@needs_whisper
def test_a_prompt_gives_its_names_their_spelling(audio):
    options = {"file": DEMO / "termin-still.flac", "language": "de", "extra_body": None}
    for hint in ({"prompt": "Es geht um die App ausMachen."}, {"keywords": ["ausMachen"]}):
        assert "ausMachen" in ask(audio.transcriptions, **hint, **options).text
    assert ask(audio.transcriptions, prompt="SamsTag").text == GERMAN  # given words stay


@pytest.mark.parametrize(
    ("prompt", "terms"),
    [
        ("Tonfall, kubectl, Anna Lang", ["Tonfall", "kubectl", "Anna Lang"]),
        ("Names: Aimee, Ngozi, St Ives.", ["Aimee", "Ngozi", "St Ives"]),
        ("Kowalczyk", ["Kowalczyk"]),
        ("Well, I think Anna Lang ships iOS apps. NASA agrees.", ["Anna", "Lang", "iOS", "NASA"]),
        ("Umm, so, like, okay.", []),
        ("and then we went to see Ben, who", ["Ben"]),
        ("and then we", []),
        ("x" * 500, []),
        (" ,. ", []),
    ],
)
def test_a_prompts_terms_are_its_list_or_its_names(prompt, terms):
    assert prompt_terms(prompt) == terms


def heard_in_english(process, model):
    """The recogniser that ran, and the warnings' codes in the header."""
    with client_of(process) as client, tonfall.Client(process.address, api_key=KEY) as own:
        route = client.audio.transcriptions.with_raw_response
        headers = ask(route, model=model, language="en", extra_body=None).headers
        return own.get_turn(headers["X-Request-Id"]).recogniser, headers.get("X-Tonfall-Warnings", "")


@needs_whisper
@pytest.mark.parametrize(
    ("model", "recogniser"), [("whisper-1", "whisper"), ("pocketsphinx", "pocketsphinx")]
)
def test_english_gets_whisper_unless_pocketsphinx_is_named(gateway, model, recogniser):
    used, warnings = heard_in_english(gateway, model)
    assert (used, "whisper_missing" in warnings) == (recogniser, False)


@pytest.mark.parametrize("lack", ["is not installed", pytest.param("cannot load", marks=needs_whisper)])
def test_without_whisper_english_gets_pocketsphinx_and_a_warning(tmp_path, lack):
    path = without(tmp_path, "faster_whisper") if lack == "is not installed" else None
    with up(api_key=KEY, path=path, recogniser_model=tmp_path / "absent") as process:
        for _ in range(2):
            used, warnings = heard_in_english(process, "whisper-1")
            assert (used, "whisper_missing" in warnings) == ("pocketsphinx", True)
        assert process.log().count(f"Whisper {lack}") == 1


def test_a_lattice_takes_the_recognisers_place(gateway):
    files = {"file": SOUND.read_bytes(), "lattice": SOUND.with_suffix(".slf").read_bytes()}
    response = gateway.http.post(
        "/v1/audio/translations", files=files, headers={"Authorization": f"Bearer {KEY}"}
    )
    assert response.json() == {"text": ENGLISH}


def test_english_is_its_own_translation(audio):
    heard = ask(audio.transcriptions, language="en", extra_body=None).text
    assert ask(audio.translations, extra_body={"language": "english"}).text == heard != ""


@needs_whisper
def test_german_sound_alone_is_recognised(audio):
    assert (
        "müssen wir noch" in ask(audio.transcriptions, file=DEMO / "termin-still.flac", extra_body=None).text
    )


@pytest.mark.parametrize(
    ("options", "code", "cause"),
    [
        ({"file": ("notes.wav", b"no sound")}, "bad_audio", "notes.wav"),
        ({"language": "fr"}, "bad_option", "language: "),
        ({"response_format": "xml"}, "bad_option", "use json, text"),
        ({"timestamp_granularities": ["phone"]}, "bad_option", "use word, segment"),
        ({"model": "pocketsphinx", "extra_body": None}, "bad_option", "English only"),
    ],
)
def test_the_client_understands_a_refusal(audio, options, code, cause):
    with pytest.raises(openai.BadRequestError, match=cause) as raised:
        ask(audio.transcriptions, **options)
    assert (raised.value.code, raised.value.type) == (code, "invalid_request_error")


def test_both_clients_need_the_right_key(gateway):
    with client_of(gateway, "wrong") as client, pytest.raises(openai.AuthenticationError):
        ask(client.audio.transcriptions)
    with (
        tonfall.Client(gateway.address, api_key="wrong") as own,
        pytest.raises(tonfall.TonfallError) as raised,
    ):
        own.analyse(text="ja")
    assert raised.value.code == "unauthorised"


def test_a_turn_that_no_worker_takes_is_refused_and_removed():
    with (
        redis_server("embedded") as url,
        serving("gateway", redis_url=url, wait_seconds=0.5) as process,
        client_of(process) as client,
        Redis.from_url(url) as redis,
    ):
        with pytest.raises(openai.InternalServerError, match="no worker is running for ingest") as raised:
            ask(client.audio.transcriptions)
        assert raised.value.status_code == 503
        assert eventually(lambda: not redis.keys(layout.document("*")))
