"""`calibrate` on the log of a simulated ship, whose errors are known."""

import json
import tomllib

import pytest

from ballast_core._model import DeclaredHabits
from ballast_core.vessel import load_scenario
from support import craneballast, scenario_with
from view.logs.simulated import write_log

HABITS = {"gauge_lag_s": 12, "flow_meters": False}
PLANT = {"kg_m": 2.5, "pump_factor": 0.85, "tcg_m": 0.02, "habits": HABITS}


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calibrated")
    write_log(scenario_with("barge", plant=PLANT), folder / "log.csv")
    done = craneballast("calibrate", "log.csv", "--scenario", "barge", "--json", cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder, json.loads(done.stdout)


def test_it_finds_her_kg_her_pumps_and_her_gauges(calibrated):
    found = calibrated[1]
    assert abs(found["kg_error_m"] - 2.5) < 3 * found["sigma_m"] < 0.2 * found["gmt_m"]
    assert found["pump_factors"] == pytest.approx({"P1": 0.85, "P2": 0.85}, rel=0.05)
    assert found["gauge_lag_s"] == pytest.approx(12, abs=4)


def test_the_calibrated_scenario_follows_the_logged_heel_far_more_closely(calibrated):
    folder, found = calibrated
    assert load_scenario(folder / "calibrated.toml").plant.kg_m == found["kg_error_m"]
    assert found["heel_off_calibrated_deg"] < found["heel_off_file_deg"] / 3
    habits = tomllib.loads((folder / "calibrated-habits.toml").read_text("utf-8"))["habits"]
    assert 12 <= DeclaredHabits(**habits).gauge_lag_s < 25


def test_it_says_what_a_quiet_log_cannot_show_and_replaces_no_file_of_the_users(calibrated):
    folder = calibrated[0]
    quiet = "calibrate", "log.csv", "--scenario", "barge", "--to", "0:20", "--out", "quiet.toml"
    said = craneballast(*quiet, cwd=folder).stdout
    assert "- GM, since" in said and "- the flow of P1, P2" in said and "GM at the end" not in said
    assert load_scenario(folder / "quiet.toml").plant.kg_m == 0
    (folder / "quiet.toml").write_text("# mine", "utf-8")
    assert craneballast(*quiet, cwd=folder).returncode == 2
    assert (folder / "quiet.toml").read_text("utf-8") == "# mine"


def test_a_log_with_no_heel_is_refused(tmp_path):
    rows = "".join(f"{second},0,20,0\n" for second in range(30))
    (tmp_path / "log.csv").write_text("time_s,slew_deg,radius_m,hook_t\n" + rows, "utf-8")
    done = craneballast("calibrate", "log.csv", "--scenario", "barge", cwd=tmp_path)
    assert done.returncode == 2 and "heel" in done.stderr.splitlines()[-1]
