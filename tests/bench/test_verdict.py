"""Each verdict, on a run that should fail it."""

import json

import pytest

from ballast_console._bench._verdict import unmet
from ballast_core._model import Expect
from ballast_core.vessel import load_scenario
from ballast_core.wire import Alarm, Status
from ballast_simulator import Plant
from ballast_simulator._judge._tolerance import ToleranceWatch
from support import craneballast, scenario_with
from vessels import copy_of, edit

SHORT = 'format = 1\nextends = "barge"\nmoves = [{ hook_t = 10 }]\n'


def announced(out, alarm, until_s=100):
    """`out` and `alarm` are spells of whole seconds."""
    watch = ToleranceWatch(load_scenario("barge").target)
    for second in range(until_s):
        is_out, stands = (any(a <= second < b for a, b in spells) for spells in (out, alarm))
        watch.watch(second, 2.0 * is_out, 0.0, 2.2, ["heel"] * stands)
    return [each.announced for each in watch.excursions()]


@pytest.mark.parametrize(
    ("out", "alarm", "verdicts"),
    [
        ([(20, 40)], [(10, 50)], [True]),
        ([(20, 40)], [(25, 38)], [True]),
        ([(20, 22)], [(24, 26)], [True]),
        ([(20, 22)], [], [False]),
        ([(20, 40)], [(5, 15)], [False]),
        ([(20, 40)], [(27, 50)], [False]),
        ([(20, 60)], [(10, 30)], [False]),
        ([(20, 30), (60, 70)], [(20, 35)], [True, False]),
    ],
)
def test_each_excursion_needs_an_alarm_that_stands_during_it(out, alarm, verdicts):
    assert announced(out, alarm) == verdicts


def test_a_late_silent_excursion_is_not_lost_among_a_thousand_others():
    out = [(10 * k, 10 * k + 2) for k in range(1100)]
    verdicts = announced(out, [(0, 10_495), (10_508, 11_000)], 11_000)
    assert len(verdicts) == 1000 and verdicts.count(False) == 1


@pytest.mark.parametrize(("heard_until_s", "fails"), [(60, False), (10, True)])
def test_the_alarm_of_a_controller_that_has_died_no_longer_stands(heard_until_s, fails):
    plant = Plant(scenario_with("barge", plant={"tcg_m": 0.5}))
    while plant.time_s < 60:
        status = Status(run="c", seq=0, time_s=0.0, mode="hold", alarms=(Alarm(code="any"),))
        plant.step([status] if plant.time_s < heard_until_s else [])
    result = plant.result().model_copy(update={"ending": "stalled"})
    found = unmet(Expect(completed="either", in_tolerance="or_alarm"), result)
    assert ["with no alarm" in each for each in found] == [True] * fails


def test_a_held_crane_stalls_though_the_rolling_ship_works_its_wire():
    habits, gusts = {"wire_stretch_m": 0.1}, {"wind_heel_t_m": -100, "gust_share": 0.5}
    limits = {"stall_s": 60, "max_time_s": 300}
    plant = Plant(
        scenario_with("barge", plant={"habits": habits}, weather=gusts, simulation=limits)
    )
    while not plant.finished:
        plant.step([])
    assert plant.result().ending == "stalled"


def test_stability_is_judged_on_the_true_loading(tmp_path):
    (tmp_path / "high.toml").write_text(SHORT + "[plant]\nkg_m = 5.0\n")
    done = craneballast("run", "high.toml", "--in-process", "--out", "r", cwd=tmp_path)
    summary = json.loads((tmp_path / "r" / "summary.json").read_text())
    [kg] = [check for check in summary["checks"] if check["name"] == "KG"]
    # 3.57 m by the file, 5 m more, and a little for 10 t at the boom's tip.
    assert done.returncode == 1 and summary["in_tolerance"] and not summary["stable"]
    assert kg["status"] == "failed" and 8.57 < kg["value"] < 8.75
    assert "Checks that failed: KG" in (tmp_path / "r" / "report.html").read_text()
    assert "failed on KG" in craneballast("test", "high.toml", "--jobs", 1, cwd=tmp_path).stdout


def test_an_alarm_that_our_controller_does_not_have_gets_a_hint(tmp_path):
    (tmp_path / "typo.toml").write_text(SHORT + '[expect]\nalarms = ["pump_tripped"]\n')
    done = craneballast("test", "typo.toml", "--jobs", 1, cwd=tmp_path)
    assert done.returncode == 1 and "did you mean 'pump_trip'" in done.stdout


def test_every_command_repeats_the_findings_and_strict_refuses(tmp_path):
    lift = copy_of(tmp_path, "barge", "barge")
    edit(lift.with_name("vessel.toml"), "flow_m3_h = 250", "flow_m3_h = 0.07")
    (tmp_path / "short.toml").write_text(SHORT.replace("barge", lift.name))
    [finding, *_] = json.loads(craneballast("check", lift, "--json").stdout)["findings"]
    for command in (
        "plan short.toml --report plan.html",
        "run short.toml --in-process --out r",
        "replay r",
        "test short.toml --jobs 1",
        "gz vessel.toml --displacement-t 2300 --lcg-m 28 --kg-m 4",
    ):
        done = craneballast(*command.split(), "--json", cwd=tmp_path)
        assert finding in done.stderr and finding in json.loads(done.stdout)["findings"], command
    for page in ("plan.html", "r/report.html"):
        text = (tmp_path / page).read_text()
        assert text.index('id="findings"') < text.index('id="verdict"')
    done = craneballast("run", "short.toml", "--strict", "--out", "refused", cwd=tmp_path)
    assert done.returncode == 1 and not (tmp_path / "refused").exists()
    lacking = craneballast("plan", "barge", "--strict")
    assert lacking.returncode == 1 and "NOT CHECKED: shear force" in lacking.stderr


@pytest.mark.parametrize(
    ("alarm", "mode", "announces"),
    [
        (Alarm(code="gauge_loss", target="1P"), "active", False),
        (Alarm(code="out_of_tolerance", target="trim"), "active", False),
        (Alarm(code="sensor_spike", target="heel", priority="caution"), "active", False),
        (Alarm(code="out_of_tolerance", target="heel"), "active", True),
        (Alarm(code="heel_disagrees"), "active", True),
        (Alarm(code="link_lost", response="hold"), "standby", True),
        (Alarm(code="theirs"), "tripped", True),
    ],
)
def test_only_an_alarm_about_the_heel_a_hold_or_a_trip_announces_a_heel(alarm, mode, announces):
    plant = Plant(scenario_with("barge", plant={"tcg_m": 0.5}))
    while plant.time_s < 10:
        plant.step([Status(run="c", seq=0, time_s=0.0, mode=mode, alarms=(alarm,))])
    assert [each.announced for each in plant.result().excursions] == [announces]


def test_a_test_whose_fault_never_began_fails(tmp_path):
    late = 'faults = [{ kind = "pump_trip", target = "P1", at_s = 600 }]\n'
    (tmp_path / "late.toml").write_text(SHORT + late)
    done = craneballast("test", "late.toml", "--jobs", 1, cwd=tmp_path)
    assert done.returncode == 1 and "The run ended before any fault began" in done.stdout
