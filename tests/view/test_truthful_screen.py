"""The screen tells the truth about a lift: its end, its history, its count and its pipes."""

import json
import re
import subprocess
import threading
import time
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from ballast_console import run_lift
from ballast_console._clients import find_run
from ballast_console._process import Stop
from ballast_console._running import (
    CONTROLLER_TOPICS,
    PLANT_TOPICS,
    Drive,
    Serving,
    serve,
    simulate,
)
from ballast_console._web._dashboard import serve_dashboard, serve_recording
from ballast_console._web._dashboard._alerts import Alerts
from ballast_console._web._dashboard._flow import flowing_pipes
from ballast_console._web._dashboard._history import LiveHistory
from ballast_console._web._dashboard._playback import RecordingFeed
from ballast_controller.control import ControllerSettings
from ballast_core import InputError
from ballast_core.vessel import load_scenario
from ballast_core.wire import (
    Advice,
    AdvisedTransfer,
    Alarm,
    AttitudeTelemetry,
    BrokerAddress,
    Clock,
    CraneTelemetry,
    Link,
    Operator,
    PumpState,
    PumpsTelemetry,
    Recording,
    Status,
)
from ballast_simulator import Plant
from brokers import embedded_broker, wait_for
from support import COMMAND, scenario_with
from view.browsers import opened
from view.test_screen import HIDDEN, button

BARGE, RING = load_scenario("barge"), load_scenario("ring-main")
SIZE = 1024, 768


@pytest.fixture(scope="module")
def address():
    with embedded_broker() as url:
        yield BrokerAddress.parse(url)


@contextmanager
def saying(address, scenario, **status):
    """A ship and a controller that say the same ten times a second. Change the dict to steer."""
    said = {
        Status: {"mode": "active"} | status,
        CraneTelemetry: {"slew_deg": -24.0, "radius_m": scenario.start.radius_m, "hook_t": 60.0},
        AttitudeTelemetry: {"heel_deg": 0.4, "trim_deg": 0.0},
    }
    done = threading.Event()

    def talk():
        seq = 0
        while not done.wait(0.1):
            seq += 1
            for kind, fields in list(said.items()):
                link.publish(kind(run="them", seq=seq, time_s=time.monotonic(), **fields))

    with Link(address, scenario.vessel.topic_id) as link:
        thread = threading.Thread(target=talk)
        thread.start()
        try:
            yield said
        finally:
            done.set()
            thread.join()


def raised(*codes):
    since_s = time.monotonic()
    return tuple(
        Alarm(code=code, message=code, priority="alarm", since_s=since_s) for code in codes
    )


def test_a_lift_that_ends_well_says_so_and_its_controller_raises_nothing(
    browser, address, tmp_path
):
    lift, stop = scenario_with("barge", moves=[{"hook_t": 2}]), Stop()
    vessel_id, recording = lift.vessel.topic_id, tmp_path / "recording.jsonl"
    with (
        Link(address, vessel_id, CONTROLLER_TOPICS) as controller_link,
        Link(address, vessel_id, PLANT_TOPICS) as link,
    ):
        arguments = lift, ControllerSettings(armed=True), controller_link
        thread = threading.Thread(target=serve, args=(*arguments, Serving(recording, stop=stop)))
        thread.start()
        try:
            served = serve_dashboard(lift, address)
            with opened(browser, served.__enter__(), *SIZE) as page:
                assert simulate(Plant(lift), link, Drive(speed=4)).passed
                wait_for(lambda: b'"ended"' in recording.read_bytes()[-20:], "the controller")
                page.wait_for_timeout(3500)  # longer than a controller is missed
                served.__exit__(None, None, None)
                page.wait_for_timeout(1500)
                expect(page.locator("#banner")).to_contain_text(
                    re.compile(r"Lift complete.* 0 t moved .* largest heel of 0\.\d\d°")
                )
                expect(page.locator("#mode")).to_have_text("Complete")
                expect(page.locator("body")).to_have_attribute("data-sounding", "")
                assert page.locator('[data-state="unacknowledged"]').count() == 0
                link.receive(0)
                heard = [each for each in link.receive(30) if isinstance(each, Status)]
                assert not any(each.alarms for each in heard)
        finally:
            stop.asked = True
            thread.join()


