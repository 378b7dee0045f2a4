"""The first release's `Client`, against today's gateway."""

import json
import subprocess
import sys

import pytest

import tonfall
from builders import ROOT
from processes import environment, serving, submit

RELEASE = "7793042"
TEXT = "Prof. Lang (TU) kommt am 3. Mai!"
PROGRAM = """
import json, sys, tonfall
with tonfall.Client(sys.argv[1]) as client:
    turn = client.analyse(text=sys.argv[2], dialogue="released")
    turns = [turn, client.get_turn(turn.id), *client.get_dialogue("released").turns]
    texts = [one.text for one in turns] + [client.export_turn(turn.id, "text").decode().strip()]
print(json.dumps({"file": tonfall.__file__, "texts": texts}))
"""


@pytest.fixture
def released(tmp_path):
    """The folder that holds the release's package."""
    git = ["git", "-C", ROOT]
    if subprocess.run([*git, "cat-file", "-e", f"{RELEASE}^{{commit}}"], capture_output=True).returncode:
        pytest.skip(f"the release's commit, {RELEASE}, is not in this clone")
    archive = subprocess.run([*git, "archive", RELEASE, "shared"], capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x", "-C", tmp_path], input=archive, check=True)
    return tmp_path / "shared"


def test_the_released_client_reads_what_the_gateway_sends(released, running):
    command = [sys.executable, "-c", PROGRAM, running.address, TEXT]
    done = subprocess.run(command, env=environment(released), capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == {"file": str(released / "tonfall" / "__init__.py"), "texts": [TEXT] * 4}


def test_the_released_client_reads_a_turn_with_its_progress(released, redis_url):
    program = (
        "import sys, tonfall; print(tonfall.Client(sys.argv[1]).get_turn(sys.argv[2]).progress['stage'])"
    )
    with serving("gateway", redis_url=redis_url) as gateway:
        command = [sys.executable, "-c", program, gateway.address, submit(gateway.http, 1000 * "ja ")]
        assert subprocess.check_output(command, env=environment(released), text=True) == "ingest\n"


def test_a_new_option_is_in_the_turn_only_if_the_request_set_it(running):
    with tonfall.Client(running.address) as client:
        plain, asked = client.analyse(text=TEXT), client.analyse(text=TEXT, model="paper", marks="redo")
        with pytest.raises(tonfall.TonfallError, match="paper-exact") as raised:
            client.analyse(text=TEXT, model="best")
    assert not {"model", "marks"} & plain.model_dump()["options"].keys()
    assert (asked.options.model, asked.options.marks, asked.marks) == ("paper", "redo", "redo")
    assert asked.words == tonfall.analyse(text=TEXT, model="paper", marks="redo").words
    assert raised.value.code == "bad_option"
