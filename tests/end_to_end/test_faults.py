"""The whole chain while its processes are killed and frozen, on each Redis server."""

import os
import signal
from contextlib import contextmanager

import pytest

from plugins import Hold, install_held
from processes import choose_redis, events, eventually, finished, freeze, living, services, submit, up
from tonfall.turn._document import STAGES


@pytest.fixture(scope="module", params=["embedded", "installed"])
def chain(request, tmp_path_factory):
    """Two workers for each stage. Tests leave it able to work."""
    folder = install_held(tmp_path_factory.mktemp("plugin"))
    with pytest.MonkeyPatch.context() as patch:
        choose_redis(request.param, patch)
        with up(*(f"--scale={stage}=2" for stage in STAGES), path=folder, lease_seconds=2) as process:
            patch.undo()
            process.hold = lambda stage, name: Hold(folder, stage, name)
            yield process


def whole(chain):
    """Waits until every process that was killed is back."""

    def back():
        stages = chain.http.get("/v1/status").json().get("stages", {})
        return len(services(chain)) == 14 and [stage["workers"] for stage in stages.values()] == 6 * [2]

    eventually(back)


def steps(chain, turn_id):
    """The stages that have committed the turn."""
    return sorted(e["service"] for e in events(chain) if e.get("turn") == turn_id and e["message"] == "step")


def memory_of(chain, dialogue):
    """What each turn of a dialogue was called, and its number in the memory."""
    turns = chain.http.get(f"/v1/dialogues/{dialogue}").json()["turns"]
    return [(turn["reference"], turn["memory"] and turn["memory"]["turns"]) for turn in turns]


@contextmanager
def frozen(pid):
    freeze(pid)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


@pytest.mark.parametrize("stage", STAGES)
def test_a_frozen_workers_turn_finishes_once(chain, stage):
    hold = chain.hold(stage, "frozen")
    turn_id = submit(chain.http, id="frozen", dialogue=f"frozen-{stage}")
    with frozen(eventually(hold.worker)):
        hold.release()
        turn = finished(chain.http, turn_id)
    eventually(lambda: any(e.get("turn") == turn_id and "dropped" in e["message"] for e in events(chain)))
    assert (turn["translation"], finished(chain.http, turn_id)) == ("Yes.", turn)
    assert steps(chain, turn_id) == sorted(STAGES)
    finished(chain.http, submit(chain.http, id="next", dialogue=f"frozen-{stage}"))
    assert memory_of(chain, f"frozen-{stage}") == [("frozen", 1), ("next", 2)]


@pytest.mark.parametrize("stage", STAGES)
def test_a_killed_workers_turn_finishes_once_and_keeps_its_place_in_the_dialogue(chain, stage):
    hold = chain.hold(stage, "killed")
    turn_ids = [submit(chain.http, id=name, dialogue=f"killed-{stage}") for name in ("killed", "next")]
    os.kill(eventually(hold.worker), signal.SIGKILL)
    hold.release()
    assert [finished(chain.http, turn_id)["translation"] for turn_id in turn_ids] == ["Yes.", "Yes."]
    assert memory_of(chain, f"killed-{stage}") == [("killed", 1), ("next", 2)]
    eventually(lambda: steps(chain, turn_ids[0]) == sorted(STAGES))


@pytest.mark.parametrize("fate", ["goes on", "bug-syntax", "deleted"])
def test_later_turns_wait_for_a_slow_one_and_no_other_dialogue_does(chain, fate):
    whole(chain)
    hold = chain.hold("syntax", fate)
    slow, *later = [submit(chain.http, id=name, dialogue=fate) for name in (fate, "b", "c")]
    eventually(hold.worker)
    eventually(lambda: chain.http.get("/v1/status").json()["stages"]["dialogue"]["backlog"] == 2)
    assert finished(chain.http, submit(chain.http, dialogue=f"beside {fate}"))["status"] == "done"
    early = finished(chain.http, submit(chain.http, id="d", dialogue=fate, stop_after="prosody"))
    assert (early["status"], [number for _, number in memory_of(chain, fate)]) == ("done", 4 * [None])
    if fate == "deleted":
        assert chain.http.delete(f"/v1/turns/{slow}").status_code == 204
    hold.release()
    eventually(lambda: chain.http.get(f"/v1/dialogues/{fate}").json()["status"] != "running")
    shift = fate == "goes on"
    assert [finished(chain.http, turn_id)["memory"]["turns"] for turn_id in later] == [1 + shift, 2 + shift]


def test_a_deleted_dialogue_leaves_nothing_and_its_name_starts_anew(chain):
    finished(chain.http, first := submit(chain.http, dialogue="gone"))
    hold = chain.hold("dialogue", "gone")
    later = [submit(chain.http, id=name, dialogue="gone") for name in ("gone", "parked")]
    eventually(hold.worker)
    assert [chain.http.delete("/v1/dialogues/gone").status_code for _ in range(2)] == [204, 404]
    hold.release()
    eventually(lambda: "dialogue" in steps(chain, later[0]))
    assert {chain.http.get(f"/v1/turns/{turn_id}").status_code for turn_id in (first, *later)} == {404}
    finished(chain.http, submit(chain.http, id="new", dialogue="gone"))
    assert memory_of(chain, "gone") == [("new", 1)]


@pytest.mark.parametrize("fault", ["bug", "refuse"])
@pytest.mark.parametrize("stage", STAGES[2:])
def test_a_fault_after_prosody_leaves_the_earlier_layers_and_logs_no_words(chain, stage, fault):
    response = chain.http.post("/v1/turns", data={"text": "streng geheim", "id": f"{fault}-{stage}"})
    turn = response.json()
    assert (response.status_code, turn["status"], turn["text"]) == (200, "failed", "Streng geheim.")
    assert tuple(turn["timings"]) == STAGES[: STAGES.index(stage)]
    faults = [event for event in events(chain) if event.get("turn") == turn["id"] and "stack" in event]
    assert [(event["service"], event["exception"]) for event in faults] == [(stage, "KeyError")] * (
        fault == "bug"
    )
    assert "geheim" not in chain.log()


@pytest.mark.parametrize("victim", ["redis", "gateway"])
def test_accepted_turns_finish_after_a_kill(chain, victim):
    hold = chain.hold("syntax", victim)
    turn_ids = [submit(chain.http, id=name, dialogue=victim) for name in (victim, *"abcd")]
    eventually(hold.worker)
    [pid] = [pid for pid, name in services(chain).items() if name == victim]
    os.kill(pid, signal.SIGKILL)
    eventually(lambda: pid not in living())
    hold.release()
    assert [finished(chain.http, turn_id)["memory"]["turns"] for turn_id in turn_ids] == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("kind", ["embedded", "installed"])
def test_accepted_turns_finish_after_everything_was_killed(kind, tmp_path, monkeypatch):
    choose_redis(kind, monkeypatch)
    hold = Hold(install_held(tmp_path), "dialogue", "held")
    with up("--data", tmp_path / "data", path=tmp_path) as first:
        done = first.http.post("/v1/turns", data={"text": "ja", "dialogue": "call"}).json()
        turn_ids = [submit(first.http, id=name, dialogue="call") for name in ("held", *"abc")]
        eventually(hold.worker)
        started = list(services(first))
        freeze(first.pid)  # so that it starts nothing again
        for pid in [*started, first.pid]:
            os.kill(pid, signal.SIGKILL)
    with up("--data", tmp_path / "data", lease_seconds=2) as second:
        assert finished(second.http, done["id"]) == done
        assert [finished(second.http, turn_id)["memory"]["turns"] for turn_id in turn_ids] == [2, 3, 4, 5]
