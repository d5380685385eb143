"""Real time on Mosquitto. Every time here is on the plant's own clock."""

import json
import os
import signal
import threading
from contextlib import ExitStack

import pytest

from ballast_console._process._signals import Stop
from ballast_console._running._simulate import PLANT_TOPICS, Drive, simulate
from ballast_core.vessel import load_scenario
from ballast_core.wire import BrokerAddress, CranePermit, Link, PumpsTelemetry
from ballast_simulator import Plant
from brokers import Mosquitto, background, wait_for
from support import craneballast

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

SPEED = 5
LIFT = """format = 1
extends = "barge"
crane = { slew_deg = -25, hook_t = 45 }
moves = [{ slew_deg = -58 }]
"""


class Ship(threading.Thread):
    """The plant, keeping to the clock, with a note of what it heard and did at each tick."""

    def __init__(self, lift, url):
        super().__init__(daemon=True)
        self.plant, self.url, self.stop = Plant(load_scenario(lift)), url, Stop()
        self.answered_s, self.flow_m3_h, self.stops = 0.0, 0.0, []

    def run(self):
        vessel_id = self.plant.scenario.vessel.topic_id
        with Link(BrokerAddress.parse(self.url), vessel_id, PLANT_TOPICS) as link:
            drive = Drive(SPEED, attended=True, stop=self.stop, on_tick=self.watch)
            self.result = simulate(self.plant, link, drive)

    def watch(self, plant, telemetry, inbox):
        for message in (*inbox, *telemetry):
            if type(message) is CranePermit:
                self.answered_s = max(self.answered_s, message.plant_time_s)
            elif type(message) is PumpsTelemetry:
                before, self.flow_m3_h = (
                    self.flow_m3_h,
                    sum(p.flow_m3_h for p in message.pumps.values()),
                )
                if before and message.controller_run is None and not self.stops:
                    self.stops.append(plant.time_s - self.answered_s)

    def sees_a_stop_after(self, blow):
        wait_for(lambda: self.flow_m3_h > 200, "the pumps")
        self.stops.clear()
        blow()
        wait_for(lambda: self.stops and not self.flow_m3_h, "the stop")
        return self.stops[0]


def test_the_plant_stops_within_a_second_and_the_lift_then_goes_on(tmp_path):
    lift = tmp_path / "lift.toml"
    lift.write_text(LIFT)
    with Mosquitto(tmp_path) as broker, ExitStack() as stack:
        where = [lift, "--broker", broker.url]
        first = stack.enter_context(background("controller", *where, "--out", tmp_path))
        ship = Ship(lift, broker.url)
        stack.callback(setattr, ship.stop, "asked", True)
        ship.start()
        wait_for(lambda: (status := ship.plant.status) and status.heel_deg is not None, "a status")
        assert ship.plant.status.mode == "standby" and ship.plant.state().slew_deg == -25
        assert craneballast("operator", "arm", *where).returncode == 0

        assert ship.sees_a_stop_after(lambda: first.send_signal(signal.SIGSTOP)) <= 1.0 + 1e-6
        first.send_signal(signal.SIGCONT)
        assert ship.sees_a_stop_after(broker.stop) <= 1.0 + 1e-6
        broker.start()
        assert ship.sees_a_stop_after(first.kill) <= 1.0 + 1e-6
        stack.enter_context(background("controller", *where, "--arm", "--out", tmp_path))
        ship.join(120)
        second = tmp_path / "recording-2.jsonl"
        wait_for(lambda: b'"ended"' in second.read_bytes()[-20:], "the recording's end")
    assert ship.result.passed and ship.result.stale_commands_obeyed == 0
    assert ship.result.command_expiries >= 3 and ship.result.realtime.answered > 100
    # The first controller was killed. The second closed its recording when the simulator ended.
    for name, complete in (("recording.jsonl", False), ("recording-2.jsonl", True)):
        replayed = json.loads(craneballast("replay", tmp_path / name, "--json").stdout)
        assert replayed["differences"] == 0 and replayed["ticks"] > 100
        assert replayed["complete"] == complete
