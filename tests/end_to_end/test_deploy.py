"""The container files, as far as they can be checked without a container engine."""

from pathlib import Path

import yaml

from builders import ROOT
from tonfall._cli.arguments import build_parser
from tonfall._redis_server import redis_command
from tonfall._turn import STAGES

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_each_service_has_a_container_whose_command_the_cli_takes():
    assert list(SERVICES) == ["redis", "gateway", *STAGES]
    for name in list(SERVICES)[1:]:
        arguments = build_parser().parse_args(SERVICES[name]["command"])
        assert (arguments.command, arguments.service, arguments.public) == ("serve", name, True)
        assert f":{arguments.port}/readyz" in SERVICES[name]["healthcheck"]["test"][-1]


def test_only_the_gateway_is_published_and_only_on_loopback():
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"gateway": ["127.0.0.1:8000:8000"]}


def test_the_containers_redis_has_the_settings_of_the_local_one():
    lines = (ROOT / "deploy" / "redis.conf").read_text().splitlines()
    settings = {(f"--{line.split()[0]}", line.split()[1].strip('"')) for line in lines if line[:1].isalpha()}
    command = redis_command(Path("socket"), Path("data"))
    assert len(settings) == 5
    assert settings <= set(zip(command[1::2], command[2::2], strict=True))
