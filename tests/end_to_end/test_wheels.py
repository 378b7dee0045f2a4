"""Everything installs from wheels alone, and without CUDA. These only ask the package index."""

import re
import runpy
import tomllib

import pytest

from builders import ROOT

IMAGES = runpy.run_path(ROOT / "deploy" / "requirements.py")
LOCKING = runpy.run_path(ROOT / "scripts" / "make_lock.py")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
requirements, locked, resolve = IMAGES["requirements"], IMAGES["locked"], LOCKING["resolve"]
PLATFORMS = LOCKING["PLATFORMS"]
BUILDS = [
    *IMAGES["SERVICES"],
    *("build", "ingest whisper", "prosody accurate", "transfer neural", "gateway speech"),
]


def pins(text):
    return dict(re.findall(r"^(\S+)==(\S+)", text, re.M))


@pytest.mark.parametrize("platform", PLATFORMS)
@pytest.mark.parametrize("build", BUILDS)
def test_an_images_share_of_the_lock_is_just_what_it_needs_and_has_wheels(build, platform):
    needed = resolve(requirements(*build.split()), platform, "--constraints", IMAGES["LOCK"])
    assert pins("".join(locked(*build.split()))) == pins(needed), "run `make lock`"


def test_the_lock_has_hashes_and_names_no_index():
    assert all("--hash=sha256:" in entry for entry in locked("all", *IMAGES["EXTRAS"]) + locked("build"))
    assert not re.search(r"://|--(?!hash=)", IMAGES["LOCK"].read_text())


def test_an_image_gets_its_own_dependencies_and_the_extras_asked_for():
    having = [name for name in IMAGES["SERVICES"] if "pocketsphinx" in pins("".join(locked(name)))]
    assert having == ["all", "ingest"]
    assert "piper-tts" in pins("".join(locked("gateway", "speech")))
    with pytest.raises(SystemExit, match="no service 'prosodie'"):
        locked("prosodie")
    with pytest.raises(SystemExit, match="no extra 'wisper'"):
        locked("ingest", "wisper")


@pytest.mark.parametrize("platform", [*PLATFORMS, "aarch64-apple-darwin"])
@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14"])
def test_each_supported_python_needs_no_compiler(python, platform, monkeypatch):
    monkeypatch.setenv("MACOSX_DEPLOYMENT_TARGET", "14.0")
    found = pins(resolve(requirements("all", *IMAGES["EXTRAS"]), platform, python=python))
    lacking = python == "3.14" or (python == "3.12" and platform.startswith("aarch64-manylinux"))
    assert ("pocketsphinx" in found, "torch" in found) == (not lacking, False)


def test_no_extra_brings_cuda():
    wanted = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    # Some of the tools for training and testing come as pure Python source.
    found = pins(resolve(wanted, PLATFORMS[0], "--only-binary", ":none:"))
    assert "ctranslate2" in found
    assert [name for name in found if re.match("torch|nvidia|cuda|triton", name)] == []
