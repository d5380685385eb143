"""Running for months: the log, metrics, systemd's watchdog, and limits on recordings."""

import os
import re
import shlex
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import closing
from pathlib import Path

import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from ballast_console._clients import find_run
from ballast_console._running import Control, for_simulation
from ballast_console._service import Retention, ServiceLink
from ballast_core.wire import BrokerAddress, Link, Operator
from ballast_core.wire._messages import BenchRequest
from ballast_simulator import Plant
from brokers import Mosquitto, background, wait_for
from support import craneballast, free_port, program, scenario_with

UNITS = Path(__file__).parents[2] / "docker" / "systemd"
LINE = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z (INFO|WARNING|ERROR) \S.*")


def metric(port, name, **labels):
    with urllib.request.urlopen(f"http://127.0.0.1:{port}/metrics", timeout=60) as answer:
        families = text_string_to_metric_families(answer.read().decode())
    samples = (sample for family in families for sample in family.samples)
    found = (s for s in samples if s.name == name and labels.items() <= s.labels.items())
    return next((sample.value for sample in found), None)


@pytest.fixture
def systemd():
    """A socket in systemd's place, and the variables that lead to it."""
    name = f"craneballast-test-{os.getpid()}"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
        line.bind(f"\0{name}")
        line.settimeout(90)
        yield line, {"NOTIFY_SOCKET": f"@{name}", "WATCHDOG_USEC": "200000"}


@pytest.mark.parametrize("role", ["controller", "nmea", "bridge"])
def test_a_service_logs_with_times_serves_metrics_and_feeds_the_watchdog(tmp_path, systemd, role):
    (line, variables), port, log = systemd, free_port(), tmp_path / "log"
    nobody = f"tcp://127.0.0.1:{free_port()}"
    command = {
        "controller": ("controller", "barge", "--out", tmp_path),
        "nmea": ("bridge", "nmea", "barge", "--source", nobody),
        "bridge": ("bridge", "modbus", "barge", "--plc", nobody),
    }[role]
    with Mosquitto(tmp_path) as broker, log.open("w") as file:
        options = "--broker", broker.url, "--metrics-port", port
        with background(*command, *options, stderr=file, env=os.environ | variables) as process:
            assert [line.recv(99) for _ in "123"] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
            assert metric(port, "craneballast_info", role=role) == 1
            assert metric(port, "craneballast_broker_connected") == 1
            held = psutil.Process(process.pid).net_connections()
            assert [tuple(c.laddr) for c in held if c.status == "LISTEN"] == [("127.0.0.1", port)]
            with Link(BrokerAddress.parse(broker.url), "crane-barge-60") as link:
                head = {"run": "test", "seq": 0, "time_s": 0.0}
                link.publish(BenchRequest(**head, plant_run="plant", action="pump"))
                link.publish(Operator(**head, action="stop"))
            if role == "controller":
                wait_for(lambda: metric(port, "craneballast_mode", mode="tripped"), "the trip")
                assert metric(port, "craneballast_alarm") == 1
            broker.stop()
            wait_for(lambda: "WARNING lost the broker" in log.read_text(), "the warning")
            assert metric(port, "craneballast_broker_connected") == 0
            assert (
                metric(port, "craneballast_messages_received_total", topic="bench/request") is None
            )
            process.terminate()
            assert process.wait(60) == 0
    assert all(map(LINE.fullmatch, log.read_text().splitlines())), log.read_text()
    assert ("ERROR tripped" in log.read_text()) == (role == "controller")


def test_a_main_loop_that_hangs_feeds_no_watchdog(tmp_path, systemd, monkeypatch):
    line, variables = systemd
    with Mosquitto(tmp_path) as broker:
        for key, value in variables.items():  # only now, or Mosquitto would speak too
            monkeypatch.setenv(key, value)
        address = BrokerAddress.parse(broker.url)
        with ServiceLink(address, "ship", [], role="bridge", metrics_port=None):
            time.sleep(0.5)
    assert [line.recv(99), line.recv(99)] == [b"READY=1", b"STOPPING=1"]


def test_the_units_are_valid_and_their_options_exist(tmp_path):
    for unit in UNITS.glob("*.service"):
        text = unit.read_text().replace("/opt/craneballast/bin/craneballast", sys.executable)
        (tmp_path / unit.name).write_text(text)
        assert "WatchdogSec=" in text and "--arm" not in re.search("^ExecStart=.*", text, re.M)[0]
    units = [tmp_path / f"craneballast-{name}.service" for name in ("controller", "bridge@nmea")]
    done = subprocess.run([program("systemd-analyze"), "verify", *units], capture_output=True)
    assert done.returncode == 0 and b"craneballast" not in done.stderr, done.stderr
    for path in UNITS.glob("*.env"):
        options = shlex.split(path.read_text().replace("\\\n", "").partition("OPTIONS=")[2])
        command = ["bridge"] * (path.stem != "controller") + [path.stem]
        assert craneballast(*command, *options, "--help").returncode == 0


def record(folder, retention, seconds):
    scenario = scenario_with("barge", moves=[{"hook_t": 5}, {"wait_s": 100}])
    plant, answer = Plant(scenario, run="ship"), []
    settings, path = for_simulation(scenario, None), folder / "recording.jsonl"
    with closing(Control(scenario, settings, "controller", path, retention=retention)) as control:
        while plant.time_s < seconds:
            telemetry = plant.step(answer)
            answer = control.step(plant.time_s, telemetry)


def test_the_parts_of_a_recording_read_and_replay_as_one(tmp_path):
    record(tmp_path, Retention(most_bytes=3e6), 60)
    run = find_run([tmp_path])
    assert len(run.parts) > 1 and not run.notes
    assert [tick.time_s for tick in run] == [k / 5 for k in range(1, 301)]
    assert craneballast("replay", tmp_path).stdout.count("No differences") == len(run.parts)
    run.parts[0].path.unlink()
    assert "ticks are missing" in craneballast("replay", tmp_path).stderr


def test_the_oldest_recordings_go_by_size_and_by_age_and_nothing_else_does(tmp_path):
    others = [tmp_path / name for name in ("recording-9.jsonl", "recording-of-the-trial.jsonl")]
    record(tmp_path / "first", None, 1)
    (tmp_path / "first" / "recording.jsonl").rename(others[1])
    others[0].write_text("someone's own")
    record(tmp_path, Retention(most_bytes=1e6), 110)
    ours = [path for path in tmp_path.glob("*.jsonl") if path not in others]
    assert 0.7e6 < sum(path.stat().st_size for path in ours) < 1.01e6
    assert list(find_run(ours))[-1].time_s == 110
    for path in (*others, *ours[1:]):
        os.utime(path, (0, time.time() - 3 * 86_400))
    record(tmp_path, Retention(most_s=2 * 86_400), 1)
    assert [path.exists() for path in (*others, *ours)] == [True] * 3 + [False] * (len(ours) - 1)
