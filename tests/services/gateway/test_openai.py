"""The routes under /v1/audio, through OpenAI's own client."""

import io
from importlib.util import find_spec

import openai
import pytest
import srt
import webvtt
from redis import Redis

import tonfall
from processes import DEMO, eventually, redis_server, serving, up
from tonfall._server.queue import layout

# The client marks its translations as deprecated.
pytestmark = pytest.mark.filterwarnings("ignore:deprecated:DeprecationWarning")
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
    assert ask(audio.transcriptions, timestamp_granularities=["word"], **options).segments is None
    early = ask(audio.transcriptions, extra_body={**WORDS, "stop_after": "prosody"}, **options)
    assert [(one.text, one.mood) for one in early.segments] == [
        (" Ja, zur Not.", "statement"),
        (" Geht's auch am Samstag?", "question"),
    ]


def test_a_stream_ends_with_the_whole_text(audio):
    events = list(ask(audio.transcriptions, stream=True))
    assert (events[0].delta, events[-1].type, events[-1].text) == (GERMAN, "transcript.text.done", GERMAN)


def test_a_lattice_takes_the_recognisers_place(gateway):
    files = {"file": SOUND.read_bytes(), "lattice": SOUND.with_suffix(".slf").read_bytes()}
    response = gateway.http.post(
        "/v1/audio/translations", files=files, headers={"Authorization": f"Bearer {KEY}"}
    )
    assert response.json() == {"text": ENGLISH}


def test_english_is_its_own_translation(audio):
    heard = ask(audio.transcriptions, language="en", extra_body=None).text
    assert ask(audio.translations, extra_body={"language": "english"}).text == heard != ""


@pytest.mark.skipif(not find_spec("faster_whisper"), reason="needs the `whisper` extra")
def test_german_sound_alone_is_recognised(audio):
    assert (
        "müssen wir noch" in ask(audio.transcriptions, file=DEMO / "termin-still.flac", extra_body=None).text
    )


@pytest.mark.parametrize(
    ("options", "code", "cause"),
    [
        ({"file": ("notes.wav", b"no sound")}, "bad_audio", "notes.wav"),
        ({"language": "fr"}, "bad_option", "language: "),
        ({"response_format": "diarized_json"}, "bad_option", "use json, text"),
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