def test_a_failure_is_told_apart_and_a_stranger_s_end_is_not_believed(browser, address):
    def end(run):
        words = "The ship left its tolerance."
        link.publish(
            Clock(run=run, seq=0, time_s=0, lockstep=False, ended=True, passed=False, result=words)
        )

    with (
        saying(address, BARGE, step=11, steps=52) as said,
        serve_dashboard(BARGE, address) as url,
        opened(browser, url, *SIZE) as page,
        Link(address, BARGE.vessel.topic_id) as link,
    ):
        expect(page.locator("#progress")).to_contain_text(re.compile("11 of 52 steps.*min left"))
        end("another")
        said[Status] = {"mode": "standby", "waiting_for": "the operator to arm"}
        expect(page.locator("#signal-note")).to_have_text("Waiting to be armed")
        end("them")
        expect(page.locator("#banner.alarm")).to_contain_text("lift failed. The ship left")


def test_the_history_keeps_requests_and_modes_over_a_restart(browser, address, tmp_path):
    path, token = tmp_path / "history.jsonl", "a+b&c=d%41#e/f<g>0123456789"
    with (
        saying(address, BARGE, alarms=raised("standing")) as said,
        Link(address, BARGE.vessel.topic_id) as link,
    ):
        with (
            serve_dashboard(BARGE, address, token=token, history_file=path) as url,
            opened(browser, f"{url}?view=history#token={token}", *SIZE) as page,
        ):
            expect(page.locator("#mode")).to_have_text("active")
            button(page, "Standby").click()
            said[Status] = said[Status] | {"mode": "standby"}
            button(page, "Arm…").click()
            page.keyboard.press("Escape")
            expect(page.locator("#confirm")).to_be_hidden()
            for _ in range(3):  # as the command line repeats it
                link.publish(Operator(run="panel", seq=0, time_s=0, action="stop"))
            expect(page.locator("#history")).to_contain_text("Stop, from panel")
            page.evaluate("location.hash = 'token=wrong'")
            expect(page.locator("#answer")).to_contain_text("token is wrong")
        with (
            serve_dashboard(BARGE, address, history_file=path) as url,
            opened(browser, url, *SIZE) as page,
        ):
            rows = page.locator("#history tr")
            expect(rows.first).to_contain_text("ModeStandby")
            texts = rows.all_text_contents()
    counts = [
        sum(words in text for text in texts)
        for words in ("ModeActive", "RequestStandby", "Stop, from", "raisedStanding", "started")
    ]
    assert counts == [1, 1, 1, 1, 2]


def test_a_history_survives_a_torn_line_and_replaces_no_other_file(tmp_path):
    path = tmp_path / "history.jsonl"
    one, other = LiveHistory(path), LiveHistory(path)
    for each in (one, other):
        each.tell(time.monotonic(), "mode", "hold", None)
    path.write_bytes(path.read_bytes() + b'{"time_s": 17')
    one.tell(time.monotonic(), "mode", "active", None)
    assert [each.words for each in LiveHistory(path).events if each.event == "mode"] == [
        "hold",
        "active",
    ]
    path.write_text("my notes")
    with pytest.raises(InputError, match="not a dashboard's history"):
        LiveHistory(path)
    assert LiveHistory(path / "nowhere").events and path.read_text() == "my notes"


