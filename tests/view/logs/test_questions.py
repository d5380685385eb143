"""What happened in a logged lift, and what the controller would have said."""

import json
import math
import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect

from ballast_console._clients import RecordedRun, Window
from ballast_console._replay._logs import LogRecording
from ballast_console._web._report import Findings
from ballast_core import InputError
from ballast_core.vessel import Pose, Ship
from ballast_core.wire import Recording
from support import craneballast
from view.browsers import SCRIPT, opened
from view.logs.reading import BARGE, CASES, CRANE, read

SHIP = Ship(BARGE)
TANKS = ",".join(f"{name} (t)" for name in SHIP.tanks.names)


def lift_log(hook_t=15, to_deg=-20, heel=lambda deg, _: deg, seconds=150):
    """A pick-up and a slew with no ballasting, at 1 Hz. The heel is the barge's own."""
    rows, rng = [], np.random.default_rng(0)
    for time_s in range(seconds):
        load_t = np.interp(time_s, [20, 60], [0, hook_t])
        pose = Pose(np.interp(time_s, [70, 130], [0, to_deg]), 20.0, load_t)
        afloat = SHIP.floating(SHIP.start_t, pose)
        values = np.array([*pose, heel(afloat.heel_deg, time_s), afloat.trim_deg, *SHIP.start_t])
        values += rng.normal(0, 0.01, len(values))
        rows.append(f"{time_s}," + ",".join(f"{value:.3f}" for value in values))
    return "\n".join([f"{CRANE},Heel (deg),Trim (deg),{TANKS}", *rows])


def findings(folder, text, window=None):
    return Findings(RecordedRun([LogRecording(read(folder, text), BARGE, window)], window))


def replayed(folder, *arguments):
    done = craneballast("replay", *arguments, "--json", cwd=folder)
    return done.returncode, json.loads(done.stdout)


def test_six_degrees_in_the_log_are_never_shown_as_a_pass(tmp_path):
    arguments = CASES / "historian.csv", "--scenario", "barge", "--planner", "exact"
    done = craneballast("replay", *arguments, "--out", "out", cwd=tmp_path)
    assert "simulated lift" in done.stdout and "the simulator's" in done.stdout
    assert re.search(
        r"left its tolerance at 09:00:3\d. The largest heel was 6.00° to stbd", done.stdout
    )
    assert "not used" not in done.stderr
    assert Recording(tmp_path / "out" / "recording.jsonl").scenario.ballast_t["2P"] == 110
    code, found = replayed(tmp_path, *arguments, "--shadow")
    assert (code, found["within_limits"], found["furthest"]["heel_deg"]) == (1, False, -6)
    assert found["water_moved_t"] == 210 and found["alarms"] and found["failed_checks"]
    crew = [event["crew"] for event in found["events"]]
    assert {"took 105 t from 2P in 0:30", "put 105 t into 2S in 0:30"} <= set(crew)


def test_a_historian_s_five_rows_are_a_lift(tmp_path):
    code, found = replayed(tmp_path, CASES / "historian-long.csv", "--scenario", "barge")
    last = found["steps"][-1]
    assert (code, found["simulated"], found["logged"]["verdict"]) == (0, True, "No verdict")
    assert (last["slew_deg"], last["hook_t"]) == pytest.approx((-20, 20), abs=0.3)


def test_a_gentle_lift_passes_its_shadow_which_is_a_recording_like_any_other(tmp_path):
    (tmp_path / "log.csv").write_text(lift_log())
    code, found = replayed(tmp_path, "log.csv", "--scenario", "barge", "--shadow", "--out", "a")
    assert (code, found["alarms"], found["verdict"]) == (0, [], "In tolerance")
    assert found["heel_off_model_deg"]["largest"] < 0.03
    assert replayed(tmp_path, "a")[1]["differences"] == 0
    topics = {
        each.topic for tick in Recording(tmp_path / "a/recording.jsonl") for each in tick.outbox
    }
    assert "status" in topics and not any(topic.startswith("command") for topic in topics)
    assert replayed(tmp_path, "log.csv", "--scenario", "barge", "--record", "b.jsonl")[0] == 0
    assert Recording(tmp_path / "b.jsonl").scenario.sensors.crane_hz == 1
    assert replayed(tmp_path, "b.jsonl", "--shadow")[1]["furthest"] == found["furthest"]


def test_a_crew_that_does_not_ballast_is_shown_beside_the_advice(tmp_path, browser):
    (tmp_path / "log.csv").write_text(lift_log(40, -55).replace("\n", f",{SCRIPT}\n", 1))
    code, found = replayed(tmp_path, "log.csv", "--scenario", "barge", "--shadow", "--out", "a")
    said = [(event["crew"], event["controller"]) for event in found["events"]]
    assert code == 1 and found["first_excursion_s"] > 70
    # The load goes to starboard, so water must go to port or leave the starboard side.
    assert any(re.search(r"advised P\d from (\dS to|\w+ to \dP)", advice) for _, advice in said)
    assert any(crew.startswith("kept the slew") and advice for crew, advice in said)
    with opened(browser, (tmp_path / "a" / "report.html").as_uri()) as page:
        expect(page.locator("body")).to_have_attribute("data-ready", "true")
        expect(page.locator("#verdict h2")).to_have_text("Out of tolerance")
        expect(page.locator("#attitude .legend")).to_have_text(" Logged Model")
        expect(page.locator("#beside .broken").first).to_contain_text("raised")
        expect(page.locator("#margins .legend")).to_contain_text("KG")
        expect(page.locator("#log")).to_contain_text(SCRIPT)


