"""The container files, linted, and the compose file's own commands run as local processes."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from bridges.installations import DOCKER, Processes
from support import COMMAND, free_port, program

SERVICES = yaml.safe_load((DOCKER / "compose.yaml").read_text())["services"]
TOOLS = Path(sys.executable).parent


def test_both_files_pass_their_linters():
    compose = ["-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    hadolint = TOOLS / "hadolint" if (TOOLS / "hadolint").exists() else program("hadolint")
    for command in (
        [sys.executable, *compose, DOCKER / "compose.yaml"],
        [hadolint, DOCKER / "Dockerfile"],
    ):
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout


def test_nothing_runs_as_root_or_is_published_beyond_loopback():
    dockerfile = (DOCKER / "Dockerfile").read_text()
    assert re.findall(r"^USER (.*)", dockerfile, re.MULTILINE) == ["10001:10001"]
    for source in re.findall(r"^COPY (?!--)(.*) \S+$", dockerfile, re.MULTILINE):
        assert all((DOCKER.parent / name).exists() for name in source.split())
    for name, service in SERVICES.items():
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
        assert "healthcheck" in service or name in ("setup", "operator", "instructor")


@pytest.mark.parametrize("profile", ["simulator", "plc"])
def test_each_profile_comes_up_healthy_lifts_and_ends_on_sigterm(tmp_path, profile):
    (tmp_path / "lift.toml").write_text('format = 1\nextends = "barge"\nmoves = [{ hook_t = 20 }]')
    swaps = {port: str(free_port()) for port in ("8883", "8050", "5020", "10110")}
    swaps |= {folder: f"{tmp_path}{folder}" for folder in ("/secrets", "/data", "/state")}
    swaps |= {"/opt/craneballast": str(DOCKER), "${SPEED:-1}": "4", "0.0.0.0": "127.0.0.1"}
    swaps |= {"@mosquitto:": "@127.0.0.1:", "//plc:": "//127.0.0.1:"}
    swaps["${SCENARIO:-slew-800t}"] = str(tmp_path / "lift.toml")
    (tmp_path / "state").mkdir()

    def local(words):
        programs = {"craneballast": COMMAND, "python": [sys.executable], "sh": ["sh"]}
        pattern = "|".join(map(re.escape, swaps))
        first = programs.get(words[0]) or [program(words[0])]
        return first + [re.sub(pattern, lambda match: swaps[match[0]], word) for word in words[1:]]

    def command(name):
        return local(SERVICES[name].get("entrypoint", ["craneballast"]) + SERVICES[name]["command"])

    def healthy(name):
        check = local(SERVICES[name]["healthcheck"]["test"][1:])
        return subprocess.run(check, capture_output=True).returncode == 0

    names = [
        n for n, s in SERVICES.items() if profile in s.get("profiles", [profile]) and n != "setup"
    ]
    subprocess.run(command("setup"), check=True, capture_output=True)
    assert not healthy("mosquitto")
    with Processes(tmp_path) as stack:
        stack.spawn("mosquitto", command("mosquitto"))
        stack.wait_for(lambda: healthy("mosquitto"), "Mosquitto")
        for name in names[1:]:
            stack.spawn(name, command(name))
        for name in names:
            stack.wait_for(lambda name=name: healthy(name), f"{name} to be healthy")
        if profile == "simulator":
            assert subprocess.run(command("instructor"), capture_output=True).returncode == 0
        arm = ["arm" if word == "status" else word for word in command("operator")]
        assert subprocess.run(arm, capture_output=True).returncode == 0
        stack.wait_for(lambda: "PASSED" in stack.log(profile), "the lift")
        assert stack.running.pop(profile).wait(30) == 0
        assert {stack.end(name) for name in reversed([*stack.running])} == {0}
    logs = "".join(
        path.read_text("utf-8") for path in (*tmp_path.glob("*.log"), *tmp_path.glob("data/*/*"))
    )
    assert not any(path.read_text().strip() in logs for path in tmp_path.glob("secrets/*/password"))
