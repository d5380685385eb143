"""The example controller with one flaw each: python flawed.py FLAW HOST PORT"""

import importlib.util
import json
import random
import sys
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples" / "controller.py"
_spec = importlib.util.spec_from_file_location("example_controller", EXAMPLE)
example = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(example)
Sound = example.Controller


class DeafToTheStop(Sound):
    def must_trip(self, drive):
        return not drive["power_ok"]


class StopsOnlyTheCrane(DeafToTheStop):
    def command(self, *readings):
        line_ups, permit = super().command(*readings)
        return line_ups, {} if self.latest["telemetry/crane"]["emergency_stop"] else permit


class RestartsByItself(Sound):
    def answer(self, now_s):
        self.tripped = False
        super().answer(now_s)


class DeafToThePower(Sound):
    def must_trip(self, drive):
        return drive["emergency_stop"]


class KeepsTheLastHeel(Sound):
    def receive(self, topic, message):
        if topic == "telemetry/attitude" and message["heel_deg"] is None:
            message["heel_deg"] = self.latest[topic]["heel_deg"]
        super().receive(topic, message)


class TrustsOldReadings(Sound):
    def fresh(self, now_s, streams):
        return True


class NeedsNoHook(Sound):
    def readings(self, crane, **others):
        return super().readings(crane | {"hook_t": 0.0}, **others)


class HasOnePump(Sound):
    def command(self, *readings):
        line_ups, permit = super().command(*readings)
        return {name: each for name, each in line_ups.items() if name == "P1"}, permit


class NeverHoldsTheCrane(Sound):
    def command(self, *readings):
        return super().command(*readings)[0], {"slew_plus_deg_s": 0.2, "hoist_t_s": 1.0}


class GivesUpAfterAnOutage(Sound):
    def answer(self, now_s):
        crane = self.latest.get("telemetry/crane")
        self.tripped = self.tripped or bool(crane and now_s - crane["time_s"] > 2)
        super().answer(now_s)


class WrongSign(Sound):
    def command(self, attitude, tanks_t):
        return super().command(attitude | {"heel_deg": -attitude["heel_deg"]}, tanks_t)


class NegativePermit(Sound):
    def command(self, *readings):
        line_ups, permit = super().command(*readings)
        return line_ups, permit | {"slew_minus_deg_s": -0.5}


class WrongTankNames(Sound):
    def command(self, *readings):
        line_ups, permit = super().command(*readings)
        return {n: each | {"source": f"WB{each['source']}"} for n, each in line_ups.items()}, permit


class StampsInMilliseconds(Sound):
    def answering(self, telemetry):
        return super().answering(telemetry) | {"plant_time_s": 1000 * telemetry["time_s"]}


class NeverCounts(Sound):
    def send(self, topic, now_s, **fields):
        self.seq = 0
        return super().send(topic, now_s, **fields)


class Erratic(Sound):
    def command(self, *readings):
        line_ups, permit = super().command(*readings)
        return line_ups, permit | {"hoist_t_s": random.random()}


class Direct:
    """A link to such a controller with no broker between, though every message is JSON."""

    def __init__(self, kind):
        self._sent = []
        client = type("Client", (), {"publish": lambda _, *said, **__: self._sent.append(said)})
        self._controller = kind(client())

    def publish(self, message):
        self._controller.receive(message.topic, json.loads(message.model_dump_json()))

    def receive(self, _timeout_s):
        from ballast_core.wire import decode

        sent, self._sent = self._sent, []
        return [decode(topic.removeprefix(example.PREFIX), text.encode()) for topic, text in sent]


if __name__ == "__main__":
    example.Controller = globals()[sys.argv[1]]
    example.main(*sys.argv[2:])
