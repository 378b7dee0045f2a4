"""The API key, where the services listen, and requests made from the OpenAPI files."""

import subprocess
import sys

import pytest
from starlette.testclient import TestClient
from starlette.websockets import WebSocketDisconnect

from builders import ROOT
from processes import client, events, tonfall, up
from tonfall import TonfallError
from tonfall._server.service import create_stage_app
from tonfall._server.sockets import chosen_host
from tonfall.stage import Settings
from tonfall.stage._settings import variable

KEY = "correct horse battery"
BEARER = {"Authorization": f"Bearer {KEY}"}


@pytest.fixture(scope="module")
def guarded():
    with up(api_key=KEY + "\n", wait_seconds=20) as process:
        yield process


@pytest.mark.parametrize("service", ["gateway", "prosody"])
def test_the_key_guards_every_route_but_health(guarded, service):
    with client(guarded.stages.get(service, guarded.address)) as http:
        paths = http.get("/openapi.json", headers=BEARER).json()["paths"]
        routes = [(method, path) for path in paths for method in paths[path]]
        for wrong in ("", f"Basic {KEY}", f"Bearer {KEY[:-1]}", f"Bearer {KEY}!", "Bearer ä".encode()):
            open_routes = [
                path
                for method, path in [*routes, ("get", "/openapi.json"), ("get", "/docs")]
                if http.request(method, path, headers={"Authorization": wrong}).status_code != 401
            ]
            assert open_routes == ["/healthz", "/readyz"]
        assert 401 not in {http.request(*route, headers=BEARER).status_code for route in routes}


def test_the_key_guards_a_websocket():
    app = create_stage_app("prosody", Settings(api_key=KEY))

    async def greet(socket):
        await socket.accept()
        await socket.send_text("hallo")

    app.router.add_websocket_route("/socket", greet)
    with TestClient(app).websocket_connect("/socket", headers=dict(BEARER)) as socket:
        assert socket.receive_text() == "hallo"
    with pytest.raises(WebSocketDisconnect), TestClient(app).websocket_connect("/socket"):
        pass


def test_the_command_line_sends_the_key_and_no_log_holds_it_or_the_words(guarded):
    arguments = ["analyse", "--text", "streng geheim", "--speaker", "geheim", "--server", guarded.address]
    assert "set TONFALL_API_KEY" in tonfall(*arguments).stderr
    assert "Streng geheim." in tonfall(*arguments, api_key=KEY).stdout
    assert "accepted" in [event["message"] for event in events(guarded)]
    assert ("geheim" in guarded.log(), KEY in guarded.log()) == (False, False)


@pytest.mark.parametrize(
    ("host", "key", "public", "chosen"),
    [
        (None, None, False, "127.0.0.1"),
        (None, KEY, False, "127.0.0.1"),
        ("::1", None, False, "::1"),
        ("0.0.0.0", KEY, False, "0.0.0.0"),
        (None, None, True, "0.0.0.0"),
    ],
)
def test_services_listen_on_loopback_unless_told_otherwise(host, key, public, chosen):
    assert chosen_host(host, Settings(api_key=key), public=public) == chosen


@pytest.mark.parametrize("command", [["up"], ["serve", "prosody"]])
def test_listening_wider_needs_a_key_or_the_flag(command):
    done = tonfall(*command, "--port", 0, "--host", "0.0.0.0")
    assert (done.returncode, "set TONFALL_API_KEY, or add --public" in done.stderr) == (1, True)


@pytest.mark.parametrize("key", ["short", 20 * " ", 20 * "ä"])
def test_an_unusable_key_is_refused_without_being_shown(key, monkeypatch):
    monkeypatch.setenv("TONFALL_API_KEY", key)
    with pytest.raises(TonfallError, match="TONFALL_API_KEY") as raised:
        Settings.from_environment()
    assert key not in raised.value.message


def test_every_setting_is_documented_and_none_is_read_elsewhere():
    page = (ROOT / "docs" / "operation.md").read_text(encoding="utf-8")
    assert [name for name in Settings.model_fields if f"`{variable(name)}`" not in page] == []
    sources = [*(ROOT / "shared").rglob("*.py"), *(ROOT / "services").rglob("*.py")]
    assert [path.name for path in sources if 'environ.get("TONFALL' in path.read_text(encoding="utf-8")] == []


# schemathesis itself fails when it fuzzes invalid forms with files, so those come from its coverage phase.
@pytest.mark.parametrize(
    ("service", "how"),
    [("gateway", "--mode positive"), ("gateway", "--mode negative --phases coverage"), ("dialogue", "")],
)
def test_generated_requests_get_no_5xx(guarded, service, how, tmp_path):
    address = guarded.stages.get(service, guarded.address)
    options = f"{how} -c not_a_server_error --max-examples 25 --generation-deterministic --request-timeout 60"
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{address}/openapi.json", *options.split()]
    done = subprocess.run(
        [*command, "--header", f"Authorization: Bearer {KEY}"], capture_output=True, text=True, cwd=tmp_path
    )
    assert (done.returncode, "generated" in done.stdout) == (0, True), done.stdout[-5000:] + done.stderr
