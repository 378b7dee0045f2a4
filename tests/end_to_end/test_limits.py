"""Input over a limit is refused with its cause, by a process that has little memory and processor time."""

import gzip
import resource
import subprocess
import sys

import pytest

import tonfall
from processes import environment
from tonfall._formats.request import Request

MANY, LONG = 400_000, 1_000_000 * "a"
# One process for all files, since starting takes longer than refusing.
PROGRAM = """
import sys, tonfall
for path in sys.argv[1:]:
    try:
        tonfall.analyse_dialogue(lattice=path, language="de", stop_after="ingest")
        print("read")
    except tonfall.TonfallError as error:
        print(error.code, error.message[:300], flush=True)
"""


def numbered(pattern, count=MANY):
    return "".join(pattern.replace("#", str(number)) for number in range(count))


def refusals(folder, files):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (600 << 20, 600 << 20))
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    for name, text in files.items():
        (folder / name).write_bytes(gzip.compress(text.encode(), 1))
    command = [sys.executable, "-c", PROGRAM, *files]
    one_thread = environment() | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, cwd=folder, env=one_thread, preexec_fn=cap, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr[-2000:]
    return dict(zip(files, done.stdout.splitlines(), strict=True))


def test_a_file_of_too_many_utterances_is_refused(tmp_path):
    files = {
        "speakers.json": '{"segments": [' + numbered('{"text": "a", "speaker": "#"},', 50_001)[:-1] + "]}",
        "turns.json": 60_000 * '{"schema": 1, "text": "a"}\n',
        "a.ctm": numbered("f# A 0 1 a\n", 2 * MANY),
        "a.mlf": "#!MLF!#\n" + numbered('"#.lab"\na\n.\n'),
        "a.slf": MANY * "N=2 L=1\nI=0\nI=1\nJ=0 S=0 E=1 W=a\n",
        "kaldi": numbered("u#\n0 1 a 0,0,1\n1\n\n"),
        "mesh": MANY * "numaligns 1\nalign 0 a 1\n",
        "sausage": numbered("u# [ a 1 ]\n"),
    }
    expected = {name: f"too_large {name} has more than 50,000 utterances; split it" for name in files}
    assert refusals(tmp_path, files) == expected


def test_a_recording_of_countless_channels_is_refused(tmp_path):
    assert (
        "more than 1,000 channels" in refusals(tmp_path, {"a.ctm": numbered("f c# 0 1 a\n", 40_000)})["a.ctm"]
    )


def test_json_of_countless_empty_segments_is_refused_before_it_is_parsed(tmp_path):
    files = {
        "segments": '{"segments": [' + 5_000_000 * '{"text":""},' + "{}]}",
        "numbers": '{"segments": [' + 17_000_000 * "0," + "0]}",
    }
    assert refusals(tmp_path, files) == {
        "segments": "too_large segments has more than 2,000,000 JSON objects and lists; split it",
        "numbers": "too_large numbers has more than 16,000,000 JSON values; split it",
    }


def test_a_long_word_or_name_is_refused_in_any_format(tmp_path):
    links = numbered("J=# S=0 E=1 a=-1\n", 5000)
    files = {
        "a.txt": f"ja {LONG}",
        "marks.txt": "ja" + 1_000_000 * "!",
        "a.ctm": f"f A 0 1 {LONG}",
        "name.ctm": f"{LONG} A 0 1 ja",
        "a.slf": f"N=2 L=5000\nI=0\nI=1 W={LONG}\n{links}",
        "a.srt": f"1\n00:00:00,000 --> 00:00:01,000\n{LONG}\n",
        "a.json": f'{{"text": "{LONG}"}}',
        "speaker.json": f'{{"segments": [{{"text": "ja", "speaker": "{LONG}"}}]}}',
    }
    found = refusals(tmp_path, files)
    assert {name: line for name, line in found.items() if "and the limit is 1,000" not in line} == {}


@pytest.mark.parametrize("field", sorted(Request.model_fields))
def test_the_gateway_refuses_a_long_field_by_its_name(running, field):
    fields = {"text": "ja", field: 2_000_001 * "1"}
    for form in (
        {"data": fields, "files": {"audio": b"x"}},
        {"files": {n: v.encode() for n, v in fields.items()}},
    ):
        response = running.http.post("/v1/turns", **form)
        assert (response.status_code, len(response.text) < 300) == (422, True)
        assert f"{field}: should have at most" in response.text


def test_the_limits_themselves_pass(running):
    with tonfall.Client(running.address) as client:
        turn = client.analyse(text=1000 * "ä", tier=1000 * "ä", speaker=1000 * "ä")
        with pytest.raises(tonfall.TonfallError, match="a word has 1,001 characters"):
            client.analyse(text=1001 * "ä")
    assert turn.words[0].word == 1000 * "ä"


def test_a_stored_turn_with_a_longer_option_opens():
    assert tonfall.turn.load_turn(f'{{"options": {{"tier": "{LONG}"}}}}').options.tier == LONG
