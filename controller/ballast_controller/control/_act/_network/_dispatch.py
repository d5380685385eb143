"""Turn tank targets into line-ups that the network allows, with few starts."""

import math
from collections.abc import Callable, Mapping

from ballast_controller.control._act._backlog import Backlog
from ballast_controller.control._act._network._legs import LegOrders, has_head
from ballast_controller.control._act._network._runs import DriveRun, DriveRuns
from ballast_controller.control._act._network._streams import NO_STREAM, Stream, Streams
from ballast_controller.control._act._sharing import Demand, Work, relief_of
from ballast_controller.control._state import StateEstimate
from ballast_controller.control._tuning import (
    BETWEEN_MOVES_S,
    CHOOSE_INTERVAL_S,
    OVERRUN,
    PUMP_BLIND_S,
)
from ballast_core._model import Floats
from ballast_core._pipework import Leg, PipeNetwork, PipeRoute
from ballast_core.vessel import SEA, Scenario, Ship
from ballast_core.wire import AdvisedTransfer, LineUp, PumpState

# The room that a changeover needs, in strokes at full flow: one to open, and half of one to shut.
_CHANGEOVER_STROKES = 1.5
# A variable-speed pump slows for this last part of a transfer, or of its room.
_SLOW_S = 10.0
# A transfer that the gate refused is not tried again for this long.
_REFUSED_S = 3.0


