"""The workbench in real Chromium. `tonfall up` has a key, so every request here also tests HTTP Basic."""

import json
import re
import runpy

import pytest
from playwright.sync_api import expect

from builders import ROOT
from processes import DEMO, up
from tonfall.stage import read_audio, write_wav

KEY = "correct horse battery"
PATIENCE = 120_000  # milliseconds; it only keeps a broken test from hanging
STILL, ANOTHER = (
    "Then we still have to arrange an appointment.",
    "Then we have to arrange another appointment.",
)
MARKUP = "<img/src=x/onerror=alert(1)>"
SCRIPT = runpy.run_path(str(ROOT / "scripts" / "make_screenshot.py"))

pytestmark = pytest.mark.skipif(SCRIPT["find_chromium"]() is None, reason="Chromium is not on PATH")
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def services():
    with up(api_key=KEY) as process:
        process.http.headers["Authorization"] = f"Bearer {KEY}"
        yield process


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    """Its microphone says a demo clip, over and over."""
    speech = tmp_path_factory.mktemp("microphone") / "speech.wav"
    speech.write_bytes(write_wav(read_audio((DEMO / "termin-another.flac").read_bytes(), "clip")))
    microphone = ["--use-fake-device-for-media-stream", f"--use-file-for-fake-audio-capture={speech}"]
    with SCRIPT["chromium"](*microphone) as browser:
        yield browser


@pytest.fixture
def page(browser, services):
    """A script error, a breach of the Content-Security-Policy or a request to elsewhere fails the test."""
    credentials = {"username": "anyone", "password": KEY}
    with browser.new_context(http_credentials=credentials, permissions=["microphone"]) as context:
        context.set_default_timeout(PATIENCE)
        page, faults, requests = context.new_page(), [], []
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(services.address)
        yield page
    assert faults == []
    assert [url for url in requests if not url.removeprefix("blob:").startswith(services.address)] == []


def settle(page):
    expect(page.locator("#status")).to_be_empty()
    assert page.inner_text("#error") == ""


def pick(page, clip):
    page.click(f"[data-clip={clip}]")
    settle(page)


def say(page, text):
    page.fill("#text", text)
    page.press("#text", "Enter")
    settle(page)


def upload(page, name, content):
    page.set_input_files("#picker", {"name": name, "mimeType": "", "buffer": content.encode()})
    page.click("#form .primary")


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def download(page, label):
    with page.expect_download() as saved:
        page.get_by_role("link", name=label, exact=True).click()
    return saved.value.path().read_text(encoding="utf-8")


def test_the_page_has_a_strict_policy_and_serves_only_its_own_files(services):
    policies = {services.http.get("/").headers["Content-Security-Policy"] for _ in range(2)}
    assert len(policies) == 2  # each has its own nonce
    assert all("default-src 'none'" in policy and "unsafe" not in policy for policy in policies)
    names = ["main.js", "demo/termin-still.flac", "index.html", "..%2f__init__.py", "demo/..%2f__main__.py"]
    assert [services.http.get(f"/workbench/{name}").status_code for name in names] == [
        200,
        200,
        404,
        404,
        404,
    ]


def test_a_demo_clip_shows_every_layer(page):
    pick(page, "samstag-question")
    assert page.inner_text("#spoken") == "Ja, zur Not. Geht's auch am Samstag?"
    assert page.inner_text("#translation") == "Yes, if necessary. Is Saturday also possible?"
    assert texts(page, ".word") == ["ja", "zur", "Not", "geht's", "auch", "am", "Samstag"]
    assert texts(page, ".flag.on")[-2:] == [".", "?"]
    assert texts(page, ".rival span") == ["da", "zu", "Rot", "auf", "an", "Sonntag"]
    assert "PP (P (am), NP (N (Samstag)))" in page.locator(".tree").last.get_attribute("aria-label")
    assert any(condition.startswith("Samstag(") for condition in texts(page, ".box li"))
    assert page.inner_text(".proposals span").startswith("Sat ")
    expect(page.locator(".wave canvas").first).to_be_visible()


