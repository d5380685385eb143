"""Work through the stages on the simulated ship as a crew would, with no controller."""

import math
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Literal, NamedTuple

from ballast_console._plans._procedure._work import StageTransfer, WorkStage
from ballast_core._model import Move, PlantErrors, Simulation, Weather, sign
from ballast_core.vessel import SEA, Scenario
from ballast_core.wire import CranePermit, LineUp, Message, PumpCommand, PumpsTelemetry
from ballast_core.wire._messages import MAX_VALID_S
from ballast_simulator import Plant

First = Literal["crane", "pumps"]
CrewOrders = tuple[dict[str, LineUp], Sequence[float]]

_SPEEDS = tuple(key for key in CranePermit.model_fields if key not in PumpCommand.model_fields)
_STILL = (0.0,) * len(_SPEEDS)
# The driver brakes at this share of what the drive can, so as not to overrun the stage's end.
_BRAKING_SHARE = 0.7
_ARRIVED = 1e-6
# A stage that takes this many times its minutes, and a minute more, is stuck.
_PATIENCE = 4.0
_SETTLING_S = 20.0


class Rehearsal(NamedTuple):
    first: First
    minutes: float
    heel_deg: tuple[float, float]
    """The least and the most, as for the trim."""
    trim_deg: tuple[float, float]
    trouble: str | None
    """The first stage that left its stop-work limits, or could not be finished."""


def rehearse(scenario: Scenario, stages: Sequence[WorkStage], first: First) -> Rehearsal:
    """On the ship of the vessel file, in calm water with no tide."""
    calm = {"plant": PlantErrors(), "weather": Weather(), "faults": (), "operator": ()}
    endless = Simulation(stall_s=1e9, max_time_s=1e9)
    # A hoist or a wait moves no weight, so the crew only let the ship settle in it.
    moves = tuple(
        move.model_copy(
            update={"hoist_m": None, "wait_s": None, "incline_deg": None} | _plain_contact(move)
        )
        for move in scenario.moves
        if move.target or not (move.hoist_m or move.wait_s or move.incline_deg)
    )
    keys = {**calm, "simulation": endless, "moves": moves, "tide": None}
    crew = _SimulatedCrew(scenario.model_copy(update=keys))
    plant, heels, trims = crew.plant, [], []
    trouble = None
    for stage in stages[1:]:
        deadline_s = plant.time_s + _SETTLING_S + 60 * (1 + _PATIENCE * stage.minutes)
        for orders in crew.work(stage, first, last=stage is stages[-1]):
            crew.give(*orders)
            state = plant.state()
            heels.append(state.heel_deg)
            trims.append(state.trim_deg)
            if not stage.stop_work.allows((state.heel_deg, state.trim_deg, state.draught_m)):
                trouble = trouble or f"stage {stage.number} left its stop-work limits"
            if plant.time_s > deadline_s:
                trouble = trouble or f"stage {stage.number} could not be finished"
                break
    if plant.result().overfills:
        trouble = trouble or "a tank was pumped above its fill limit"
    heel_deg, trim_deg = (
        (min(each, default=0.0), max(each, default=0.0)) for each in (heels, trims)
    )
    skipped_s = sum(max(stage.pause_s - _SETTLING_S, 0.0) for stage in stages)
    return Rehearsal(first, (plant.time_s + skipped_s) / 60, heel_deg, trim_deg, trouble)


def _plain_contact(move: Move) -> dict[str, str | None]:
    """The hook load follows the stages' figures, whether a winch or the pumps would bring that."""
    return {"by": "winch", "support": "quay" if move.support == "barge" else move.support}


