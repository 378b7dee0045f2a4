"""The containers as processes: the Dockerfile's install steps, then the compose file's commands.

They run on the image's version of Python, with no compiler on the path. Only folders, host names and ports
are replaced. The installs take minutes, so `make containers` runs this.
"""

import os
import re
import shlex
import shutil
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from builders import ROOT
from processes import DEMO, client, environment, eventually, started
from streams import begin, interleaved, rest, send, socket_to, speech

pytestmark = pytest.mark.containers

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
DOCKERFILE = (ROOT / "deploy" / "Dockerfile").read_text()
BUILD, RUN = re.split(r"^FROM .*", DOCKERFILE, flags=re.M)[1:]
[VERSION] = set(re.findall(r"^FROM python:([\d.]+)", DOCKERFILE, re.M))
HF_HOME = os.environ.get("HF_HOME") or str(Path.home() / ".cache" / "huggingface")
KEY = "a key for the containers"
SHELL = {"TONFALL_API_KEY": KEY}


def instructions(stage, name):
    return re.findall(rf"^{name} (.*)", stage, re.M)


def defaults(text):
    return re.sub(r"\$\{\w+:-(.*?)\}", r"\1", text)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """A path that has the image's Python and nothing else."""
    program = [os.environ.get("IMAGE_PYTHON") or f"python{VERSION}", "-c"]
    program.append("import sys; print('%d.%d' % sys.version_info[:2], sys.executable, end='')")
    found = shutil.which(program[0]) and subprocess.run(program, capture_output=True, text=True).stdout
    version, _, python = (found or "").partition(" ")
    if version != VERSION:
        pytest.fail(f"the images run Python {VERSION}; name one with: make containers IMAGE_PYTHON=PROGRAM")
    folder = tmp_path_factory.mktemp("path")
    (folder / "python").write_text(f'#!/bin/sh\nexec {shlex.quote(python)} "$@"\n')
    (folder / "python").chmod(0o755)
    return folder


def build(folder, arguments, path):
    (source := folder / "source").mkdir(parents=True)
    allowed = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.M)
    variables = dict(line.split("=") for line in instructions(BUILD, "ARG"))
    variables |= {name: defaults(value) for name, value in arguments.items()}
    variables |= dict(pair.split("=") for line in instructions(BUILD, "ENV") for pair in line.split())
    own = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "CC")}
    own |= variables | {"PATH": str(path)}
    for name, line in re.findall(r"^(COPY|RUN) (.*)", BUILD, re.M):
        if name == "RUN":
            line = line.replace("/opt/tonfall", str(folder / "venv"))
            line = line.replace("/opt/build", str(source / "venv"))
            done = subprocess.run(line, shell=True, cwd=source, env=own, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            continue
        *origins, target = line.split()
        assert set(origins) <= set(allowed)
        (source / target).mkdir(exist_ok=True)
        for origin in origins:
            if (ROOT / origin).is_dir():
                skipped = shutil.ignore_patterns("__pycache__")
                shutil.copytree(ROOT / origin, source / target, dirs_exist_ok=True, ignore=skipped)
            else:
                shutil.copy(ROOT / origin, source / target)
    shutil.rmtree(source)
    (folder / "models").mkdir()


class Container:
    def __init__(self, name, images, ports):
        service, self._ports, self.port = SERVICES[name], ports, free_port()
        folder = images / service["build"]["args"]["SERVICE"]
        image = instructions(RUN, "ENV")[0].replace("$PATH", os.defpath)
        image = image.replace("/opt/tonfall", str(folder / "venv")).replace("/home/tonfall", str(folder))
        given = {key: value or SHELL.get(key) for key, value in service["environment"].items()}
        own = dict(pair.split("=") for pair in image.split())
        own |= {key: self._local(value) for key, value in given.items() if value}
        if "TONFALL_MODELS" in own:
            own["TONFALL_MODELS"] = f"{folder}{own['TONFALL_MODELS']}"
        self.options = {"env": own, "cwd": folder}
        [entry_point] = instructions(RUN, "ENTRYPOINT")
        self.command = [*yaml.safe_load(entry_point), *map(self._local, service["command"])]
        if check := service.get("healthcheck"):
            self.command += ["--host", "127.0.0.1", "--port", str(self.port)]
            self._check = [part.replace(":8000", f":{self.port}") for part in check["test"][1:]]

    def _local(self, text):
        return re.sub(r"//(\w+):\d+", lambda host: f"//127.0.0.1:{self._ports[host[1]]}", text)

    def healthy(self):
        return subprocess.run(self._check, capture_output=True, **self.options).returncode == 0


def run_redis(stack, folder):
    service, port = SERVICES["redis"], free_port()
    origin, target, _ = service["volumes"][0].split(":")
    command = [defaults(part).replace(target, str(ROOT / origin)) for part in service["command"]]
    stack.enter_context(started([*command, "--bind", "127.0.0.1", "--port", str(port)], cwd=folder))
    check = service["healthcheck"]["test"][1].replace("redis-cli", f"redis-cli -p {port}")
    eventually(lambda: subprocess.run(check, shell=True, capture_output=True).returncode == 0)
    return port


@pytest.fixture(scope="module")
def composed(tmp_path_factory, path):
    """As `docker compose up --scale prosody=3`. Yields the demo's container, and a client of the gateway."""
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed")
    images = tmp_path_factory.mktemp("images")
    names = [name for name, service in SERVICES.items() if "build" in service and "profiles" not in service]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda name: build(images / name, SERVICES[name]["build"]["args"], path), names))
    with ExitStack() as stack:
        stack.callback(shutil.rmtree, images)
        ports, running = {"redis": run_redis(stack, images)}, []
        for name in [*names, "prosody", "prosody"]:
            container = Container(name, images, ports)
            running.append((container, stack.enter_context(started(container.command, **container.options))))
            ports[name] = container.port

        def ready():
            assert [c.command for c, process in running if process.poll() is not None] == []
            return all(container.healthy() for container, _ in running)

        eventually(ready)
        with client(f"http://127.0.0.1:{ports['gateway']}") as http:
            http.headers["Authorization"] = f"Bearer {KEY}"
            yield Container("demo", images, ports), http


