"""Turn tank targets into pump line-ups: with few starts, and never too far ahead of the crane."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ballast_controller.control._act._backlog import Backlog, TransferOrders
from ballast_controller.control._act._duty import PumpDuty
from ballast_controller.control._act._sharing import Demand, Leg, Work, relief_of
from ballast_controller.control._state import (
    Triple,
)
from ballast_controller.control._tuning import (
    BETWEEN_MOVES_S,
    CHOOSE_INTERVAL_S,
    LATENCY_S,
    OVERRUN,
    PUMP_BLIND_S,
)
from ballast_core._model import Floats, lesser
from ballast_core.vessel import SEA, Ship
from ballast_core.wire import AdvisedTransfer, LineUp, PumpState


class _Option(NamedTuple):
    """A line-up that an idle pump could take."""

    leg: Leg
    effects: Triple
    run_s: float
    lever: float
    """What a tonne does for the crane, and a little for what it does at all."""


@dataclass(frozen=True, slots=True)
class _Pump:
    """What dispatch reads of a pump at each decision, in plain floats."""

    name: str
    flow_t_s: float
    ramp_s: float
    reaches: Callable[[str], bool]


class Dispatcher:
    def __init__(
        self, ship: Ship, band_t: Floats, range_t: Callable[[int], tuple[float, float]]
    ) -> None:
        self.line_ups: dict[str, LineUp] = {}
        self.duty = PumpDuty(ship.vessel)
        self.waits_for: str | None = None
        """Why water that is wanted has no pump, in words."""
        self._ship, self._range_t = ship, range_t
        self._pumps = [
            _Pump(pump.name, pump.flow_m3_h * ship.density_t_m3 / 3600, pump.ramp_s, pump.reaches)
            for pump in ship.vessel.pumps
        ]
        self._orders = TransferOrders(ship)
        self._lead_s = ship.vessel.valves.stroke_s
        # Less than this is gauge noise, and not worth a valve stroke.
        self._noise_t = {**dict(zip(ship.tanks.names, (band_t / 4).tolist(), strict=True)), SEA: 0}
        self._overrun: dict[Leg, float] = {}
        self._early: set[str] = set()
        """Pumps whose next valves are opening while they rest."""
        self._useful_s: dict[str, float] = {}
        self._left: Backlog | None = None
        self._at_s = self._chosen_s = -math.inf

    @property
    def in_use(self) -> frozenset[str]:
        ends: list[str] = []
        for name, each in self.line_ups.items():
            if each.running or name in self._early:
                ends += each.source, each.destination
        return frozenset(ends)

    def dispatch(
        self,
        now_s: float,
        demand: Demand,
        states: Mapping[str, PumpState],
        flows_t_s: Mapping[str, float],
    ) -> dict[str, LineUp]:
        """The line-ups to ask for. `line_ups` must hold those that the gate last let through."""
        span_s, self._at_s = lesser(now_s - self._at_s, PUMP_BLIND_S), now_s
        estimate, targets_t = demand.estimate, demand.orders.targets_t
        choosing = bool(targets_t) and now_s - self._chosen_s >= CHOOSE_INTERVAL_S
        if not targets_t:
            self.waits_for = None
        early, self._early = self._early, set()
        if not (choosing or self.line_ups):
            return {}
        self._left = self._orders.backlog(estimate, targets_t, self._run_on_t(states, flows_t_s))
        work = Work(demand, self._left)
        needed = max(map(abs, estimate.errors)) > 1
        chosen: dict[str, LineUp] = {}
        idle = []
        for pump in self._pumps:
            name = pump.name
            if name in estimate.pumps_out:
                continue
            held, spent = self.line_ups.get(name), self.duty.spent(name, needed=needed)
            if (
                held
                and (held.running or name in early)
                and not spent
                and self._carry_on(now_s, span_s, work, pump, held)
            ):
                if not held.running:
                    held = self._line_up(now_s, pump, (held.source, held.destination))
                chosen[name] = held
            elif held and self.duty.turning(name):
                # Its valves stay open until it has run down. Open longer, they would pass water.
                chosen[name] = held.model_copy(update={"running": False}) if held.running else held
            elif not spent:
                idle.append(pump)
        if choosing:
            self._chosen_s = now_s
            self._start(now_s, work, idle, chosen)
        if self._overrun:
            self._overrun = {leg: gone for leg, gone in self._overrun.items() if leg in work.legs}
        return chosen

    def advised(self) -> tuple[AdvisedTransfer, ...]:
        """The running line-ups, each with the water that it has still to move."""
        running = {
            name: (x.source, x.destination) for name, x in self.line_ups.items() if x.running
        }
        transfers = []
        for name, leg in running.items():
            others = [each for other, each in running.items() if other != name]
            left_t = max(self._left.share_t(*leg, others), 0.0) if self._left else 0.0
            transfers.append(
                AdvisedTransfer(
                    pump=name, source=leg[0], destination=leg[1], left_t=round(left_t, 1)
                )
            )
        return tuple(transfers)

    def _run_on_t(
        self, states: Mapping[str, PumpState], flows_t_s: Mapping[str, float]
    ) -> dict[str | None, float]:
        """What each tank would still gain were every pump told to stop now."""
        gains_t: dict[str | None, float] = {}
        for pump in self._pumps:
            flow_t_s = flows_t_s.get(pump.name)
            if flow_t_s:
                source, destination = states[pump.name].source, states[pump.name].destination
                ramp_s = pump.ramp_s * lesser(flow_t_s / pump.flow_t_s, 1.0)
                run_on_t = flow_t_s * (ramp_s / 2 + LATENCY_S)
                gains_t[source] = gains_t.get(source, 0.0) - run_on_t
                gains_t[destination] = gains_t.get(destination, 0.0) + run_on_t
        return gains_t

    def _carry_on(self, now_s: float, span_s: float, work: Work, pump: _Pump, held: LineUp) -> bool:
        """A stop costs a start, so a pump runs on for as long as it is of use."""
        leg = held.source, held.destination
        if leg[0] in work.estimate.tanks_out or leg[1] in work.estimate.tanks_out:
            return False
        effects = work.estimate.effects.transfer(*leg)
        if work.left.amount_t(*leg) > 0.0:
            useful = work.intent.certain or work.orders.urgent or work.rights(effects)
            useful = useful or relief_of(effects, work.pace.starved) > 0.0
        else:
            gone = max(map(abs, effects)) * pump.flow_t_s * span_s
            gone = self._overrun[leg] = self._overrun.get(leg, 0.0) + gone
            useful = gone < OVERRUN and self._overruns(work, pump, effects)
        if useful:
            self._useful_s[pump.name] = now_s
        elif work.orders.moves_left and self.duty.turning(pump.name):
            useful = now_s - self._useful_s.get(pump.name, -math.inf) < BETWEEN_MOVES_S
        if not (useful or self.duty.just_started(pump.name, now_s)):
            return False
        return self._take(work, pump, leg, effects, 0.0)

    def _overruns(self, work: Work, pump: _Pump, effects: Triple) -> bool:
        """Whether a pump whose transfer is done had better run on than change over."""
        if not self.duty.turning(pump.name):
            return False
        if work.may_overrun(effects, self.duty.spare_together(work.estimate.pumps_out)):
            return True
        if not work.hurried:
            return False
        legs = [(each.source, each.destination) for each in self.line_ups.values()]
        unclaimed = work.left.beyond(legs, self._quota_t(work, pump))
        return work.quicker_to_overrun(effects, unclaimed, self._changeover_t(pump))

    def _changeover_t(self, pump: _Pump) -> float:
        """The pumping that is lost between one line-up and the next."""
        lost_s = pump.ramp_s + max(self._lead_s, self.duty.least_rest_s)
        return pump.flow_t_s * lost_s

    def _quota_t(self, work: Work, pump: _Pump) -> float:
        """This pump's part of the water, if all are to finish together."""
        out = work.estimate.pumps_out
        together_t_s = sum(each.flow_t_s for each in self._pumps if each.name not in out)
        return work.left.total_t * pump.flow_t_s / together_t_s

    def _take(self, work: Work, pump: _Pump, leg: Leg, effects: Triple, run_s: float) -> bool:
        """Claim a line-up, if the ship and both tanks have room for `run_s` of it and its stop."""
        flow_t_s = pump.flow_t_s
        run_on_t = flow_t_s * (pump.ramp_s / 2 + PUMP_BLIND_S)
        water_t = run_on_t + flow_t_s * run_s
        if not work.safe(effects, water_t, flow_t_s):
            return False
        if not work.fits(self._ship, self._range_t, leg, water_t):
            return False
        work.claim(leg, effects, flow_t_s, run_on_t if not run_s else water_t)
        return True

    def _start(
        self, now_s: float, work: Work, idle: list[_Pump], chosen: dict[str, LineUp]
    ) -> None:
        """Give work to idle pumps, first to those that have started least."""
        duty = self.duty
        wanted = work.orders.urgent or any(work.pace.starved)
        if work.intent.certain:
            wanted = wanted or any(work.pace.slowed) or (work.orders.due and not work.legs)
        self.waits_for = None
        if not wanted:
            return
        pumps = [pump for pump in self._pumps if pump.name not in work.estimate.pumps_out]
        spare = duty.spare_together(work.estimate.pumps_out)
        spare -= sum(not duty.turning(name) for name in chosen)
        # Water that is urgent does not wait for a rest and then for a stroke: they pass together.
        lead_s = self._lead_s if work.orders.urgent else 0.0
        for pump in sorted(idle, key=lambda x: (duty.resting(x.name, now_s), duty.starts(x.name))):
            if duty.rest_left_s(pump.name, now_s) > lead_s:
                self.waits_for = "a pump to have rested"
            elif leg := self._choose(work, pump, spare):
                chosen[pump.name] = self._line_up(now_s, pump, leg)
                spare -= 1
        if pumps and not idle and not work.legs:
            spent = not any(duty.turning(pump.name) for pump in pumps)
            self.waits_for = "a pump that may start again this hour" if spent else "a pump to stop"

    def _line_up(self, now_s: float, pump: _Pump, leg: Leg) -> LineUp:
        """A pump that still rests gets its valves, and is not told to run."""
        resting = self.duty.resting(pump.name, now_s)
        if resting:
            self._early.add(pump.name)
        return LineUp(source=leg[0], destination=leg[1], running=not resting)

    def _choose(self, work: Work, pump: _Pump, spare_starts: int) -> Leg | None:
        """The line-up that this pump could keep to for longest, to most effect."""
        flow_t_s, least_run_s = pump.flow_t_s, self.duty.least_run_s
        joining = bool(work.legs)
        if joining and not self._worth_joining(work, pump, spare_starts):
            return None
        # Alone, a pump must finish the plan however little is left. Its least run is still kept.
        least_s = least_run_s + self._lead_s / 2 if joining else pump.ramp_s / 2 + LATENCY_S
        options = []
        for leg in work.left.pairs():
            source, destination = leg
            share_t = work.left.share_t(source, destination, work.legs)
            if share_t <= max(
                flow_t_s * least_s, self._noise_t[source], self._noise_t[destination]
            ):
                continue
            if not (pump.reaches(source) and pump.reaches(destination)):
                continue
            effects = work.estimate.effects.transfer(source, destination)
            run_s = min(share_t / flow_t_s, work.run_s(effects, flow_t_s))
            relief = relief_of(effects, work.pace.slowed)
            if joining and (run_s < least_s or not (relief or work.orders.urgent)):
                continue
            options.append(_Option(leg, effects, run_s, relief + 0.2 * max(map(abs, effects))))
        options.sort(key=lambda each: (-each.run_s * each.lever, each.leg))
        if work.hurried and options:
            options = self._quickest_first(work, pump, options)
        for leg, effects, *_ in options:
            if self._take(work, pump, leg, effects, least_run_s):
                return leg
        return None

    def _quickest_first(self, work: Work, pump: _Pump, options: list[_Option]) -> list[_Option]:
        """Long levers first, where they pay for a changeover; then water that has no pump yet.

        What is left to the end is then alike in lever, so pumps run on and finish together.
        """
        flow_t_s, quota_t = pump.flow_t_s, self._quota_t(work, pump)
        unclaimed, ways = work.left.beyond(work.legs, quota_t), work.wanted_ways
        bulk = max(options, key=lambda each: work.left.amount_t(*each.leg))
        usual = relief_of(bulk.effects, ways)

        def rank(option: _Option) -> tuple[float, float]:
            own_t = min(unclaimed.amount_t(*option.leg), quota_t)
            own_t = min(own_t, flow_t_s * work.run_s(option.effects, flow_t_s))
            gained_t = (relief_of(option.effects, ways) / usual - 1) * own_t if usual else 0.0
            return -max(gained_t - self._changeover_t(pump), 0.0), -own_t * option.lever

        return sorted(options, key=rank)

    def _worth_joining(self, work: Work, pump: _Pump, spare_starts: int) -> bool:
        if max(map(abs, work.estimate.errors)) > 1:
            return True
        duty, flow_t_s, left_t = self.duty, pump.flow_t_s, work.left.total_t
        # The move would be over before it was of use, and the next has other work for it.
        ending = work.orders.crane_s < self._lead_s + pump.ramp_s + duty.least_run_s
        if work.hurried and ending and not any(work.pace.starved):
            return False
        saved_s = left_t / work.flow_t_s - left_t / (work.flow_t_s + flow_t_s)
        line_ups = work.left.unserved(work.legs, flow_t_s * duty.least_run_s)
        return work.worth_joining(saved_s, spare_starts, duty.spare_starts(pump.name), line_ups)
