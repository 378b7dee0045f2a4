"""Writes deploy/requirements.lock: the images' packages, in releases that have wheels, with their hashes.

Packages keep their locked versions where they can. `--upgrade` and uv's other options are passed on.
"""

import re
import runpy
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

DEPLOY = Path(__file__).parent.parent / "deploy"
PLATFORMS = ("x86_64-manylinux_2_36", "aarch64-manylinux_2_36")  # the C library of Debian 12 and later
[PYTHON] = set(re.findall(r"(?m)^FROM python:([\d.]+)", (DEPLOY / "Dockerfile").read_text(encoding="utf-8")))
_HEAD = "# Written by `make lock` from pyproject.toml. requirements.py picks each image's share.\n"


def resolve(requirements: Iterable[str], platform: str, *options: str, python: str = PYTHON) -> str:
    """Pins for the requirements and all that they need, from wheels alone. Raises LookupError."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--no-header", "--only-binary", ":all:"]
    command += ["--python", sys.executable, "--python-version", python, "--python-platform", platform]
    done = subprocess.run([*command, *options], input="\n".join(requirements), capture_output=True, text=True)
    if done.returncode:
        raise LookupError(f"no wheels for Python {python} on {platform}: {done.stderr}")
    return done.stdout


def main(options: list[str]) -> None:
    images = runpy.run_path(str(DEPLOY / "requirements.py"))
    wanted = images["requirements"]("all", *images["EXTRAS"]) + images["requirements"]("build")
    first, *others = PLATFORMS
    text = resolve(wanted, first, "--generate-hashes", "--output-file", str(images["LOCK"]), *options)
    images["LOCK"].write_text(_HEAD + text, encoding="utf-8")
    for platform in others:
        resolve([text], platform)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except LookupError as error:
        sys.exit(str(error))
