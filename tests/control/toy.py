"""A barge with no dynamics, read once a second, for the guard alone."""

import numpy as np

from ballast_controller.control._guard import GuardConstants
from ballast_core.vessel import Disturbance, Pose, Ship
from ballast_core.wire import (
    AttitudeTelemetry,
    CraneTelemetry,
    LineUp,
    PumpState,
    PumpsTelemetry,
    TanksTelemetry,
)
from support import scenario_with

FULL = ((1.0, 1.0), (0.1, 0.1), (1.0, 1.0))
STAND = ((0.0, 0.0),) * 3
LOWER_ONLY = (*STAND[:2], (0.0, 1.0))
T_S_PER_M3_H = 1.025 / 3600


def lift(base="barge", **changes):
    scenario = scenario_with(base, **changes)
    return scenario, Ship(scenario), GuardConstants(scenario, Ship(scenario))


def line(source, destination, **more):
    return LineUp(source=source, destination=destination, **more)


class Toy:
    """Her attributes say how she is wired and held. `spoil` may alter the telemetry's fields."""

    def __init__(self, make_guard, which):
        scenario, self.ship, constants = which
        self.guard = make_guard(constants)
        self.pose, self.contents_t = list(scenario.start), self.ship.start_t.copy()
        self.time_s, self.line_ups, self.speeds = 0.0, {}, STAND
        self.answers, self.wind_t_m, self.leads, self.backwards = 1.0, 0.0, {}, False
        self.flow_m3_h, self.metered, self.spoil = 250.0, True, {}

    @property
    def found(self):
        return list(self.guard.findings)

    def run(self, seconds, line_ups=None, rates=(0, 0, 0), speeds=FULL, wind_t_m_s=0.0):
        for _ in range(seconds):
            self.time_s, self.wind_t_m = self.time_s + 1, self.wind_t_m + wind_t_m_s
            for axis, rate in enumerate(rates):
                self.pose[axis] += rate * bool(self.speeds[axis][rate < 0])
            for each in self.line_ups.values():
                for end, way in ((each.source, -1), (each.destination, 1)):
                    moved_t = way * each.running * self.flow_m3_h * T_S_PER_M3_H
                    self.add(self.leads.get(end, end), -moved_t if self.backwards else moved_t)
            self.guard.watch(self.time_s, self.telemetry())
            self.line_ups, self.speeds = self.guard.passed(line_ups or {}, speeds)
        return self

    def add(self, tank, water_t):
        if tank != "sea":
            self.contents_t[self.ship.tanks.index[tank]] += water_t

    def held_t(self, tank):
        return self.contents_t[self.ship.tanks.index[tank]]

    @property
    def free_deg(self):
        sums = self.ship.sums(self.contents_t, Pose(*map(float, self.pose)))
        return np.array(self.ship.equilibrium_of(sums, Disturbance(self.wind_t_m))[:2])

    def telemetry(self):
        head = {"run": "toy", "seq": 0, "time_s": self.time_s}
        heel_deg, trim_deg = (self.free_deg * (self.answers, 1)).tolist()
        flow = {"flow_m3_h": self.flow_m3_h} if self.metered else {}
        pumps = {
            name: PumpState(source=x.source, destination=x.destination, running=x.running, **flow)
            for name, x in self.line_ups.items()
            if name.startswith("P")
        }
        tanks_t = dict(zip(self.ship.tanks.names, self.contents_t.tolist(), strict=True))
        messages = [
            CraneTelemetry(**head, **Pose(*map(float, self.pose))._asdict()),
            AttitudeTelemetry(**head, heel_deg=heel_deg, trim_deg=trim_deg),
            TanksTelemetry(**head, tanks_t=tanks_t),
            PumpsTelemetry(**head, pumps=pumps, valves={}),
        ]
        for k, message in enumerate(messages):
            for field in self.spoil.keys() & type(message).model_fields.keys():
                value = self.spoil[field]
                value = value(getattr(message, field)) if callable(value) else value
                messages[k] = messages[k].model_copy(update={field: value})
        return messages