def test_a_load_that_comes_on_at_a_tide_s_pace_would_have_been_an_alarm(tmp_path):
    rows = [f"{k},0,20,{np.interp(k, [30, 330], [0, 6]):.2f}" for k in range(330)]
    (tmp_path / "log.csv").write_text("\n".join([CRANE, *rows]))
    code, found = replayed(tmp_path, "log.csv", "--scenario", "barge", "--shadow")
    assert (code, [alarm["code"] for alarm in found["alarms"]]) == (1, ["load_shifting"])


def test_waves_are_no_excursion_but_their_peak_is_told(tmp_path):
    found = findings(
        tmp_path, lift_log(heel=lambda deg, s: deg + 1.5 * math.sin(s * 2 * math.pi / 7))
    )
    assert found.within_limits and re.search(r"read up to 1\.[5-9]", found.figures[0].note)


def test_a_heel_of_the_wrong_sign_is_pointed_out(tmp_path):
    found = findings(tmp_path, lift_log(heel=lambda deg, _: -deg))
    assert found.verdict.tone == "unsure" and "runs against the model" in found.verdict.details[0]


def test_an_overload_of_one_second_is_a_finding_and_no_refusal(tmp_path):
    swl_t = BARGE.vessel.crane.swl_t(0, 20)
    rows = [f"{k},0,20,{1.1 * swl_t if k == 40 else 5},0,0" for k in range(80)]
    found = findings(tmp_path, "\n".join([f"{CRANE},Heel,Trim", *rows]))
    assert not found.within_limits and found.verdict.sentence.startswith("At 0:40 the hook bore")


def test_a_part_of_a_log_is_judged_alone(tmp_path):
    text = lift_log(40, -55)
    early, late = (findings(tmp_path, text, w) for w in (Window(None, "1:00"), Window("140")))
    assert early.within_limits and (early.history.last_s, late.history.first_out_s) == (60, 140)


@pytest.mark.parametrize(
    ("text", "time_s"),
    [
        ("90", 90),
        ("1:30", 90),
        ("0:01:30", 90),
        ("09:01:30", 90),
        ("08:00:00", 0),
        ("+9:05", 545),
        ("2026-03-02T10:01:30+01:00", 90),
        ("9:05", "may be either"),
        ("11:00:00", "outside the log"),
        ("soon", "--from takes seconds"),
    ],
)
def test_a_time_is_of_the_run_or_of_the_day(tmp_path, text, time_s):
    log = read(tmp_path, "t,slew,r,hook\n2026-03-02 09:00:00,0,20,5\n2026-03-02 09:30:00,0,20,5")
    if isinstance(time_s, str):
        with pytest.raises(InputError, match=time_s):
            Window(text).times_s(log.started, log.origin)
    else:
        assert Window(text).times_s(log.started, log.origin)[0] == time_s


@pytest.fixture(scope="module")
def restarted(tmp_path_factory):
    """The folder that a controller leaves after a restart, and the two runs in it."""
    folder = tmp_path_factory.mktemp("runs")
    (folder / "lift.toml").write_text('format = 1\nextends = "barge"\nmoves = [{ hook_t = 10 }]')
    fault = "--fault", "hook_load_lost,at_s=18,value=10"
    (folder / "both").mkdir()
    for name, more, stored in (("a", (), "recording"), ("b", fault, "recording-2")):
        craneballast("run", "lift.toml", "--in-process", *more, "--out", name, cwd=folder)
        shutil.copy(folder / name / "recording.jsonl", folder / "both" / f"{stored}.jsonl")
    (folder / "both" / "recording-3.jsonl").touch()
    return folder


def test_report_and_replay_cover_every_recording_or_name_it(restarted):
    done = craneballast("report", "both", cwd=restarted)
    page = (restarted / "both" / "report.html").read_text("utf-8")
    assert "hook_load_lost" in page and "when recording-2.jsonl begins" in page
    assert "recording-3.jsonl: the file is empty" in done.stderr and "recording-3" in page
    counts = [len(list(Recording(restarted / name / "recording.jsonl"))) for name in "ab"]
    code, found = replayed(restarted, "both")
    assert (code, [each["ticks"] for each in found["recordings"]]) == (0, counts)
    assert replayed(restarted, "both", "--from", 10, "--to", "0:20")[1]["ticks"] == 51
    assert craneballast("report", "both", "--from", "9:00:00", cwd=restarted).returncode == 2


def test_a_simulator_s_timeline_reads_as_a_log_that_the_model_fits(restarted):
    arguments = "--scenario", "lift.toml", "--against", "a"
    found = replayed(restarted, "a/timeline.csv", *arguments)[1]
    assert found["runs"][0]["heel_off_model_deg"]["largest"] < 0.05
    assert found["largest_apart"]["draught_m"] < 0.01


def test_two_runs_lie_over_each_other(restarted, browser):
    assert replayed(restarted, "a", "--against", "a")[1]["largest_apart"]["heel_deg"] == 0
    found = replayed(restarted, "a", "--against", "b")[1]
    assert [len(each["alarms"]) > 0 for each in found["runs"]] == [False, True]
    assert found["shift_s"] == 0 and found["largest_apart"]["trim_deg"] > 0.01
    path = restarted / craneballast("report", "a", "--against", "b", cwd=restarted).stdout.strip()
    with opened(browser, path.as_uri()) as page:
        expect(page.locator("#overlay")).to_contain_text("Failed in simulation")
        expect(page.locator("#attitude .legend")).to_contain_text("b (simulated)")
    assert path.name != "report.html"
