"""Whole lifts in the closed loop, judged on the timeline."""

import csv
import json
import os
import signal
import subprocess

import numpy as np
import psutil
import pytest

from ballast_console import run_lift
from ballast_controller.control import ControllerSettings
from ballast_core.vessel import Pose, Ship, load_scenario
from brokers import Mosquitto, background, wait_for
from support import craneballast, free_port, scenario_with
from vessels import copy_of, edit


def test_the_reference_lift_as_a_user_runs_it(tmp_path):
    done = craneballast("run", "--json", "--out", tmp_path)
    summary = json.loads(done.stdout)
    assert done.returncode == 0 and summary["passed"] and summary["alarms"] == []
    assert summary["water_moved_t"] <= 2100 and 14 * 60 < summary["lift_time_s"] <= 30 * 60
    with (tmp_path / "timeline.csv").open() as file:
        rows = [{key: float(cell) for key, cell in row.items()} for row in csv.DictReader(file)]
    assert [row["time_s"] for row in rows] == list(range(len(rows)))
    assert (
        max(max(abs(r["heel_deg"]), abs(r["trim_deg"]), abs(r["draught_m"] - 5.5)) for r in rows)
        <= 0.5
    )
    assert (rows[-1]["slew_deg"], rows[-1]["hook_t"], len(rows[-1])) == (90, 800, 7 + 25)
    assert (tmp_path / "report.html").stat().st_size < 8e6
    assert json.loads(craneballast("replay", tmp_path, "--json").stdout)["differences"] == 0


def test_with_no_pumps_and_the_permit_ignored_it_fails(tmp_path):
    faults = ["--fault", "pump_trip", "--fault", "permit_ignored"]
    done = craneballast("run", "--in-process", *faults, "--json", "--out", tmp_path)
    summary = json.loads(done.stdout)
    assert done.returncode == 1 and summary["completed"] and not summary["passed"]
    assert summary["max_heel_deg"] == pytest.approx(3.99, abs=0.1)


@pytest.mark.parametrize("name", ["full-lift", "fifty-tanks", "barge", "ship-shaped"])
def test_each_shipped_lift_completes_in_tolerance(name):
    result = run_lift(load_scenario(name))
    assert result.passed and not result.alarms


def test_the_least_time_lift_takes_at_most_19_minutes():
    result = run_lift(scenario_with(ballasting={"objective": "time"}))
    assert result.passed and result.lift_time_s <= 19 * 60


def test_the_exact_planner_runs_in_the_loop_in_port_with_a_locked_tank():
    rules = {"sea_exchange": False, "locked_tanks": ["4S"]}
    settings = ControllerSettings(planning={"planner": "exact"})
    result = run_lift(scenario_with("barge", ballasting=rules), settings)
    last_t = result.steps[-1].tanks_t
    assert result.passed and last_t["4S"] == 90 and sum(last_t.values()) == pytest.approx(700)


def test_a_bending_limit_holds_in_the_loop():

    limits = load_scenario().vessel.limits.model_dump() | {"max_bending_t_m": 17000.0}
    scenario, states = scenario_with(vessel={"limits": limits}), []
    result, ship = run_lift(scenario, on_second=states.append), Ship(scenario)
    bending = [ship.midship_bending_t_m(np.array(s.contents_t), Pose(*s[1:4])) for s in states]
    assert result.passed and not result.alarms and max(bending) <= 17000


def test_one_seed_gives_one_timeline_in_process_and_over_both_brokers(tmp_path):
    lift = copy_of(tmp_path / "ship", "barge", "barge")
    edit(lift, "slew_deg = -90", "slew_deg = -35")
    lift.write_text(lift.read_text() + '[[faults]]\nkind = "link_reorder"\nat_s = 80\nfor_s = 20\n')
    with Mosquitto(tmp_path) as broker:
        ways = {"a": ["--in-process"], "b": [], "c": ["--broker", broker.url]}
        for name, way in {**ways, "d": ["--in-process", "--seed", 8]}.items():
            assert (
                craneballast("run", lift, "--seed", 7, *way, "--out", tmp_path / name).returncode
                == 0
            )
    a, b, c, other = ((tmp_path / name / "timeline.csv").read_bytes() for name in "abcd")
    assert a == b == c != other


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("heel_deg", "heal_deg", "did you mean 'heel_deg'"),
        ("TK_6P", "TK_16P", "unknown tank"),
        ("hook_t = 800", "hook_t = 1800", "beyond the load chart"),
        ("draught_m = 5.5", "draught_m = 1", "off the hydrostatic table"),
        ("", "", "cannot reach the broker"),
    ],
)
def test_bad_input_exits_2_with_its_cause(tmp_path, old, new, cause):
    lift = copy_of(tmp_path)
    edit(lift, old, new)
    done = craneballast("run", lift, "--broker", f"mqtt://127.0.0.1:{free_port()}", cwd=tmp_path)
    assert done.returncode == 2 and cause in done.stderr and "Traceback" not in done.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_no_process_is_left_behind(tmp_path, how):
    recording = tmp_path / "recording.jsonl"
    with background("run", "--out", tmp_path, stderr=subprocess.PIPE) as process:
        wait_for(lambda: recording.exists() and recording.stat().st_size > 1e5, "the lift")
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(getattr(signal, how))
        assert process.wait(30) != 0 and "Traceback" not in process.stderr.read()

    def ended(child):
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert len(children) == 2 and wait_for(lambda: all(map(ended, children)), "their end", 10)
