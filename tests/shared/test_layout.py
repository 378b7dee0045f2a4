"""The shape of the source tree, and that the wheel holds all of it."""

import subprocess
import sys
import zipfile

from builders import ROOT

SOURCES = [ROOT / "shared", ROOT / "services"]
FILES = {
    path.relative_to(source).as_posix(): path
    for source in SOURCES
    for path in source.rglob("*")
    if path.is_file()
    and not any(part.startswith((".", "__pycache__")) for part in path.relative_to(source).parts)
}


def test_no_package_has_more_than_ten_modules_at_its_top():
    packages = [path.parent for path in FILES.values() if path.name == "__init__.py"]
    sizes = {package: len([*package.glob("*.py")]) - 1 for package in packages}
    assert ROOT / "shared" / "tonfall" / "turn" in sizes
    assert {package: size for package, size in sizes.items() if size > 10} == {}


def test_the_wheel_holds_every_module_and_all_data(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    with zipfile.ZipFile(*tmp_path.glob("*.whl")) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == set(FILES)
