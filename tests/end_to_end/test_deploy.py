"""The compose file and the Kubernetes manifests, read without running them."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import kubernetes_validate
import pytest
import yaml

from builders import ROOT
from tonfall._cli.arguments import build_parser
from tonfall._launch.redis_server import redis_command
from tonfall._server.queue import layout
from tonfall.stage import Settings
from tonfall.stage._settings import variable
from tonfall.turn._document import STAGES

DEPLOY = ROOT / "deploy"
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
KUSTOMIZATION = yaml.safe_load((DEPLOY / "kustomization.yaml").read_text())
OBJECTS = [
    document
    for name in KUSTOMIZATION["resources"]
    for document in yaml.safe_load_all((DEPLOY / name).read_text())
]


def objects(kind):
    return {found["metadata"]["name"]: found["spec"] for found in OBJECTS if found["kind"] == kind}


def test_the_compose_file_keeps_to_its_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*command, ROOT / "docker-compose.yml"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_only_the_gateway_is_published_and_only_on_loopback():
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"gateway": ["127.0.0.1:8000:8000"]}


def test_each_service_has_its_own_image_gets_every_setting_and_can_be_scaled():
    assert list(SERVICES) == ["redis", "gateway", *STAGES, "demo"]
    for name in ("gateway", *STAGES):
        service = SERVICES[name]
        assert service["build"]["args"]["SERVICE"] == build_parser().parse_args(service["command"]).service
        assert list(service["environment"]) == [variable(setting) for setting in Settings.model_fields]
        assert "container_name" not in service


def test_the_containers_redis_has_the_settings_of_the_local_one():
    lines = (DEPLOY / "redis.conf").read_text().splitlines()
    settings = {(f"--{line.split()[0]}", line.split()[1].strip('"')) for line in lines if line[:1].isalpha()}
    command = redis_command(Path("socket"), Path("data"))
    assert len(settings) == 5
    assert settings <= set(zip(command[1::2], command[2::2], strict=True))


def test_the_written_manifests_are_current():
    for name, text in runpy.run_path(ROOT / "scripts" / "make_kubernetes.py")["manifests"]().items():
        assert (DEPLOY / "kubernetes" / name).read_text() == text, "run `make proto`"


@pytest.mark.parametrize("kind", ["Deployment", "StatefulSet", "Service", "PersistentVolumeClaim"])
def test_the_manifests_keep_to_the_schemas_of_kubernetes(kind):
    versions = {kubernetes_validate.validate(o, "1.30", strict=True) for o in OBJECTS if o["kind"] == kind}
    assert versions == {"1.30"}


def test_each_pod_serves_behind_the_key_and_each_stage_scales_on_its_own_stream():
    assert list(objects("Deployment")) == ["gateway", *STAGES]
    for name, spec in objects("Deployment").items():
        [container] = spec["template"]["spec"]["containers"]
        arguments = build_parser().parse_args(container["args"])
        assert (arguments.service, arguments.public) == (name, False)
        assert container["livenessProbe"]["httpGet"]["port"] == arguments.port
    streams = {
        spec["scaleTargetRef"]["name"]: spec["triggers"][0]["metadata"]["stream"]
        for spec in objects("ScaledObject").values()
    }
    assert streams == {stage: layout.stream(stage) for stage in STAGES}


def test_own_models_and_downloads_lie_on_volumes_that_outlast_a_container():
    [settings] = [made for made in KUSTOMIZATION["configMapGenerator"] if made["name"] == "settings"]
    [home] = re.findall(r"HOME=(\S+)", (DEPLOY / "Dockerfile").read_text())
    for name, spec in objects("Deployment").items():
        mounted = {volume.split(":/")[1].removesuffix(":ro") for volume in SERVICES[name]["volumes"]}
        models = SERVICES[name]["environment"]["TONFALL_MODELS"]
        assert {f"/{path}" for path in mounted} == {home, models}
        pod = spec["template"]["spec"]
        claims = {v["name"]: v.get("persistentVolumeClaim", {}).get("claimName") for v in pod["volumes"]}
        mounts = {mount["mountPath"]: claims[mount["name"]] for mount in pod["containers"][0]["volumeMounts"]}
        assert {mounts[home], mounts[models]} == objects("PersistentVolumeClaim").keys()
        assert f"TONFALL_MODELS={models}" in settings["literals"]
        for step in yaml.safe_load((DEPLOY / "kubernetes" / "no-shared-storage.yaml").read_text()):
            assert pod["volumes"][int(step["path"].rpartition("/")[2])]["name"] == step["value"]["name"]
