"""The bridge's screen in Chromium, on a real broker, with the real controller and plant."""

import queue
import threading
import time
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from ballast_console._web._dashboard import serve_dashboard
from ballast_console._web._dashboard._alerts import Alerts
from ballast_console._web._dashboard._outlook import drivers_word
from ballast_controller.control import Controller, ControllerSettings
from ballast_core.vessel import Pose, load_scenario
from ballast_core.wire import Alarm, BrokerAddress, Link, Operator, Status
from ballast_simulator import Plant
from brokers import embedded_broker, wait_for
from support import scenario_with
from view.browsers import opened

SIZES = [(1024, 768), (1920, 1080)]


class Rig:
    """Plant and controller in lockstep, shown on the broker. `skip` runs them ahead unseen."""

    def __init__(self, scenario, link, settings):
        self.plant = Plant(scenario, run="plant")
        self.controller = Controller(scenario, settings, "controller")
        self.answer, self.requests = [], []
        self._link, self._jobs = link, queue.Queue()
        self.running = True

    def tick(self):
        heard = [each for each in self._link.receive(0) if isinstance(each, Operator)]
        self.requests += [each.action for each in heard]
        telemetry = self.plant.step(self.answer)
        self.answer = self.controller.step(self.plant.time_s, telemetry + heard)
        return telemetry + self.answer

    def skip(self, to_s):
        self._jobs.put(to_s)
        self._jobs.join()

    def serve(self):
        while self.running:
            if not self._jobs.empty():
                to_s = self._jobs.get()
                while self.plant.time_s < to_s:
                    self.tick()
                self._jobs.task_done()
            for message in self.tick():
                self._link.publish(message)
            time.sleep(0.2)


@contextmanager
def live(scenario, **settings):
    with embedded_broker() as url:
        address = BrokerAddress.parse(url)
        with (
            Link(address, scenario.vessel.topic_id, [Operator.topic]) as link,
            serve_dashboard(scenario, address) as page_url,
        ):
            rig = Rig(scenario, link, ControllerSettings(**{"armed": True} | settings))
            thread = threading.Thread(target=rig.serve, daemon=True)
            thread.start()
            try:
                yield rig, page_url
            finally:
                rig.running = False
                thread.join(30)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def test_no_single_click_restarts_a_tripped_lift(browser):
    faults = [{"kind": "emergency_stop", "at_s": 120, "for_s": 2}]
    with live(scenario_with("barge", faults=faults)) as (rig, url), opened(browser, url) as page:
        rig.skip(135)
        mode, alert = page.locator("#mode"), page.locator('[data-alarm="emergency_stop"]')
        flashing = "(item) => getComputedStyle(item.firstChild).animationName"
        expect(mode).to_have_text("tripped")
        expect(alert).to_have_attribute("data-state", "unacknowledged")
        expect(page.locator("body")).to_have_attribute("data-sounding", "alarm")
        expect(page.locator("#signal-word")).to_have_text("Stop")
        expect(button(page, "Resume…")).to_be_disabled()
        slew_deg = rig.plant.state().slew_deg

        button(page, "Silence").click()
        expect(alert).to_have_attribute("data-state", "silenced")
        expect(page.locator("body")).to_have_attribute("data-sounding", "")
        assert alert.evaluate(flashing) == "flash"
        expect(page.locator("#alarm-card h2")).to_have_text("Alerts: 1, 1 to acknowledge")
        alert.get_by_role("button").click()
        expect(alert).to_have_attribute("data-state", "acknowledged")
        assert alert.evaluate(flashing) == "none"
        expect(page.locator("#alarm-card h2")).to_have_text("Alerts: 1")
        wait_for(lambda: rig.answer[-1].alarms[0].acknowledged, "the controller to hear of it")
        expect(mode).to_have_text("tripped")

        button(page, "Reset trip").click()
        expect(mode).to_have_text("hold")
        button(page, "Resume…").dblclick()
        expect(page.locator("#confirm")).to_contain_text("The crane")
        button(page, "Cancel").click()
        rig.skip(rig.plant.time_s + 30)
        assert rig.answer[-1].mode == "hold" and rig.plant.state().slew_deg == slew_deg
        assert rig.requests == ["acknowledge_alarm", "reset"]

        button(page, "Resume…").click()
        button(page, "Yes, resume").click()
        expect(mode).to_have_text("active")
        page.get_by_role("link", name="History").click()
        for event in ("raised", "acknowledged", "cleared"):
            expect(page.locator("#history")).to_contain_text(event)

        button(page, "Standby").click()
        button(page, "Arm…").click()
        button(page, "Stop").click()  # within reach, and the question goes with it
        expect(mode).to_have_text("tripped")
        expect(page.locator("#confirm")).to_be_hidden()


