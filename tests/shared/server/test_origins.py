"""A service without a key, and the web pages and programs that call it."""

import re
import runpy

import pytest
from fastapi import FastAPI
from playwright.sync_api import expect
from prometheus_client import CollectorRegistry
from starlette.testclient import TestClient
from websockets.exceptions import InvalidStatus

from builders import ROOT
from streams import begin, socket_to
from tonfall._server.admission import AdmissionMiddleware
from tonfall.stage import Settings

SCRIPT = runpy.run_path(str(ROOT / "scripts" / "make_screenshot.py"))
BROWSER = {"Accept-Language": "de"}


def answer(headers, listening="127.0.0.1", **settings):
    """The status, from an application in this process that takes itself to listen at this address."""
    app = FastAPI()
    app.add_middleware(AdmissionMiddleware, settings=Settings(**settings), registry=CollectorRegistry())
    app.get("/data")(lambda: "data")
    return TestClient(app, f"http://{listening}:8000").get("/data", headers=headers).status_code


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Host": "rebound.example"},
        {"Host": "rebound.example", "Origin": "http://rebound.example", "Sec-Fetch-Site": "same-origin"},
        {"Host": "localhost.rebound.example:8000"},
    ],
)
def test_another_sites_page_cannot_post(running, headers):
    response = running.http.post("/v1/turns", data={"text": "ja"}, headers=headers)
    assert (response.status_code, "TONFALL_ALLOWED_HOSTS" in response.text) == (403, True)


def test_a_rebound_name_reads_only_the_health_of_a_service(running):
    for address in (running.address, running.stages["prosody"]):
        paths = ("/healthz", "/readyz", "/metrics", "/openapi.json")
        codes = [running.http.get(address + path, headers={"Host": "rebound.example"}) for path in paths]
        assert [response.status_code for response in codes] == [200, 200, 403, 403]


def test_a_stream_opens_from_the_gateways_own_page_only(running):
    with socket_to(running, origin=running.address) as socket:
        assert begin(socket)
    with pytest.raises(InvalidStatus) as raised, socket_to(running, origin="https://elsewhere.example"):
        pass
    assert b"TONFALL_ALLOWED_HOSTS" in raised.value.response.body
    assert running.http.get("/v1/status", headers={"Sec-Fetch-Site": "cross-site"}).is_success  # a link


@pytest.mark.parametrize(
    "host",
    ["localhost:8000", "[::1]:8000", "10.1.2.3", "gateway:8000", "gateway.tonfall.svc.cluster.local.:8000"],
)
def test_names_that_no_stranger_can_own_need_no_setting(host):
    assert answer({"Host": host, "Origin": f"http://{host}", **BROWSER}) == 200


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Accept-Language": "*", "Sec-Fetch-Mode": "cors"}, 200),
        (BROWSER, 403),
        ({"Accept-Language": "*"}, 403),
        ({"Origin": "http://speech.example"}, 403),
    ],
)
def test_a_program_may_call_a_public_service_by_any_name_and_a_browser_may_not(headers, status):
    assert answer({"Host": "speech.example", **headers}, listening="172.18.0.5") == status


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "speech.example:8443", "Origin": "https://speech.example:8443"}, 200),
        ({"Origin": "https://speech.example"}, 200),  # the proxy has changed `Host`
        ({"Origin": "http://localhost:3000", "Sec-Fetch-Site": "same-site"}, 200),
        ({"Origin": "http://localhost:3001"}, 403),
        ({"Host": "not.speech.example"}, 403),
    ],
)
def test_the_setting_admits_a_proxys_name_and_other_pages(headers, status):
    assert answer(headers | BROWSER, allowed_hosts="Speech.example, localhost:3000") == status


def test_with_the_key_any_name_will_do():
    key = 16 * "k"
    assert answer({"Host": "speech.example", "Authorization": f"Bearer {key}"}, api_key=key) == 200


@pytest.mark.parametrize("path", ["/docs", "/redoc"])
def test_the_docs_name_only_files_of_the_service(running, path):
    links = re.findall(r'(?:src|href)="(.*?)"', running.http.get(path).text)
    assert any(link.endswith(".js") for link in links)
    assert all(link.startswith("./") and running.http.get(link[1:]).is_success for link in links)


@pytest.mark.skipif(SCRIPT["find_chromium"]() is None, reason="Chromium is not on PATH")
def test_a_browser_shows_the_docs(running):
    with SCRIPT["chromium"]() as browser:
        page = browser.new_page()
        for path in ("/docs", "/redoc"):
            page.goto(running.address + path, timeout=120_000)
            expect(page.get_by_text("Post Dialogue").first).to_be_attached(timeout=120_000)
