"""Makes docs/workbench.png: `python scripts/make_screenshot.py`. Needs the `test` extra and Chromium."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, expect, sync_playwright

PICTURE = Path(__file__).parent.parent / "docs" / "workbench.png"
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium(*flags: str) -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=[*_QUIET, *flags])


def photograph(address: str) -> None:
    with chromium("--disable-lcd-text") as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.goto(address)
        page.click("[data-clip=samstag-question]")
        expect(page.locator("#translation")).to_be_visible(timeout=60_000)
        page.get_by_role("button", name="Samstag, accented").click()
        expect(page.locator("#play")).to_have_text("Play", timeout=60_000)
        page.mouse.move(0, 0)
        stage = page.locator("#stage").bounding_box()
        assert stage is not None
        bottom = stage["y"] + stage["height"] + 12
        page.screenshot(path=PICTURE, clip={"x": 0, "y": 0, "width": 1280, "height": bottom})


def main() -> None:
    if find_chromium() is None:
        sys.exit("Chromium is not on PATH")
    command = [sys.executable, "-m", "tonfall", "up", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as services:
        try:
            assert services.stdout is not None
            photograph(services.stdout.readline().split()[-1])
        finally:
            services.terminate()


if __name__ == "__main__":
    main()
