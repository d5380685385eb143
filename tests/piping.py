"""Pipe networks for tests, and the simulator's pumps and valves on a bench of their own."""

from ballast_core._files._pipework_forms import RingMain
from ballast_core.vessel import Ship
from ballast_core.wire import PumpCommand
from ballast_simulator._events import Faults, Ticks
from ballast_simulator._pipework import Pumping, Water
from vessels import box_barge


class Bench:
    """The ship stays upright at a draught of 4 m."""

    def __init__(self, scenario):
        self.ticks, ship = Ticks(0.2, 0), Ship(scenario)
        faults = Faults(self.ticks, scenario, ship, lambda number: None, dict)
        self.water = Water(self.ticks, ship, faults)
        self.water.float_at(0.0, 0.0, 4.0)
        self.pumping = Pumping(self.ticks, scenario, faults, self.water, lambda *refused: None)

    def run(self, seconds, line_ups):
        header = {"run": "test", "seq": 0, "time_s": 0.0, "plant_run": "plant", "plant_time_s": 0.0}
        self.pumping.command = PumpCommand(**header, valid_for_s=1.0, line_ups=line_ups)
        for _ in range(round(seconds * 5)):
            self.ticks.advance()
            if self.water.changed and self.ticks.start_s.is_integer():
                self.water.survey()
        return self.pumping

    def held_t(self, tank):
        return self.water.contents_t[self.water.index[tank]]


def pipe(start, end, **keys):
    """0.3 m wide and 15 m long, so that it loses two velocity heads."""
    return {"start": start, "end": end, "diameter_m": 0.3, "length_m": 15.0, **keys}


def piped_barge(pipes, pumps=None, ballast_t=None, **changes):
    """The box barge with these pipes, and whichever of its pumps they hold."""
    pump = {"flow_m3_h": 720.0, "head_m": 20.0, "shutoff_head_m": 30.0, "efficiency": 0.8}
    names = [each["pump"] for each in pipes if each.get("pump")]
    vessel = {"pipework": {"pipes": pipes}}
    vessel["pumps"] = [{"name": name, **pump, "ramp_s": 2.0, **(pumps or {})} for name in names]
    return box_barge(ballast_t=ballast_t, vessel=vessel, **changes)


def manifolds(non_return=True):
    """Two pumps between two mains. Port tanks hang on the suction, starboard on the discharge."""
    return [
        *(pipe(tank, "port", valve=tank) for tank in ("AP", "MP", "FP")),
        *(pipe("stbd", tank, valve=tank) for tank in ("AS", "MS", "FS")),
        *(
            pipe("port", "stbd", pump=name, valve=f"{name}-stop", non_return=non_return)
            for name in ("P1", "P2")
        ),
    ]


def on_ring(scenario):
    """Any scenario, with its tanks and pumps put on a ring main."""
    vessel, ring = scenario.vessel, RingMain(diameter_m=0.6, branch_diameter_m=0.5)
    names = [pump.name for pump in vessel.pumps]
    pipes = [each for name in names for each in ring.pump_pipes(name)]
    pipes += ring.pipes(vessel.tanks, names, vessel.length_m / 2)
    data = scenario.model_dump()
    data["vessel"]["pipework"] = {"pipes": [each.model_dump() for each in pipes]}
    return type(scenario).model_validate(data)