def test_two_dashboards_agree_and_a_lost_controller_is_an_alert(browser, address):
    with (
        saying(address, BARGE, alarms=raised("first", "second", "third")) as said,
        serve_dashboard(BARGE, address) as url,
        serve_dashboard(BARGE, address) as other_url,
        opened(browser, url, *SIZE) as page,
        opened(browser, other_url.replace("#", "?view=driver#"), *SIZE) as other,
    ):
        expect(other.locator("[data-acknowledge]")).to_have_count(3)
        assert other.evaluate(HIDDEN, "#alarms li:first-child button") == 0
        expect(page.locator("[data-acknowledge]").first).to_be_enabled()
        page.evaluate(
            """async () => {
                const top = () => document.querySelector("[data-acknowledge]:not([hidden])");
                top().click();
                await new Promise((resume) => setTimeout(resume, 450));
                top().click(); }"""
        )
        expect(page.locator("[data-acknowledge]:not([hidden])").first).to_be_enabled()
        expect(other.locator("#alert-count")).to_have_text(": 3, 2 to acknowledge")
        said[Status] = {"mode": "active"}
        expect(other.locator('[data-state="rectified"]')).to_have_count(2)
        page.locator("[data-acknowledge]").first.click()
        expect(other.locator("[data-alarm]")).to_have_count(1)

        said.clear()
        lost = page.locator('[data-alarm="controller_lost"]')
        expect(lost).to_have_attribute("data-state", "unacknowledged")
        expect(page.locator("body")).to_have_attribute("data-sounding", "warning")
        button(page, "Silence").click()
        expect(page.locator("body")).to_have_attribute("data-sounding", "")
        expect(page.locator("#history")).to_contain_text("raisedNo controller is being heard")
        button(page, "Stop").click()
        expect(page.locator("#answer")).to_contain_text("sent, but no controller is being heard")
        side = page.locator('[data-reading="Heel"] p')
        expect(side).to_have_text("to port")
        tile = """(it) => getComputedStyle(it.parentNode, "::after").position
            + getComputedStyle(it).opacity"""
        assert side.evaluate(tile) == "static1"


@pytest.mark.parametrize("rises", [{"priority": "alarm"}, {"response": "trip"}])
def test_an_acknowledged_warning_whose_priority_rises_calls_again(rises):
    def hear(now_s, **fields):
        alarms = (Alarm(code="leak", **fields),)
        alerts.take(Status(run="c", seq=0, time_s=now_s, mode="active", alarms=alarms), now_s)
        return alerts.shown(now_s)[0]["state"]

    alerts = Alerts(attended=True)
    assert [hear(0), hear(1, acknowledged=True)] == ["unacknowledged", "acknowledged"]
    alerts.silence(1)
    assert [hear(s, acknowledged=True, **rises) for s in (2, 3)] == ["unacknowledged"] * 2
    alerts.acknowledge("leak", None, 4)
    assert [hear(5, acknowledged=True, **rises), hear(6, acknowledged=True)] == ["acknowledged"] * 2


def ring_with(*running):
    """Both pumps lined up from TK_9P to the sea."""
    valves = ["TK_9P", "ring-port-aft"]
    valves += [
        f"{pump}-{name}" for pump in ("P1", "P2") for name in ("from-ring-port", "overboard")
    ]
    pumps = {name: PumpState(running=name in running) for name in ("P1", "P2")}
    return {"pumps": pumps, "valves": dict.fromkeys(valves, 1.0)}


def test_only_a_running_pump_s_way_is_flowing():
    def named(*running):
        state = PumpsTelemetry(run="a", seq=0, time_s=0, **ring_with(*running))
        pipes = [RING.vessel.pipework.pipes[k] for k in flowing_pipes(RING.vessel, state)]
        return {pipe.valve or pipe.pump for pipe in pipes} - {None}

    assert named("P1") == {"TK_9P", "ring-port-aft", "P1-from-ring-port", "P1", "P1-overboard"}
    assert named() == set() and "P2-overboard" in named("P1", "P2")


def test_the_pipework_is_legible_marked_and_true(browser, address):
    transfer = AdvisedTransfer(
        pump="P2", source="TK_7S", destination="sea", left_t=9, valves=("TK_7S",)
    )
    with (
        saying(address, RING, advisory=True, advice=Advice(transfers=(transfer,))) as said,
        serve_dashboard(RING, address) as url,
        opened(browser, url.replace("#", "?view=pipework#"), *SIZE) as page,
    ):
        said[PumpsTelemetry] = ring_with("P1")
        expect(page.locator('.flowing [data-valve="P1-overboard"]')).to_have_count(1)
        expect(page.locator('.flowing [data-valve^="P2"]')).to_have_count(0)
        expect(
            page.locator('.advised[data-valve="TK_7S"], .advised[data-pump="P2"]')
        ).to_have_count(2)
        heights = page.locator("#diagram text").evaluate_all(
            "(all) => all.map((it) => it.getAttribute('font-size') * Math.hypot("
            "it.getScreenCTM().a, it.getScreenCTM().b))"
        )
        assert min(heights) >= 10 and page.evaluate(HIDDEN, "#diagram svg") == 0