def test_waveform_pitch_and_words_share_one_axis(page):
    pick(page, "samstag-question")
    page.click("#zoom-in")
    wave, pitch, first, last = (
        page.locator(part).bounding_box()
        for part in (".lane.wave", ".pitch path", ".word >> nth=0", ".word >> nth=-1")
    )
    seconds = [(x - wave["x"]) / wave["width"] * 4.15 for x in (first["x"], last["x"], pitch["x"])]
    assert seconds == pytest.approx([0.2, 2.6, 0.2], abs=0.05)  # from the lattice


def test_a_click_on_a_word_plays_just_that_word(page):
    pick(page, "termin-still")
    page.evaluate("""() => {
        const start = AudioBufferSourceNode.prototype.start;
        AudioBufferSourceNode.prototype.start = function (when, offset, length) {
            window.played = [offset, length];
            start.call(this, when, offset, length);
        };
    }""")
    page.click(".word >> text=Termin")
    assert page.evaluate("played") == pytest.approx([1.05, 0.51])  # from the lattice


def test_an_accent_is_flipped_and_flipped_back_by_keyboard_alone(page):
    page.focus("[data-clip=termin-another]")
    page.keyboard.press("Enter")
    expect(page.locator("#translation")).to_have_text(ANOTHER)
    for key in ("ArrowRight", "ArrowRight", "ArrowRight", "a"):
        page.keyboard.press(key)
    expect(page.locator("#translation")).to_have_text(STILL)
    assert (texts(page, "#translation mark"), page.inner_text("#before q")) == (["still", "an"], ANOTHER)
    assert page.inner_text(":focus") == "noch"
    page.keyboard.press("a")
    expect(page.locator("#translation")).to_have_text(ANOTHER)
    expect(page.locator("#undo")).to_be_hidden()


def test_a_boundary_and_a_mood_turn_an_offer_into_a_question(page):
    pick(page, "samstag-statement")
    for word, mood in (("Not", "statement"), ("Samstag", "question")):
        page.click(f".word >> text={word}")
        page.click(f"#flip-{mood}")
    expect(page.locator("#translation")).to_have_text("Yes, if necessary. Is Saturday also possible?")
    assert json.loads(download(page, "JSON"))["evidence"] == ["words", "times", "sound", "given"]
    page.click("#undo")
    expect(page.locator("#translation")).to_have_text("Yes, if necessary, Saturday is also possible.")


def test_typed_turns_reach_an_agreement_that_no_flip_disturbs(page, services):
    for text in ("Geht es am Dienstag um drei?", "Lieber am Mittwoch.", "Einverstanden."):
        say(page, text)
    assert texts(page, ".proposals em") == ["rejected", "accepted"]
    assert re.fullmatch(r"Agreed: Wed \d+ \w+ \d+, 15:00", page.inner_text(".agreed strong"))
    assert re.search(r"DTSTART:\d+T150000", download(page, "Calendar file"))
    address = page.get_attribute(".agreed a", "href").removesuffix("?format=ics")
    before = services.http.get(address).json()
    page.click(".turns button >> nth=0")
    settle(page)
    page.click(".boundaries .cell >> nth=1")
    expect(page.locator("#undo")).to_be_visible()
    assert (len(before["turns"]), services.http.get(address).json()) == (3, before)


def test_dropped_files_are_told_apart_and_analysed(page):
    drop = page.evaluate_handle("""async () => {
        const drop = new DataTransfer();
        for (const name of ["termin-still.slf", "termin-still.flac"]) {
            drop.items.add(new File([await (await fetch(`workbench/demo/${name}`)).blob()], name));
        }
        return drop;
    }""")
    page.dispatch_event("body", "drop", {"dataTransfer": drop})
    assert texts(page, ".file small") == ["lattice", "sound"]
    page.click("#form .primary")
    expect(page.locator("#translation")).to_have_text(STILL)


def test_a_file_of_two_speakers_becomes_a_dialogue(page):
    upload(page, "call.ctm", "call A 0.0 0.4 guten\ncall A 0.4 0.4 tag\ncall B 2.0 0.5 hallo\n")
    expect(page.locator(".turns span")).to_have_text(["Guten Tag.", "Hallo."])