def test_the_demo_profile_reads_its_clips_right(composed):
    demo, http = composed
    done = subprocess.run(demo.command, capture_output=True, encoding="utf-8", **demo.options)
    assert done.returncode == 0, done.stderr
    assert ("Is Saturday also possible?" in done.stdout, "another appointment" in done.stdout) == (True, True)
    assert http.get("/v1/status").json()["stages"]["prosody"]["workers"] == 3
    assert http.get("/v1/status", headers={"Authorization": ""}).status_code == 401


@pytest.mark.parametrize("fields", [{"text": "ja zur Not geht's auch am Samstag"}, {"language": "en"}])
def test_each_image_has_what_aligning_recognising_and_exporting_need(composed, fields):
    _, http = composed
    files = {"audio": (DEMO / "samstag-statement.flac").read_bytes()}
    turn = http.post("/v1/turns", data=fields, files=files).json()
    assert (turn["error"], "sound" in turn["evidence"], len(turn["timings"])) == (None, True, 6)
    answers = [http.get(f"/v1/turns/{turn['id']}?format={name}").status_code for name in ("ssml", "wav")]
    assert answers == [200 if "text" in fields else 422, 422]  # the image lacks the `speech` extra
    assert all(http.get(f"/v1/turns/{turn['id']}?format={name}").is_success for name in ("textgrid", "svg"))


def test_the_images_have_what_a_stream_and_the_workbench_need(composed):
    _, http = composed
    gateway = SimpleNamespace(address=str(http.base_url).rstrip("/"))
    with socket_to(gateway, additional_headers={"Authorization": f"Bearer {KEY}"}) as socket:
        begin(socket, rate=8000)
        send(socket, *interleaved(*speech("termin-another", rate=8000), rate=8000), {"type": "end"})
        events, close = rest(socket)
    assert (close, "another appointment" in events[-1]["turn"]["translation"]) == ((1000, "done"), True)
    assert all(http.get(path).is_success for path in ("/", "/workbench/main.js"))


def test_an_image_with_every_extra_has_no_torch_and_uses_each(tmp_path, path):
    build(tmp_path, {"EXTRAS": "accurate neural speech whisper"}, path)
    assert not [*(tmp_path / "venv").glob("lib/*/site-packages/torch*")]
    models = {"recogniser_model": "openai/whisper-tiny", "neural_model": "google/flan-t5-small"}
    own = environment(**models) | {"XDG_CACHE_HOME": str(tmp_path), "HF_HOME": HF_HOME}

    def analysed(*arguments):
        done = subprocess.run(
            [tmp_path / "venv/bin/tonfall", "analyse", *arguments], env=own, capture_output=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert "müssen" in analysed(DEMO / "termin-still.flac", "--model", "accurate").decode()
    assert b"parliament" in analysed("--text", "Das Parlament hat die Verfassung ratifiziert.").lower()
    assert analysed("--text", "ja, am Montag", "--format", "wav").startswith(b"RIFF")
    shutil.rmtree(tmp_path)