@pytest.fixture(scope="module")
def tripped_pump(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    faults = [{"kind": "pump_trip", "target": "P1", "at_s": 50, "for_s": 15}]
    operator = [{"at_s": 30, "action": "hold"}, {"at_s": 34, "action": "resume"}]
    run_lift(
        scenario_with("barge", moves=[{"hook_t": 55}], faults=faults, operator=operator), out=folder
    )
    return folder


def test_a_recording_has_the_run_s_clock_and_any_moment_on_demand(browser, tripped_pump):
    with serve_recording(find_run([tripped_pump])) as url, opened(browser, url, *SIZE) as page:
        button(page, "Pause").click()
        page.get_by_role("button", name=re.compile("0:50 Pump P1")).click()
        expect(page.locator("#clock")).to_have_value("0:50")
        expect(page.locator('[data-alarm="pump_trip"]')).to_have_attribute("data-state", "active")
        expect(page.locator("#history tr").first).to_contain_text("0:50WarningraisedPump P1")
        page.get_by_role("button", name=re.compile("0:30 Hold")).click()
        expect(page.locator("#mode")).to_have_text("hold")
        expect(page.locator("#history")).not_to_contain_text("Pump P1")
        page.locator("#clock").fill("0:10")
        page.keyboard.press("Enter")
        expect(page.locator("#mode")).to_have_text("active")
        page.locator("#speed").select_option("100")
        button(page, "Play").click()
        expect(page.locator("#banner")).to_contain_text("Lift complete")
        expect(page.locator("#history")).to_contain_text("cleared")
        expect(page.locator("#history")).not_to_contain_text("acknowledged")
        button(page, "To the start").click()
        expect(page.locator("#clock")).to_have_value("0:00")
        assert page.request.post(f"{url}api/playback?speed=0").status == 400


def test_a_seek_shows_just_what_was_recorded_then(tripped_pump):
    feed = RecordingFeed(find_run([tripped_pump]), 1.0)
    feed.pour()
    ticks = {round(tick.time_s, 1): tick for tick in Recording(tripped_pump / "recording.jsonl")}
    for time_s in (61.0, 20.2, 20.0, 55.4, 3.0, 40.2):
        feed.steer(time_s, None, False)
        state, tick = feed.state(), ticks[time_s]
        assert state["frame"]["hook_t"] == next(
            e.hook_t for e in tick.inbox if type(e) is CraneTelemetry
        )
        assert [each["code"] for each in state["alerts"]] == [
            a.code for a in tick.outbox[-1].alarms
        ]
        assert feed.trend()["minutes"][0] == pytest.approx(-time_s / 60, abs=0.01)


def test_a_simulator_that_has_lost_its_load_says_how_long_it_will_wait(address, tmp_path):
    (tmp_path / "lift.toml").write_text('format = 1\nextends = "barge"\ncrane = { hook_t = 10 }')
    words = "lift.toml", "--broker", f"mqtt://{address.host}:{address.port}"
    with subprocess.Popen([*COMMAND, "controller", *words, "--arm"], cwd=tmp_path) as controller:
        try:
            fault = "--fault", "hook_load_lost,at_s=5,value=6", "--json"
            done = subprocess.run(
                [*COMMAND, "simulator", *words, *fault],
                cwd=tmp_path,
                capture_output=True,
                text=True,
            )
        finally:
            controller.terminate()
    left_s = int(re.search(r"acknowledge`, but the run ends in (\d+) s", done.stderr)[1])
    assert 3 <= left_s <= 6 and json.loads(done.stdout)["simulated_s"] == pytest.approx(11, abs=0.3)
