"""Recordings, and all that `replay` does with them."""

import csv
import gzip
import json
import os
import signal
import subprocess

import jsonschema
import pytest
from mcap.reader import make_reader

from ballast_console import run_lift
from ballast_core import InputError
from ballast_core.wire import BrokerAddress, Link, Recording, Status
from brokers import Mosquitto
from support import COMMAND, craneballast, scenario_with

LIFT = scenario_with("barge", crane={"slew_deg": -25, "hook_t": 45}, moves=[{"slew_deg": -50}])


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    assert run_lift(LIFT, out=folder).water_moved_t > 10
    return folder / "recording.jsonl"


def replayed(*arguments):
    done = craneballast("replay", *arguments, "--json")
    return done.returncode, json.loads(done.stdout)


def test_it_replays_alone_with_no_difference(recording, tmp_path):
    (tmp_path / "alone.jsonl.gz").write_bytes(gzip.compress(recording.read_bytes()))
    code, found = replayed(tmp_path / "alone.jsonl.gz")
    assert (code, found["differences"], found["complete"]) == (0, 0, True)


def test_a_changed_command_or_planner_is_a_difference(recording, tmp_path):
    text = recording.read_text()
    (tmp_path / "a.jsonl").write_text(text.replace('"lower_t_s":0.0', '"lower_t_s":0.5', 1))
    code, found = replayed(tmp_path / "a.jsonl")
    assert (code, found["differences"], found["first"]["field"]) == (1, 1, "lower_t_s")
    done = craneballast("replay", recording, "--planner", "exact")
    assert done.returncode == 1 and "The first" in done.stdout


def test_a_cut_off_file_opens_and_a_damaged_one_names_its_line(recording, tmp_path):
    path, lines = tmp_path / "recording.jsonl", recording.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join(lines[:100]) + lines[100][:50])
    assert len(list(Recording(path))) == 99
    assert craneballast("report", path).returncode == 0
    assert "cut off" in (tmp_path / "report.html").read_text("utf-8")
    path.write_bytes(b"".join([*lines[:50], lines[50][:50], *lines[51:]]))
    with pytest.raises(InputError, match="line 51 is damaged"):
        list(Recording(path))


def test_a_newer_format_is_named(recording, tmp_path):
    (tmp_path / "a.jsonl").write_text(recording.read_text().replace('"format":1', '"format":4', 1))
    done = craneballast("replay", tmp_path / "a.jsonl")
    assert done.returncode == 2 and "format 4 is newer" in done.stderr


def test_an_earlier_run_is_never_overwritten(recording):
    before = {path: path.read_bytes() for path in recording.parent.iterdir() if path.is_file()}
    run_lift(scenario_with("barge", moves=[]), out=recording.parent)
    assert {path: path.read_bytes() for path in before} == before
    assert (recording.parent / "run-2" / "recording.jsonl").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_full_disk_raises_an_alarm_and_control_goes_on(tmp_path):
    def limit():
        import resource

        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    command = [*COMMAND, "run", "barge", "--in-process", "--json", "--out", tmp_path]
    summary = json.loads(subprocess.run(command, capture_output=True, preexec_fn=limit).stdout)
    assert summary["passed"] and [each["code"] for each in summary["alarms"]] == [
        "recording_failed"
    ]
    assert replayed(tmp_path)[1]["differences"] == 0


def test_a_password_reaches_no_file(tmp_path):
    (tmp_path / "lift.toml").write_text('format = 1\nextends = "barge"\nmoves = [{ hook_t = 5 }]')
    with Mosquitto(tmp_path) as broker:
        url, secret = broker.url.replace("//", "//crew@"), "correct-horse-battery"
        environment = os.environ | {"CRANEBALLAST_MQTT_PASSWORD": secret}
        done = craneballast(
            "run", "lift.toml", "--broker", url, "--out", "out", cwd=tmp_path, env=environment
        )
    written = "".join(path.read_text("utf-8") for path in (tmp_path / "out").iterdir())
    assert done.returncode == 0 and secret not in written + done.stdout + done.stderr


def test_with_a_pump_fewer_the_same_motion_takes_longer(recording, tmp_path):
    _, same = replayed(recording, "--simulate", "--out", tmp_path)
    _, fewer = replayed(recording, "--simulate", "--without-pump", "P2", "--out", tmp_path)
    assert same["passed"] and fewer["passed"]
    assert fewer["steps"][-1]["slew_deg"] == pytest.approx(-50, abs=0.2)
    assert fewer["lift_time_s"] > 1.3 * same["lift_time_s"]


def test_publishing_sends_no_command_and_nothing_on_the_ship_s_topics(recording, tmp_path):
    vessel_id = LIFT.vessel.topic_id
    short = tmp_path / "short.jsonl"
    short.write_text("".join(recording.read_text().splitlines(keepends=True)[:151]))
    with Mosquitto(tmp_path) as broker:
        address, heard = BrokerAddress.parse(broker.url), []
        with (
            Link(address, vessel_id, ["#"]) as live,
            Link(address, f"{vessel_id}.replay", ["#"]) as shown,
        ):
            code, found = replayed(short, "--publish", "--speed", "inf", "--broker", broker.url)
            while more := shown.receive(0.5):
                heard += more
            assert code == 0 and live.receive(0.1) == []
    assert len(heard) == found["published"] and sum(type(each) is Status for each in heard) == 150
    assert not any(each.topic.startswith(("command", "operator")) for each in heard)


def test_the_exports_hold_every_tick(recording, tmp_path):
    assert replayed(recording, "--mcap", tmp_path / "a.mcap", "--csv", tmp_path / "a.csv")[0] == 0
    ticks = list(Recording(recording))
    with (tmp_path / "a.mcap").open("rb") as file:
        entries = list(make_reader(file).iter_messages())
    assert len(entries) == sum(len(tick.inbox) + len(tick.outbox) for tick in ticks)
    for schema, message in {c.topic: (s, m) for s, c, m in entries}.values():
        jsonschema.validate(json.loads(message.data), json.loads(schema.data))
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert len(rows) == len(ticks) and float(rows[-1]["slew_deg"]) == pytest.approx(310, abs=0.1)