class _SimulatedCrew:
    """They see true soundings, and aim at each stage's targets, so that errors do not add up."""

    def __init__(self, scenario: Scenario) -> None:
        self.plant = Plant(scenario, run="ship")
        self._vessel, self._tick_s = scenario.vessel, scenario.simulation.tick_s
        self._index = {tank.name: k for k, tank in enumerate(scenario.vessel.tanks)}
        self._due_t = list(self.plant.state().contents_t)
        self._seq = 0
        self._pumps: PumpsTelemetry | None = None

    def give(self, line_ups: dict[str, LineUp], speeds: Sequence[float]) -> None:
        now_s, self._seq = self.plant.time_s, self._seq + 1
        head = {"run": "crew", "seq": self._seq, "time_s": now_s, "plant_run": "ship"}
        head |= {"plant_time_s": now_s, "valid_for_s": MAX_VALID_S}
        commands: list[Message] = [
            PumpCommand.model_validate(head | {"line_ups": line_ups}),
            CranePermit.model_validate(head | dict(zip(_SPEEDS, speeds, strict=True))),
        ]
        for message in self.plant.step(commands):
            if type(message) is PumpsTelemetry:
                self._pumps = message

    def work(self, stage: WorkStage, first: First, *, last: bool) -> Iterator[CrewOrders]:
        yield from repeat(({}, _STILL), round(min(stage.pause_s, _SETTLING_S) / self._tick_s))
        crane = self._drive(stage)
        pumps = (orders for each in stage.pumpings for orders in self._pump(each))
        if not stage.either_order:
            yield from self._together(stage, pumps)
        for job in (crane, pumps) if first == "crane" else (pumps, crane):
            yield from job
        yield from [({}, _STILL)] * round(last * _SETTLING_S / self._tick_s)

    def _together(self, stage: WorkStage, pumps: Iterator[CrewOrders]) -> Iterator[CrewOrders]:
        pumping_s = sum(each.tonnes / each.flow_t_s for each in stage.pumpings)
        spans = [b - a for a, b in zip(stage.before, stage.pose, strict=True)]
        pace = [max(way * span, 0.0) / (pumping_s or 1.0) for span in spans for way in (1, -1)]
        for line_ups, _ in pumps:
            running = self._pumps and any(each.running for each in self._pumps.pumps.values())
            yield line_ups, pace if running else _STILL

    def _drive(self, stage: WorkStage) -> Iterator[CrewOrders]:
        """At full speed, braking to stop at the stage's end: v = √(2·a·s)."""
        crane = self._vessel.crane
        while True:
            speeds: list[float] = []
            state = self.plant.state()
            now = state.slew_deg, state.radius_m, state.hook_t
            axes = zip(now, stage.before, stage.pose, crane.max_rates, strict=True)
            for at, start, end, full in axes:
                left = (at - end) * sign(start - end)
                speed = math.sqrt(2 * _BRAKING_SHARE * full / crane.ramp_s * max(left, 0.0))
                speed = min(speed, full) if left > _ARRIVED else 0.0
                speeds += [speed * (end > start), speed * (end < start)]
            if not any(speeds):
                return
            yield {}, speeds

    def _pump(self, job: StageTransfer) -> Iterator[CrewOrders]:
        """Valves, pumps until the sounding is reached with their run-on, and valves again."""
        for end, gain in ((job.source, -1), (job.destination, 1)):
            if end != SEA:
                tank, way = self._index[end], gain
                self._due_t[tank] += gain * job.tonnes
        pumps = {pump.name: pump for pump in self._vessel.pumps}
        idle = {
            name: each.model_copy(update={"running": False}) for name, each in job.line_ups.items()
        }
        # A gravity line runs as soon as its own valve opens, so that one waits for the others.
        idle = {name: each for name, each in idle.items() if name in pumps}
        waited = {valve for each in idle.values() for valve in each.valves or job.valves}
        while not (self._pumps and all(self._pumps.valves.get(valve) == 1 for valve in waited)):
            yield idle, _STILL
        # Whatever stops it, pump or gravity valve, the flow dies away about evenly.
        stroke_s = self._vessel.valves.stroke_s
        stop_s = max(pumps[name].ramp_s if name in pumps else stroke_s for name in job.line_ups)
        before_t, began_s = self.plant.state().contents_t[tank], self.plant.time_s
        while True:
            held_t = self.plant.state().contents_t[tank]
            flow_t_s, before_t = abs(held_t - before_t) / self._tick_s, held_t
            run_down_s = min(stop_s, self.plant.time_s - began_s)
            if way * (self._due_t[tank] - held_t) <= flow_t_s * (run_down_s / 2 + self._tick_s):
                break
            yield job.line_ups, _STILL
        yield from [(idle, _STILL)] * math.ceil(stop_s / self._tick_s + 1)
        # On a shared main the next line-up must not open while this one still is.
        while self._vessel.pipework and self._pumps and self._pumps.valves:
            yield {}, _STILL
