"""The real plant and controller with the wire between them laid open."""

from ballast_console._campaign._draw import draw, with_keys
from ballast_controller.control import Controller, ControllerSettings
from ballast_core.vessel import Scenario
from ballast_core.wire import CranePermit, Operator, Plan, PumpCommand
from ballast_simulator import Plant
from support import scenario_with


def loaded(**changes):
    """The reference with 500 t on the hook: the pumps are needed from 10° on."""
    lift = {"crane": {"hook_t": 500}, "moves": [{"slew_deg": 22}], "simulation": {"stall_s": 100}}
    return scenario_with(**{**lift, **changes})


def barge(habits=None, declared=None, **changes):
    """A short lift that needs the pumps, with the plant's `habits` and those `declared`."""
    lift = {"moves": [{"hook_t": 50}, {"slew_deg": -35}], "plant": {"habits": habits or {}}}
    data = scenario_with("barge", **{**lift, **changes}).model_dump()
    data["vessel"]["habits"] = declared or {}
    return Scenario.model_validate(data)


def drawn(base, number, seed=2029, *, healthy=False, **habits):
    """That lift of a campaign, without its faults if `healthy`."""
    keys = draw(base, seed, number, version=2) | ({"faults": []} if healthy else {})
    keys["plant"]["habits"] |= habits
    return with_keys(base, keys)


def fault(kind, target=None, at_s=40, **more):
    return {"kind": kind, "target": target, "at_s": at_s, **more}


class Rig:
    def __init__(self, scenario=None, *, armed=True, advisory=False):
        self.scenario = scenario or loaded()
        self.plant = Plant(self.scenario, run="plant")
        self.controllers = {}
        self.start("first", armed=armed, advisory=advisory)
        self.tamper = lambda message: [message]
        self.sent = []
        self.statuses = {}
        self._answers, self._extra = [], []

    def start(self, run, **settings):
        self.controllers[run] = Controller(self.scenario, ControllerSettings(**settings), run)

    def inject(self, *inputs):
        self._extra += inputs

    def request(self, action, **changes):
        fields = {"controller_run": self.status.run, "controller_time_s": self.status.time_s}
        seq = len(self.sent)
        request = Operator(run="person", seq=seq, time_s=0.0, action=action, **fields | changes)
        self.inject(request)
        return request

    def tick(self):
        telemetry = self.plant.step(self._answers)
        inbox = [each for message in telemetry for each in self.tamper(message)] + self._extra
        self._answers, self._extra = [], []
        for run, controller in self.controllers.items():
            self._answers += controller.step(self.plant.time_s, inbox)
            self.status = self.statuses[run] = self._answers[-1]
        self.sent += self._answers

    def until(self, time_s):
        while self.plant.time_s < time_s - 1e-6:
            self.tick()
        return self

    def finish(self):
        while not self.plant.finished:
            self.tick()
        return self.plant.result()

    def of(self, kind):
        return [message for message in self.sent if type(message) is kind]

    @property
    def plans(self):
        return self.of(Plan)

    @property
    def alarms(self):
        return [(alarm.code, alarm.target) for alarm in self.status.alarms]

    @property
    def pumping(self):
        return any(each.running for each in self.of(PumpCommand)[-1].line_ups.values())

    @property
    def permitted(self):
        return any(speed for pair in self.of(CranePermit)[-1].speeds for speed in pair)


def raised(result):
    return {(alarm.code, alarm.target) for alarm in result.alarms}
