"""A lift worked by hand from Python: each act has its effect, and the whole repeats exactly."""

import json
import shutil
from pathlib import Path

import pytest

from ballast_console import run_lift
from ballast_console._bench import failures
from ballast_console._clients import find_run
from ballast_console._live import repeat, save_recorded
from ballast_console.bench import Bench
from ballast_controller.control import ControllerSettings
from ballast_core import InputError
from ballast_core._model import signals
from ballast_core.vessel import load_scenario
from ballast_core.wire import Recording
from ballast_simulator import TrueState
from support import craneballast

CASES = Path(__file__).parent / "cases"
SHORT = CASES / "short.toml"
EXACT = ControllerSettings(planning={"planner": "exact"})


@pytest.fixture
def start():
    with Bench(settings=EXACT) as bench:
        yield bench


@pytest.fixture
def kept(tmp_path):
    with Bench(settings=EXACT, out=tmp_path / "out") as bench:
        yield bench


def timeline(folder):
    return (folder / "timeline.csv").read_text()


def short(**changes):
    return load_scenario(SHORT).with_changes(**changes)


def test_a_lift_that_nobody_touches_is_the_one_that_run_lift_makes(start):
    assert start(SHORT).finish().end == run_lift(load_scenario(SHORT), EXACT).end


def test_a_fault_is_injected_and_cleared(start):
    lift = start(SHORT)
    lift.run_for(5)
    lift.inject("sensor_loss", target="2P")
    lift.run_for(1.2)
    assert lift._plant.panel()["faults"] and _tanks(lift)["2P"] is None
    lift.clear("sensor_loss", "2P")
    lift.run_for(1.2)
    assert _tanks(lift)["2P"] == pytest.approx(lift.ship.tanks_t["2P"], abs=3)
    assert [(f.kind, f.onset_s) for f in lift.finish().faults] == [("sensor_loss", 5.0)]


def _tanks(lift):
    return next(each.tanks_t for each in lift._sent.values() if hasattr(each, "tanks_t"))


def test_an_injected_fault_is_the_scenario_s_own_at_that_time(start):
    fault = {"kind": "sensor_spike", "target": "heel", "for_s": 3}
    by_hand, written = start(SHORT), start(short(faults=[fault | {"at_s": 7}]))
    by_hand.run_for(7)
    by_hand.inject(**fault)
    written.run_for(7)
    for _ in range(25):
        assert by_hand.step() == written.step() and by_hand._sent == written._sent


def test_a_fault_waits_for_its_condition(start):
    when = "abs(slew_deg) > 10 and 2P_t >= 0"
    lift = start(short(faults=[{"kind": "power_loss", "when": when}], simulation={"stall_s": 9}))
    past = lift.run_until(lambda ship: ship.slew_deg < -10)
    assert lift.finish().faults[0].onset_s == past.time_s
    never = start(short(faults=[{"kind": "power_loss", "when": "slew_deg > 10"}])).finish()
    assert never.failures == ["The run ended before any fault began."]


def test_a_pump_fault_with_no_target_hits_every_pump(start):
    lift = start(load_scenario(CASES / "no-target.toml").with_changes(faults={1: {"at_s": 1}}))
    lift.run_for(2)
    assert {each.target for each in lift.ship.status.alarms} >= {"P1", "P2"}


def test_every_signal_can_be_forced_and_released():
    from ballast_core._model import Instruction
    from ballast_core.wire import CranePermit, decode, encode
    from ballast_simulator._live import LivePlant

    scenario = short(sensors={"tanks_hz": 5})
    forced, free = LivePlant(scenario, run="p"), LivePlant(scenario, run="p")
    true_at_rest = ("power_ok", "levers_known", "valid")
    for signal, kind in signals(scenario.vessel).items():
        if not signal.startswith("permit."):
            value = not signal.endswith(true_at_rest) if kind == "switch" else 0.5
            forced.instruct(Instruction(at_s=0, action="force", signal=signal, value=value))
            sent = forced.step([])
            assert sum(a != b for a, b in zip(sent, free.step([]), strict=True)) == 1, signal
            assert [decode(each.topic, encode(each)) for each in sent] == sent
            forced.instruct(Instruction(at_s=0, action="release", signal=signal))
            assert forced.step([]) == free.step([]) and forced.state() == free.state()
    forced.instruct(Instruction(at_s=0, action="force", signal="permit.hoist_t_s", value=1.0))
    now_s = forced.time_s
    nothing = CranePermit(
        run="c", seq=0, time_s=0.0, plant_run="p", plant_time_s=now_s, valid_for_s=0.8
    )
    forced.step([nothing]), free.step([nothing])
    assert forced.state().hook_t > 0 == free.state().hook_t


