"""`tonfall up` and `tonfall demo`, from start to stop."""

import os
import signal
import socket

import pytest

from processes import children, eventually, living, tonfall, up


def test_results_outlast_crashes_and_a_restart_and_ctrl_c_leaves_no_process(tmp_path):
    with up("--data", tmp_path) as first:
        turn = first.http.post("/v1/turns", data={"text": "bis Montag"}).json()
        assert "in use" in tonfall("up", "--port", 0, "--data", tmp_path).stderr
        started = children(first)
        assert len(started) == 8
        for pid, command in started.items():
            if command.endswith("prosody") or " serve " not in command:
                os.kill(pid, signal.SIGKILL)
        eventually(lambda: len(children(first).keys() - started.keys()) == 2)
        eventually(lambda: first.http.post("/v1/turns", data={"text": "ja"}).json().get("status") == "done")
        started |= children(first)
        first.send_signal(signal.SIGINT)
        assert first.wait(60) == 0
        assert not started.keys() & living().keys()
    with up("--data", tmp_path) as second:
        assert second.http.get(f"/v1/turns/{turn['id']}").json() == turn


@pytest.mark.skipif(os.uname().sysname != "Linux", reason="only Linux tells children of their parent's death")
def test_it_runs_without_an_installed_redis_and_its_children_die_with_it(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("PATH", str(tmp_path))
        with up() as process:
            patch.undo()
            started = children(process)
            assert any("valkey" in command for command in started.values())
            assert process.http.post("/v1/turns", data={"text": "ja"}).json()["status"] == "done"
            process.kill()
            eventually(lambda: not started.keys() & living().keys())


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = tonfall("up", "--port", port := taken.getsockname()[1])
    assert (done.returncode, f"port {port}" in done.stderr) == (1, True)


def test_a_damaged_model_stops_the_start_with_its_name(tmp_path):
    (tmp_path / "prosody-sound.npz").write_text("damaged")
    done = tonfall("up", "--port", 0, models=tmp_path)
    assert (done.returncode, "prosody-sound.npz is not a readable" in done.stderr) == (1, True)


def test_the_demo_gives_the_same_words_different_readings(tmp_path):
    done = tonfall("demo", cwd=tmp_path)
    readings = [block.splitlines()[2:4] for block in done.stdout.split("Spoken: ")[1:]]
    assert readings == [
        ["Ja, zur Not geht's auch am Samstag.", "→ Yes, if necessary, Saturday is also possible."],
        ["Ja, zur Not. Geht's auch am Samstag?", "→ Yes, if necessary. Is Saturday also possible?"],
        ["Dann müssen wir noch einen Termin ausmachen.", "→ Then we have to arrange another appointment."],
        ["Dann müssen wir noch einen Termin ausmachen.", "→ Then we still have to arrange an appointment."],
    ]
    assert (done.returncode, "synthetic" in done.stderr) == (0, True)