def test_a_recording_without_words_shows_its_pitch_and_cues(page):
    page.click("#record")
    expect(page.locator("#record")).to_have_text(re.compile(r"Stop ([3-9]|\d\d)"))
    page.click("#record")
    page.select_option("[name=recogniser]", "none")
    page.click("#form .primary")
    settle(page)
    assert page.locator(".cue.accent").count() > 0
    # The clip's voice lies between 80 and 160 Hz, so a wrong sampling rate would show.
    high, low = (int(label.split()[0]) for label in texts(page, ".labels .pitch small"))
    assert 60 < low < 100 < high < 220


def test_a_users_words_stay_text(page):
    upload(page, f"{MARKUP}.txt", f"ja {MARKUP} gut")
    settle(page)
    for place in ("#spoken", ".file", ".lane.words", ".segment h2", ".turns"):
        assert MARKUP in "".join(texts(page, place))
    assert page.locator("main img").count() == 0


def test_errors_are_shown_in_words(page):
    error = page.get_by_role("alert")
    page.click("#form .primary")
    expect(error).to_contain_text("There is nothing to analyse yet")
    upload(page, "bad.slf", "VERSION=1.0\nN=2 L=1\nI=0 t=0\nI=1 t=x\nJ=0 S=0 E=1 W=ja\n")
    expect(error).to_contain_text("bad.slf, line 4")
    page.context.clear_permissions()
    page.click("#record")
    expect(error).to_contain_text("The microphone")
    page.context.set_offline(True)
    page.click("[data-clip=termin-still]")
    expect(error).to_contain_text("Tonfall cannot be reached")


def test_a_narrow_dark_page_does_not_scroll_sideways(page):
    page.set_viewport_size({"width": 320, "height": 640})
    page.emulate_media(color_scheme="dark")
    pick(page, "termin-another")
    for view in ("Live", "Analyse"):
        page.click(f".choice >> text={view}")
        assert page.evaluate("document.documentElement.scrollWidth") <= 320
    background = page.evaluate("getComputedStyle(document.documentElement).backgroundColor")
    assert max(map(int, re.findall(r"\d+", background))) < 64


def test_every_download_has_the_words(page):
    pick(page, "termin-still")
    for label in texts(page, "#downloads a"):
        assert ("Asked by" if label == "Questions" else "ausmachen") in download(page, label), label


def test_a_demo_clip_is_translated_live_and_then_opened(page):
    page.click(".choice >> text=Live")
    page.select_option("#live-clip", "termin-another")
    page.click("#perform")
    expect(page.locator("#live-segments .translation")).to_have_text(ANOTHER)
    assert "noch" in texts(page, "#live-words b")
    expect(page.locator("#translation")).to_have_text(ANOTHER)
    expect(page.locator(".pitch path")).to_be_visible()


def test_the_microphone_is_streamed_live(page):
    page.click(".choice >> text=Live")
    page.select_option("#live-language", "de")
    with page.expect_websocket() as opened:
        page.click("#listen")
    opened.value.wait_for_event("framereceived", lambda frame: json.loads(frame)["type"] == "boundary")
    page.click("#listen")
    expect(page.locator(".cue.boundary").first).to_be_attached()
    expect(page.locator("#listen")).to_have_text("Speak live")


def test_a_page_of_another_origin_cannot_use_the_browsers_key(page, services):
    other = page.context.new_page()
    other.goto(f"{services.stages['syntax']}/healthz")
    post = """(url) => void fetch(url, {
        method: "POST", mode: "no-cors", credentials: "include", body: new URLSearchParams({text: "ja"}),
    }).catch(() => {})"""
    connect = """(url) => new Promise((resolve) => {
        Object.assign(new WebSocket(url), {onopen: () => resolve("open"), onerror: () => resolve("refused")});
    })"""
    with other.expect_response("**/v1/turns") as answer:
        other.evaluate(post, f"{services.address}/v1/turns")
    assert answer.value.status == 403
    stream = f"{services.address.replace('http', 'ws')}/v1/stream"
    assert [tab.evaluate(connect, stream) for tab in (page, other)] == ["open", "refused"]