@pytest.mark.parametrize("habits", [{}, {"swing_period_s": 9}])
def test_the_weather_changes_with_the_right_sign_and_the_sea_without_a_jump(start, habits):
    lift = start(short(moves=[{"wait_s": 200}], plant={"habits": habits}))
    lift.operate("standby")
    level_deg = lift.run_for(2).heel_deg
    lift.weather(wind_heel_t_m=100, wave_height_m=1.5, wave_direction_deg=90)

    def rolls(count):
        heard = [(lift.step(), *lift._sent.values())[:2] for _ in range(count)]
        return [abs(sent.heel_deg - ship.heel_deg) for ship, sent in heard]

    assert max(rolls(5)) < 0.1 < 1 < max(rolls(250))
    assert lift.ship.heel_deg > level_deg + 0.1  # a moment to port puts her port side down
    lift.weather(wave_height_m=0)
    lift.run_for(100)
    assert max(rolls(40)) < 0.1


def test_the_levers_work_within_the_permit_and_the_crane_s_reach(start):
    lift = start(SHORT)
    lift.levers(slew=0.5, luff=1, hoist=1)
    ship = lift.run_until(lambda ship: ship.hook_t >= 30, within_s=400)
    assert ship.slew_deg > 5 and 20 < ship.radius_m <= 30
    assert lift.run_for(5).hook_t == 30
    lift.operate("hold")
    held = lift.run_for(8)
    assert lift.run_for(3).slew_deg == held.slew_deg


def test_the_driver_finishes_a_lift_that_is_handed_back(start):
    lift = start(SHORT)
    lift.run_until(lambda ship: ship.slew_deg < -5)
    lift.levers(slew=1)
    lift.run_until(lambda ship: ship.slew_deg > -3, within_s=60)
    lift.hand_back("crane")
    result = lift.finish()
    assert result.completed and result.end.slew_deg == -30


def test_a_pump_runs_by_hand_the_right_way_but_not_through_an_emergency_stop(start):
    lift = start(short(moves=[{"wait_s": 200}]))
    lift.operate("standby")
    before = lift.run_for(1)
    lift.pump("P1", "2S", "2P")
    after = lift.run_for(40)
    assert after.pumps_running == ("P1",) and after.tanks_t["2P"] > before.tanks_t["2P"] + 1
    assert after.heel_deg > before.heel_deg
    lift.inject("emergency_stop")
    assert lift.run_for(1).pumps_running == ()


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda lift: lift.inject("pump_trip", target="P9"), "unknown target 'P9'"),
        (lambda lift: lift.inject("pump_tripp"), "kind: Input should be"),
        (lambda lift: lift.inject("pump_weak", value=2), "from 0 to 1"),
        (lambda lift: lift.inject("power_loss", when="slew > 4"), "did you mean 'slew_deg'"),
        (lambda lift: lift.inject("power_loss", when="slew_deg is 4"), "cannot read"),
        (lambda lift: lift.inject("power_loss", at_s=9), "takes effect now"),
        (lambda lift: lift.clear("power_loss"), "no such fault holds"),
        (lambda lift: lift.force("attitude.heel", 1), "did you mean 'attitude.heel_deg'"),
        (lambda lift: lift.force("crane.power_ok", 1), "takes true or false"),
        (lambda lift: lift.force("crane.hook_t", float("nan")), "finite"),
        (lambda lift: lift.release("crane.hook_t"), "is not forced"),
        (lambda lift: lift.weather(wave_height_m=-1), "greater than or equal to 0"),
        (lambda lift: lift.weather(tide_m_h=1), "the tide cannot be changed"),
        (lambda lift: lift.levers(slew=2), "less than or equal to 1"),
        (lambda lift: lift.pump("P1", "2P"), "needs both"),
        (lambda lift: lift.pump("P1", "2P", "9S"), "unknown tank '9S'"),
        (lambda lift: setattr(lift, "speed", 0), "the speed must be"),
    ],
)
def test_a_bad_request_names_its_cause_and_changes_nothing(start, act, words):
    lift = start(SHORT)
    before = lift._plant.panel()
    with pytest.raises(InputError, match=words):
        act(lift)
    assert lift._plant.panel() == before and not lift._instructions


def test_a_wait_that_runs_out_says_what_was_seen(start):
    lift = start(short(moves=[{"hook_t": 5}]))
    assert set(TrueState._fields) < set(vars(lift.ship))
    lift.inject("pump_trip", target="P2")
    with pytest.raises(
        AssertionError, match=r"(?s)within 2 s.*ended at 2 s: .*meanwhile: pump_trip"
    ):
        lift.run_until(lambda ship: ship.slew_deg > 5, within_s=2)
    with pytest.raises(AssertionError, match=r"before the lift ended \(completed\)"):
        lift.run_until(lambda ship: False)