class NetworkDispatcher:
    """It stands in for `Dispatcher` on a vessel with a pipe network."""

    def __init__(
        self,
        scenario: Scenario,
        ship: Ship,
        network: PipeNetwork,
        band_t: Floats,
        range_t: Callable[[int], tuple[float, float]],
    ) -> None:
        self.line_ups: dict[str, LineUp] = {}
        self.duty = DriveRuns(ship.vessel, network)
        self.waits_for: str | None = None
        """Why water that is wanted has no line-up, in words."""
        self._network = network
        self._orders = LegOrders(scenario, ship, network)
        self._streams = Streams(ship, network, self.duty, range_t)
        # Less than this is gauge noise, and not worth a valve stroke.
        self._noise_t = {**dict(zip(ship.tanks.names, (band_t / 4).tolist(), strict=True)), SEA: 0}
        self._legs_t: dict[Leg, float] = {}
        self._asked: dict[str, LineUp] = {}
        self._refused_s: dict[Leg, float] = {}
        self._now_s = self._chosen_s = -math.inf

    @property
    def in_use(self) -> frozenset[str]:
        return frozenset(end for run in self.duty.going for end in run.leg)

    def dispatch(
        self,
        now_s: float,
        demand: Demand,
        states: Mapping[str, PumpState],
        flows_t_s: Mapping[str, float],
    ) -> dict[str, LineUp]:
        """The line-ups to ask for. `line_ups` must hold those that the gate last let through."""
        span_s, self._now_s = min(now_s - self._now_s, PUMP_BLIND_S), now_s
        estimate, targets_t, duty = demand.estimate, demand.orders.targets_t, self.duty
        self._heed_gate()
        choosing = bool(targets_t) and now_s - self._chosen_s >= CHOOSE_INTERVAL_S
        if choosing or not targets_t:
            self.waits_for = None
        if choosing or duty.runs:
            coming_t = self._wind_down(estimate)
            held = dict.fromkeys(run.leg for run in duty.going)
            self._legs_t = self._orders.transfers_t(estimate, targets_t, coming_t, held)
            work = Work(demand, Backlog({}, self._legs_t))
            for leg in held:
                self._steer(work, leg, span_s)
            if choosing:
                self._chosen_s = now_s
                self._start(work)
        self._asked = duty.line_ups()
        if duty.runs and not self._asked:
            self.waits_for = "valves to shut"
        return self._asked

    def advised(self) -> tuple[AdvisedTransfer, ...]:
        """Each line-up, whether it runs yet or not, with the water that it has still to move."""
        return tuple(
            AdvisedTransfer(
                pump=run.route.drive,
                source=run.route.source,
                destination=run.route.destination,
                left_t=round(self._legs_t.get(run.leg, 0.0) / len(self._on(run.leg)), 1),
                valves=run.route.valves,
            )
            for run in self.duty.going
        )

    def _on(self, leg: Leg) -> list[DriveRun]:
        return [run for run in self.duty.going if run.leg == leg]

    def _heed_gate(self) -> None:
        """What the gate or a hold has stopped starts again from the beginning."""
        for drive, asked in self._asked.items():
            passed, run = self.line_ups.get(drive), self.duty.runs.get(drive)
            refused = passed is None or passed.running != asked.running
            if refused and run and run.phase != "stopping":
                self._refused_s[run.leg] = self._now_s
                self.duty.stop(run)

    def _wind_down(self, estimate: StateEstimate) -> dict[str | None, float]:
        """Stop what can no longer work, and return what stopping runs will yet give each tank."""
        coming_t: dict[str | None, float] = {}
        for run in list(self.duty.runs.values()):
            if not (self._sound(run.route, estimate) and self._sound(run.ahead, estimate)):
                self.duty.stop(run)
            if run.phase == "stopping":
                water_t = self._streams.of([run.route], estimate).coast_t / 2
                for end, gain_t in zip(run.leg, (-water_t, water_t), strict=True):
                    coming_t[end] = coming_t.get(end, 0.0) + gain_t
        return coming_t

    def _sound(self, route: PipeRoute, estimate: StateEstimate) -> bool:
        return (
            self._available(route.drive, estimate)
            and estimate.tanks_out.isdisjoint((route.source, route.destination))
            and estimate.stuck.shut.isdisjoint(route.valves)
            and self._network.together((route,), estimate.stuck)
            and has_head(route, estimate.effects.levels_m)
        )

    def _available(self, drive: str, estimate: StateEstimate) -> bool:
        needed = max(map(abs, estimate.errors)) > 1
        return drive not in self._network.pumps or not (
            drive in estimate.pumps_out or self.duty.spent(drive, needed=needed)
        )

    def _steer(self, work: Work, leg: Leg, span_s: float) -> None:
        """Keep a transfer going, change it over to the next, or stop it."""
        runs, streams = self._on(leg), self._streams
        stream = streams.of([run.route for run in runs], work.estimate)
        legs = dict.fromkeys(
            (leg, *((r.other.source, r.other.destination) for r in runs if r.other))
        )
        safe = all(streams.allows(work, each, stream) for each in legs)
        changes = safe and len(legs) == 1 and self._change_over(work, runs, stream)
        if not (safe and (changes or self._useful(work, runs, stream, span_s))):
            for run in runs:
                self.duty.stop(run)
            return
        spare_t = stream.flow_t_s * _SLOW_S
        varies = len(runs) == len(legs) == 1 and streams.varies(runs[0].route)
        ending = varies and (
            self._legs_t.get(leg, 0.0) < spare_t or not streams.allows(work, leg, stream, spare_t)
        )
        streams.claim(work, leg, stream)
        for run in runs:
            self.duty.advance(run)
            slow = ending and run.phase == "running" and self.duty.turning(run.route.drive)
            run.speed = streams.slow_speed(run.route, work.estimate) if slow else 1.0

    def _useful(self, work: Work, runs: list[DriveRun], stream: Stream, span_s: float) -> bool:
        """A stop costs a start, so a pump runs on for as long as it is of use."""
        first, duty = runs[0], self.duty
        route = first.ahead
        leg = route.source, route.destination
        effects = work.estimate.effects.transfer(*leg)
        starved = relief_of(effects, work.pace.starved) > 0
        coast_t = stream.coast_t if any(run.live for run in runs) else 0.0
        if self._legs_t.get(leg, 0.0) > coast_t:
            useful = work.intent.certain or work.orders.urgent or starved or work.rights(effects)
        else:
            first.overrun += max(map(abs, effects)) * stream.flow_t_s * span_s
            useful = (
                first.overrun < OVERRUN
                and (route.gravity or duty.turning(route.drive))
                and not self._orders.opposes(leg)
                and work.may_overrun(effects, duty.spare_together(work.estimate.pumps_out))
            )
        if useful:
            first.useful_s = self._now_s
        elif work.orders.moves_left and duty.turning(route.drive):
            useful = self._now_s - first.useful_s < BETWEEN_MOVES_S
        return useful or any(duty.just_started(run.route.drive, self._now_s) for run in runs)

    def _waiting(self, work: Work, flow_t_s: float) -> list[Leg]:
        """The transfers with water to move: first those that could last longest, to most effect."""
        worth = {}
        for leg, water_t in self._legs_t.items():
            refused = self._now_s - self._refused_s.get(leg, -math.inf) < _REFUSED_S
            if water_t > max(map(self._noise_t.__getitem__, leg)) and not refused:
                effects = work.estimate.effects.transfer(*leg)
                run_s = min(water_t / flow_t_s, work.run_s(effects, flow_t_s))
                worth[leg] = run_s * (
                    relief_of(effects, work.pace.slowed) + max(map(abs, effects)) / 5
                )
        return sorted(worth, key=lambda leg: -worth[leg])

    def _change_over(self, work: Work, runs: list[DriveRun], stream: Stream) -> bool:
        """Near its end, hand running pumps to the next transfer without a stop, if that is safe."""
        duty, streams, leg = self.duty, self._streams, runs[0].leg
        if not all(run.phase == "running" and duty.turning(run.route.drive) for run in runs):
            return False
        stroke_t = stream.flow_t_s * duty.stroke_s(runs[0].route.valves)
        room_t = _CHANGEOVER_STROKES * stroke_t
        lasts = streams.allows(work, leg, stream, room_t + stream.blind_t)
        if (lasts and self._legs_t.get(leg, 0.0) > stroke_t) or not stream.flow_t_s:
            return False
        if not streams.allows(work, leg, stream, room_t):
            return False
        for after in self._waiting(work, stream.flow_t_s):
            # It must last beyond the changeover, or the pumps would only be handed back.
            if self._on(after) or self._legs_t[after] < stroke_t / 2:
                continue
            if streams.allows(work, after, stream, room_t + stroke_t) and (
                routes := streams.next_routes(work.estimate, runs, after)
            ):
                for run, route in zip(runs, routes, strict=True):
                    run.phase, run.other = "changing", route
                return True
        return False

    def _start(self, work: Work) -> None:
        """Give work to free drives, if the crane or the ship is in want of it."""
        wanted = work.orders.urgent or any(work.pace.starved)
        if work.intent.certain:
            wanted = wanted or any(work.pace.slowed) or bool(work.orders.due and not work.legs)
        if not (wanted and self._legs_t):
            return
        for leg in self._waiting(work, self._streams.usual_t_s):
            self._line_up(work, leg)
        pumps = [pump for pump in self._network.pumps if pump not in work.estimate.pumps_out]
        if not self.duty.runs and not all(self._available(p, work.estimate) for p in pumps):
            self.waits_for = "a pump that may start again this hour"

    def _line_up(self, work: Work, leg: Leg) -> None:
        """Put free drives on a transfer: gravity first, then the pumps that have started least."""
        duty, network, streams, estimate = self.duty, self._network, self._streams, work.estimate
        free = [d for d in network.drives if d not in duty.runs and self._available(d, estimate)]
        if self._orders.by_gravity(leg, estimate):
            free = [drive for drive in free if drive in network.gravity]
        if not free or any(r.other and leg in (r.leg, r.other[1:3]) for r in duty.going):
            return
        beside = [run.ahead for run in duty.going]
        routes = [run.route for run in self._on(leg)]
        before = streams.of(routes, estimate) if routes else NO_STREAM
        for drive in sorted(free, key=lambda d: duty.starts(d) if d in network.pumps else -1):
            route = network.route(drive, *leg, estimate.stuck, beside)
            if not (route and has_head(route, estimate.effects.levels_m)):
                continue
            after = streams.of([*routes, route], estimate)
            added = Stream(*(now - then for now, then in zip(after, before, strict=True)))
            # It needs room for its least run, or it would chatter at the band's edge.
            least_t = added.blind_t if route.gravity else added.flow_t_s * duty.least_run_s
            if self._worth(work, route, before, after) and streams.allows(
                work, leg, added, least_t
            ):
                duty.runs[drive] = DriveRun(route)
                streams.claim(work, leg, added)
                routes, beside, before = [*routes, route], [*beside, route], after

    def _worth(self, work: Work, route: PipeRoute, before: Stream, after: Stream) -> bool:
        """A second pump only saves time, and must leave the starts that the lift cannot spare."""
        duty, leg = self.duty, (route.source, route.destination)
        if self._legs_t[leg] <= after.coast_t or after.flow_t_s <= before.flow_t_s:
            return False
        if route.gravity and self._legs_t[leg] < after.blind_t / 2:  # two strokes for a splash
            return work.orders.urgent or any(work.pace.starved)
        if not before.flow_t_s:
            return True
        if self._legs_t[leg] < after.flow_t_s * (duty.stroke_s(route.valves) + duty.least_run_s):
            return False
        # Pumps that work together are handed on together, so all that is left counts.
        left_t = self._legs_t[leg] if self._on(leg)[0].route.gravity else work.left.total_t
        saved_s = left_t / before.flow_t_s - left_t / after.flow_t_s
        if route.gravity:
            return True
        spare = duty.spare_together(work.estimate.pumps_out) - len(self._on(leg))
        return work.worth_joining(saved_s, spare, duty.spare_starts(route.drive), len(self._legs_t))
