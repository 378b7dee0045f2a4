"""A third party's prosody model, installed as a distribution on the Python path."""

import re
import tomllib

import pytest

from builders import ROOT
from tonfall import TonfallError, analyse
from tonfall.stage import Evidence

MANUAL = (ROOT / "docs" / "prosody.md").read_text(encoding="utf-8")
# The only pause is where no writer would put a mark.
WORDS = b"a 1 0.0 0.2 wir\na 1 0.2 0.3 kommen\na 1 0.5 0.2 am\na 1 1.2 0.4 Montag\n"


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(name, target, source):
        (tmp_path / f"{target.partition(':')[0]}.py").write_text(source)
        (record := tmp_path / "own-1.dist-info").mkdir()
        (record / "METADATA").write_text("Metadata-Version: 2.1\nName: own\nVersion: 1\n")
        (record / "entry_points.txt").write_text(f"[tonfall.prosody_models]\n{name} = {target}\n")
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setenv("TONFALL_PROSODY_MODEL", name)

    return install


def test_the_manuals_model_is_found_by_name_and_decides_the_text(install):
    points, source = (re.search(rf"```{kind}\n(.*?)```", MANUAL, re.S)[1] for kind in ("toml", "python"))
    [(name, target)] = tomllib.loads(points)["project"]["entry-points"]["tonfall.prosody_models"].items()
    install(name, target, source)
    turn = analyse(lattice=WORDS, stop_after="prosody")
    assert [word.boundary for word in turn.words] == [0.0067, 0.0067, 0.9933, 0.9933]
    assert turn.text == "Wir kommen am. Montag."


@pytest.mark.parametrize(
    ("name", "source", "cause"),
    [
        ("broken", "import no_such_package", "No module named 'no_such_package'"),
        ("constant", "model = 3", "is a int, not a function"),
        ("empty", "def model(evidence): pass", "gave a NoneType of shape () in place of (4, 4)"),
        ("narrow", "def model(evidence): return [[0, 0]] * 4", "shape (4, 2) in place of (4, 4)"),
        ("wordy", "def model(evidence): return evidence.words", "no table of numbers"),
        ("unsure", "def model(evidence): return [[float('nan')] * 4] * 4", "gave NaN"),
    ],
)
def test_a_faulty_model_is_named_with_the_cause(install, name, source, cause):
    install(name, f"{name}_model:model", source)
    with pytest.raises(TonfallError, match=f"{name}.*{re.escape(cause)}"):
        analyse(lattice=WORDS, stop_after="prosody")


def test_what_a_model_may_read_stays():
    fields = {name for name in vars(Evidence) if not name.startswith("_")}
    assert fields == {"language", "words", "before", "after", "times", "samples"}