def work_by_hand(lift):
    lift.run_for(4)
    lift.weather(wind_heel_t_m=30, gust_share=0.3, wave_height_m=0.2)
    lift.inject("pump_weak", value=0.7, when="hook_t > 8")
    lift.force("tank.1P.contents_t", None)
    lift.run_for(6)
    lift.release()
    lift.levers(slew=-0.4)
    lift.pump("P2", "3S", "3P")
    lift.run_for(10)
    lift.hand_back()
    lift.operate("acknowledge")
    lift.run_for(3)


def test_a_run_worked_by_hand_repeats_from_its_recording_and_as_a_scenario(kept, tmp_path):
    source = Path(shutil.copy(SHORT, tmp_path))
    source.write_text(source.read_text() + "[simulation]\nmax_time_s = 50\n")
    lift = kept(source)
    work_by_hand(lift)
    lift.finish()
    run = find_run([lift.folder])
    assert len(list(Recording(lift.folder / "recording.jsonl").instructions())) == 8
    assert repeat(run, tmp_path / "again").difference is None
    assert timeline(tmp_path / "again") == timeline(lift.folder)
    save_recorded(run, tmp_path / "saved" / "lift.toml")
    run_lift(load_scenario(tmp_path / "saved"), EXACT, out=tmp_path / "scripted")
    assert timeline(tmp_path / "scripted") == timeline(lift.folder)
    assert "No differences" in craneballast("replay", lift.folder).stdout

    path = lift.folder / "recording.jsonl"
    path.write_text(path.read_text().replace('"slew":-0.4', '"slew":-0.3'))
    done = craneballast("replay", lift.folder, "--repeat")
    assert done.returncode == 1 and "differs at 10.2 s" in done.stdout
    source.write_text(source.read_text().replace("-30", "-40"))
    with pytest.raises(InputError, match="no longer the scenario"):
        lift.save(tmp_path / "stale.toml")


def test_a_fork_is_the_same_moment_with_a_future_and_evidence_of_its_own(kept, tmp_path):
    lift = kept(SHORT)
    work_by_hand(lift)
    same, other = lift.fork(), lift.fork()
    other.inject("emergency_stop")
    assert lift.run_for(10) == same.run_for(10) != other.run_for(10)
    lift.close()
    assert timeline(same.folder) == timeline(lift.folder) != timeline(other.folder)
    assert repeat(find_run([other.folder]), tmp_path / "again").difference is None


def test_the_controller_can_be_killed_by_hand(kept, tmp_path):
    lift = kept(SHORT)
    first = lift.run_for(5).status.run
    lift.inject("controller_restart", for_s=2)
    assert lift.run_for(1.8).status.run == first != lift.run_for(1).status.run
    lift.close()
    assert repeat(find_run([lift.folder]), tmp_path / "again").difference is None


def test_a_stop_that_the_plant_makes_by_itself_is_not_credited_to_the_controller(kept):
    scenario = load_scenario(CASES / "estop.toml").with_changes(simulation={"stall_s": 5})
    sound = kept(scenario).finish()
    assert sound.passed
    deaf = kept(scenario)
    deaf.force("crane.emergency_stop", False)
    deaf.force("pumps.emergency_stop", False)
    deaf.run_for(31)
    result = deaf._plant.result().model_copy(update={"ending": "stalled"})
    assert result.faults[0].stop_began_after_s == 0
    assert "the controller permitted the crane to move" in failures(scenario.expect, result)[0]


def test_a_lift_in_tolerance_that_fails_its_test_says_so_in_its_summary_and_report(kept):
    lift = kept(CASES / "plc-expect.toml")
    assert not lift.finish().passed
    assert len(json.loads((lift.folder / "summary.json").read_text())["unmet"]) == 2
    assert "Failed its test" in (lift.folder / "report.html").read_text("utf-8")


def test_a_scenario_s_own_lines_are_checked_and_can_be_changed_in_a_study(start):
    scripted = short(instructor=[{"at_s": 1, "action": "levers", "slew": 1}])
    ship = start(scripted.with_changes(instructor={1: {"slew": -1}})).run_for(20)
    assert ship.slew_deg < -1 and ship.hook_t < 1
    with pytest.raises(InputError, match=r"instructor\[1\]: unknown pump 'P9'"):
        short(instructor=[{"at_s": 1, "action": "pump", "target": "P9"}])