def test_a_warning_that_is_over_flashes_in_silence_until_it_is_acknowledged(browser):
    faults = [{"kind": "pump_trip", "target": "P1", "at_s": 20, "for_s": 300}]
    with live(scenario_with("barge", faults=faults)) as (rig, url), opened(browser, url) as page:
        rig.skip(25)
        alert = page.locator('[data-alarm="pump_trip"]')
        expect(page.locator("body")).to_have_attribute("data-sounding", "warning")
        expect(alert.locator("p")).not_to_be_empty()
        rig.skip(330)
        expect(alert).to_have_attribute("data-state", "rectified")
        expect(page.locator("body")).to_have_attribute("data-sounding", "")
        alert.get_by_role("button").click()
        expect(alert).to_have_count(0)
        rig.running = False
        expect(page.locator("#signal-word")).to_have_text("Stop")
        expect(page.locator("body")).to_have_attribute("data-sounding", "warning")


OVERFLOWING = """() => [...document.querySelectorAll("html, header, main, .card")]
    .filter((it) => it.scrollHeight > it.clientHeight + 2 || it.scrollWidth > it.clientWidth + 2)
    .map((it) => it.id || it.tagName)"""
HIDDEN = """(selector) => [...document.querySelectorAll(selector)].filter((it) => {
    const [own, card] = [it, it.closest(".inner")].map((each) => each.getBoundingClientRect());
    return own.bottom > card.bottom + 1 || own.right > card.right + 1; }).length"""
BRIGHTNESS = """() => getComputedStyle(document.querySelector("#readings")).backgroundColor
    .match(/\\d+/g).slice(0, 3).reduce((sum, part) => sum + part / 765, 0)"""


@pytest.mark.parametrize("name", ["fifty-tanks", "ring-main"])
def test_every_view_fits_both_screens_in_each_palette(browser, name):
    faults = [{"kind": "pump_trip", "target": load_scenario(name).vessel.pumps[0].name, "at_s": 5}]
    with live(scenario_with(name, faults=faults)) as (rig, url):
        rig.skip(60)
        for size in SIZES:
            with opened(browser, url, *size) as page:
                expect(page.locator('[data-reading="GM"] b')).to_contain_text(" m")
                expect(page.locator('[data-reading="Hook"] p')).to_contain_text("% of SWL")
                expect(page.locator("#progress")).to_contain_text("min left")
                assert page.locator("#diagram svg").count() == (name == "ring-main")
                assert page.evaluate(HIDDEN, "#pumps td") == 0
                brightness = []
                for palette in ("Day", "Dusk", "Night"):
                    page.get_by_role("link", name=palette).click()
                    brightness.append(page.evaluate(BRIGHTNESS))
                    for view in page.locator("a[data-view]").all():
                        view.dispatch_event("click")
                        assert page.evaluate(OVERFLOWING) == [], (size, view.inner_text())
                assert brightness[0] > 0.9 > 0.3 > brightness[1] > 0.1 > brightness[2]


def test_the_advisory_view_says_what_to_open_and_to_start(browser):
    listing = scenario_with("barge", plant={"tcg_m": 0.35})
    with live(listing, armed=False, advisory=True) as (rig, url), opened(browser, url) as page:
        rig.skip(60)
        page.get_by_role("link", name="Advisory").click()
        [transfer, *_] = rig.answer[-1].advice.transfers
        expect(page.locator("#advice li").first).to_contain_text("Open")
        expect(page.locator("#advice")).to_contain_text(f"Start {transfer.pump} from")
        expect(button(page, "Arm…")).to_be_disabled()
        expect(page.locator("#advice")).to_contain_text("to go for the whole move")


def states(alerts, now_s):
    return {each["code"]: each["state"] for each in alerts.shown(now_s)}


def test_silence_lasts_30_s_and_a_new_alert_sounds_through_it():
    def hear(now_s, *alarms):
        alerts.take(Status(run="c", seq=0, time_s=now_s, mode="hold", alarms=alarms), now_s)

    alerts, first = Alerts(attended=True), Alarm(code="first", response="hold")
    hear(0, first, Alarm(code="note", priority="caution"))
    assert alerts.shown(0)[0]["priority"] == "alarm"
    alerts.silence(1)
    hear(2, first, Alarm(code="second", target="P1"))
    assert states(alerts, 30.9) == {"first": "silenced", "second": "unacknowledged"}
    alerts.acknowledge("second", "P1", 31)
    assert states(alerts, 31) == {"first": "unacknowledged", "second": "acknowledged"}
    hear(32, Alarm(code="note", priority="caution"))
    assert states(alerts, 32) == {"note": "active", "first": "rectified"}


@pytest.mark.parametrize(
    ("permit", "lever", "goal_deg", "word"),
    [
        ((1, 0), 1, None, "go"),
        ((1, 0), -1, 10, "stop"),
        ((0.4, 1), 0.01, 10, "slow"),
        ((0.4, 1), 0, -10, "go"),
        ((0.4, 1), 0, None, "slow"),
        (None, 1, 10, "stop"),
    ],
)
def test_the_driver_s_word_is_for_the_motion_in_view(permit, lever, goal_deg, word):
    speeds, goal = permit and [permit, (1, 1), (1, 1)], goal_deg and Pose(goal_deg, 20, 0)
    assert drivers_word((1, 1, 1), speeds, (lever, 0, 0), Pose(0, 20, 0), goal)["word"] == word
