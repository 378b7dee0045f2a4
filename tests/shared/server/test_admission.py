"""The API key as a browser sends it: as the password of HTTP Basic."""

import base64

import pytest
from fastapi import FastAPI
from prometheus_client import CollectorRegistry
from starlette.testclient import TestClient
from starlette.websockets import WebSocketDisconnect

from tonfall._server.admission import AdmissionMiddleware
from tonfall.stage import Settings

KEY = "correct: horse battery"
HERE, ELSEWHERE = "http://testserver", "http://testserver:8001"


def basic(credentials=f"anyone:{KEY}"):
    return {"Authorization": f"Basic {base64.b64encode(credentials.encode()).decode()}"}


@pytest.fixture(scope="module")
def http():
    async def greet(socket):
        await socket.accept()
        await socket.send_text("hallo")

    app = FastAPI()
    app.add_middleware(AdmissionMiddleware, settings=Settings(api_key=KEY), registry=CollectorRegistry())
    app.get("/")(lambda: "page")
    app.get("/data")(lambda: "data")
    app.router.add_websocket_route("/socket", greet)
    return TestClient(app)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        (basic(), 200),
        (basic(f":{KEY}"), 200),
        (basic(f"{KEY}:"), 401),
        (basic("anyone:wrong"), 401),
        (basic(""), 401),
        ({"Authorization": "Basic ???"}, 401),
        (basic() | {"Origin": HERE}, 200),
        (basic() | {"Origin": ELSEWHERE}, 403),
        (basic() | {"Origin": "null"}, 403),
        (basic() | {"Sec-Fetch-Site": "none"}, 200),
        (basic() | {"Sec-Fetch-Site": "same-origin", "Host": "behind-a-proxy", "Origin": HERE}, 200),
        (basic() | {"Sec-Fetch-Site": "same-site"}, 403),
        (basic() | {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 403),
        ({"Authorization": f"Bearer {KEY}", "Origin": ELSEWHERE}, 200),
    ],
)
def test_basic_needs_the_key_as_its_password_and_the_same_origin(http, headers, status):
    assert http.get("/data", headers=headers).status_code == status


@pytest.mark.parametrize(("destination", "status"), [("document", 200), ("iframe", 403), ("empty", 403)])
def test_another_site_may_link_to_the_page_and_no_more(http, destination, status):
    headers = basic() | {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": destination}
    assert http.get("/", headers=headers).status_code == status


def test_only_the_page_makes_a_browser_ask_for_the_key(http):
    challenges = [http.get(path).headers["WWW-Authenticate"].split()[0] for path in ("/", "/data")]
    assert challenges == ["Basic", "Bearer"]


def test_a_websocket_takes_basic_from_its_own_origin_only(http):
    with http.websocket_connect("/socket", headers=basic() | {"Origin": HERE}) as socket:
        assert socket.receive_text() == "hallo"
    foreign = basic() | {"Origin": ELSEWHERE}
    with pytest.raises(WebSocketDisconnect), http.websocket_connect("/socket", headers=foreign):
        pass
