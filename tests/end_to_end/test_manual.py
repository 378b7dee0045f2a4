"""The README's commands and the manual's examples, run as they stand; and the links between the pages."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import soundfile

from processes import DEMO, environment
from tonfall import analyse

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXTS = {page: page.read_text(encoding="utf-8") for page in PAGES}
README = TEXTS[ROOT / "README.md"]
ENGLISH = "Is Saturday also possible?"
# What each prints, in the order of its page.
COMMANDS = [ENGLISH, "Saturday", "question", "", ENGLISH, ENGLISH]
PROGRAMS = {
    "README.md": [ENGLISH, "('suggest', \"Geht's auch am Samstag?\")"],
    "live.md": ["'type': 'turn'"],
    "workbench.md": ["another appointment"],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A user's folder, with the files that the examples name."""
    folder = tmp_path_factory.mktemp("user")
    soundfile.write(folder / "call.wav", *soundfile.read(DEMO / "samstag-question.flac"))
    words = analyse(lattice=DEMO / "samstag-question.slf", stop_after="ingest").words
    lines = (f"call 1 {word.start} {word.end - word.start:.2f} {word.normal}\n" for word in words)
    (folder / "call.ctm").write_text("".join(lines), encoding="utf-8")
    shutil.copytree(folder, folder / "recordings", ignore=shutil.ignore_patterns("recordings"))
    return folder


def output(command, folder, running):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = [part.replace("127.0.0.1:8000", running.address.partition("//")[2]) for part in command]
    own = environment() | {"PATH": path, "no_proxy": "127.0.0.1"}
    done = subprocess.run(command, cwd=folder, env=own, capture_output=True, encoding="utf-8", timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_readmes_commands(folder, running):
    commands = re.findall(r"^    ((?:tonfall|curl) .*)", README, re.M)
    for command, expected in zip(commands, COMMANDS, strict=True):
        if shutil.which("curl") or not command.startswith("curl"):
            assert expected in output(["sh", "-c", command], folder, running), command
    assert '"Samstag"' in (folder / "grids" / "call.TextGrid").read_text(encoding="utf-8")


def test_the_readmes_make_targets_run_what_it_says():
    for target, command in {"demo": "tonfall demo", "test": "pytest", "up": "tonfall up"}.items():
        assert f"make {target}" in README
        assert command in subprocess.check_output(["make", "--dry-run", target], cwd=ROOT, text=True)


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_pages_programs(name, folder, running):
    [text] = [text for page, text in TEXTS.items() if page.name == name]
    for program, expected in zip(re.findall(r"```python\n(.*?)```", text, re.S), PROGRAMS[name], strict=True):
        assert expected in output([sys.executable, "-c", program], folder, running)


def test_the_readmes_two_readings_are_the_demos():
    rows = re.findall(r"^\| ja zur Not.*\| (.*) \|$", README, re.M)
    clips = [DEMO / name for name in ("samstag-statement", "samstag-question")]
    assert rows == [analyse(f"{clip}.flac", lattice=f"{clip}.slf").translation for clip in clips]


def test_every_link_leads_to_a_page_and_its_heading():
    for page, text in TEXTS.items():
        prose = re.sub(r"`[^`\n]*`|\n    .*", "", text)
        for name, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", prose):
            target = (page.parent / name).resolve() if name else page
            assert target.exists(), (page.name, name)
            headings = re.findall(r"^#+ (.*)", TEXTS.get(target, ""), re.M)
            anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
            assert not anchor or anchor in anchors, (page.name, name, anchor)
    assert all(f"(docs/{page.name})" in README for page in PAGES[1:])


def test_the_results_are_those_of_the_pages_that_give_their_method():
    rows = re.findall(r"^\| \[.*?\]\((\w+\.md).*?\|(.*?)\|", TEXTS[ROOT / "docs" / "results.md"], re.M)
    assert len(rows) > 10
    for name, figures in rows:
        assert set(re.findall(r"\d[\d.]*", figures)) <= set(
            re.findall(r"\d+(?:\.\d+)?", TEXTS[ROOT / "docs" / name])
        )
