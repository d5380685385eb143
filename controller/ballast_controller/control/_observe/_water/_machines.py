"""Watch the pumps and valves: what they move, and whether they do as they are told."""

import math
from collections.abc import Mapping, Sequence
from operator import itemgetter

from ballast_controller.control._alarms import Findings
from ballast_controller.control._observe._water._gauges import TankEstimator
from ballast_controller.control._observe._water._private_pipes import PrivateBookkeeper, opening
from ballast_controller.control._observe._water._pump import NO_SUCTION, PumpWatch
from ballast_controller.control._observe._water._shared_pipes import SharedBookkeeper
from ballast_controller.control._observe._water._valves import StrayWatch, ValveWatch
from ballast_controller.control._tuning import (
    BLIND_S,
    METER_SHARE,
    OPEN,
    PUMP_BLIND_S,
    SHUT,
    STRONG_SHARE,
)
from ballast_core._pipework import PipeNetwork, Stuck
from ballast_core.vessel import Ship
from ballast_core.wire import LineUp, PumpState, PumpsTelemetry

_plumbing = itemgetter("valves", "unseen_pumps", "unseen_valves")
_doings = itemgetter("running", "tripped", "source", "destination", "reverse", "speed")


class Machines:
    def __init__(self, ship: Ship, gauges: TankEstimator) -> None:
        self.latest: PumpsTelemetry | None = None
        self.flows_t_s: dict[str, float] = {}
        self.due_t_s: dict[str, float] = {}
        """By the file, for each pump that has run up."""
        """Each pump that moves water now."""
        self.pumps_out: frozenset[str] = frozenset()
        self.valves_out: frozenset[str] = frozenset()
        """The tanks, and the sea, that stuck valves have cut off."""
        self.stuck = Stuck()
        """On a pipe network, the valves that will not open fully and those that will not shut."""
        self._gauges, self._index = gauges, ship.tanks.index
        self._pumps = pumps = [PumpWatch(k, p, ship) for k, p in enumerate(ship.vessel.pumps)]
        self._network = network = PipeNetwork.of(ship.vessel)
        self._pipes = (
            SharedBookkeeper(ship, gauges, pumps, network)
            if network
            else PrivateBookkeeper(ship, gauges, pumps)
        )
        self._valves = ValveWatch(ship.vessel, self._pipes.strokes_s)
        self._strays = StrayWatch(network, self._valves.longest_s) if network else None
        self._seen_s, self._unbooked_s = math.nan, 0.0
        self._newest: PumpsTelemetry | None = None
        self._steady: tuple[PumpsTelemetry, Mapping[str, LineUp] | None, Mapping[str, float]] | None
        self._steady = None
        """What was last worked out, unless a pump was running up or down."""

    def read(
        self,
        message: PumpsTelemetry,
        commanded: Mapping[str, LineUp] | None,
        levels_m: Mapping[str, float],
        now_s: float,
    ) -> None:
        """`commanded` is None while the pumps do not obey this controller."""
        before, self.latest = self.latest, message
        if not message.valid:
            self.catch_up()
            self.flows_t_s, self._steady = {}, None
            return
        span_s = message.time_s - before.time_s if before and before.run == message.run else 0.0
        span_s = span_s if span_s <= BLIND_S else 0.0
        if not span_s and now_s > self._seen_s:
            self._unseen(self._pumps, now_s - self._seen_s)
        self._seen_s = now_s
        steady = self._steady
        if steady and span_s and steady[1] == commanded and _alike(steady[0], message):
            self._steady, self._unbooked_s = (
                (steady[0], commanded, levels_m),
                self._unbooked_s + span_s,
            )
            self._newest = message
            self._gauges.run_ahead(self._unbooked_s)
            if self._unbooked_s > PUMP_BLIND_S:
                self.catch_up()
        else:
            self.catch_up()
            self._work_out(message, commanded, levels_m, span_s)

    def catch_up(self) -> None:
        """While nothing changes, booking waits for the gauges or for PUMP_BLIND_S. Do it now."""
        if self._unbooked_s and self._steady and self._newest:
            span_s, self._unbooked_s = self._unbooked_s, 0.0
            self._work_out(self._newest, *self._steady[1:], span_s)

    def _work_out(
        self,
        message: PumpsTelemetry,
        commanded: Mapping[str, LineUp] | None,
        levels_m: Mapping[str, float],
        span_s: float,
    ) -> None:
        self.flows_t_s, self.due_t_s = {}, {}
        self._gauges.begin_booking(span_s)
        states, unseen_pumps = message.pumps, message.unseen_pumps
        for watch in self._pumps:
            state = states.get(watch.name)
            watch.follow(state, span_s, driven=self._driven(watch.name, state, commanded))
        due_t_s = self._pipes.book(message, commanded, levels_m, span_s)
        for watch in self._pumps:
            state, unseen = states.get(watch.name), watch.name in unseen_pumps
            if unseen or (state is not None and state.running and watch.name not in due_t_s):
                self._unseen([watch], span_s)
            if not unseen:
                self._check(watch, message, commanded, due_t_s.get(watch.name), span_s)
        wanted = None
        if commanded is not None:
            wanted = {v for each in commanded.items() for v in self._pipes.valves_of(*each)}
        self._valves.read(message.valves, wanted, message.unseen_valves, span_s)
        if self._strays:
            self._strays.read(message.valves, commanded, span_s)
        steady = span_s and all(watch.ramp == watch.driven for watch in self._pumps)
        self._steady = (message, commanded, levels_m) if steady else None
        self._update_out()

    def _driven(
        self, name: str, state: PumpState | None, commanded: Mapping[str, LineUp] | None
    ) -> bool:
        if state is None or not state.running or commanded is None:
            return state is not None and state.running
        line_up = commanded.get(name)
        if line_up is None or not line_up.running:
            return False
        if self._network:
            return state.reverse == line_up.reverse
        return (line_up.source, line_up.destination) == (state.source, state.destination)

    def _check(
        self,
        watch: PumpWatch,
        message: PumpsTelemetry,
        commanded: Mapping[str, LineUp] | None,
        due_t_s: float | None,
        span_s: float,
    ) -> None:
        state, share = message.pumps.get(watch.name), float(watch.driven)
        if due_t_s is not None and watch.metered_t_s is None:
            self.flows_t_s[watch.name] = due_t_s * watch.ramp * watch.delivery
        elif due_t_s is not None and watch.metered_t_s is not None:
            self.flows_t_s[watch.name] = watch.metered_t_s
            share = watch.metered_t_s / due_t_s if due_t_s else 0.0
        if due_t_s and watch.ramp == 1.0:
            self.due_t_s[watch.name] = due_t_s
        if state is None or state.tripped:
            watch.fault = "pump_trip"
            return
        if watch.fault in ("pump_trip", "pump_runaway"):
            watch.fault = None
        line_up = commanded.get(watch.name) if commanded else None
        trouble = source = None
        if state.running and not watch.driven:
            trouble = "pump_runaway"
        elif line_up and line_up.running and self._is_open(watch.name, line_up, message):
            source = self._index.get(line_up.source) if watch.driven and share < 1.0 else None
            nearly_dry = source is not None and self._gauges.nearly_empty(source)
            trouble = watch.judge(share, span_s, nearly_dry=nearly_dry)
        if watch.overdue(trouble, span_s):
            if trouble == NO_SUCTION and source is not None:
                self._gauges.run_dry(source)
            else:
                watch.fault, watch.on_trial = trouble, False

    def _is_open(self, pump: str, line_up: LineUp, message: PumpsTelemetry) -> bool:
        return all(opening(v, message) >= OPEN for v in self._pipes.valves_of(pump, line_up))

    def backflow_t(self, fall_m: float) -> float:
        """What may run back down this fall through the pumps, while they are late to start."""
        late_s = max((watch.late_s for watch in self._pumps), default=0.0)
        return late_s * sum(w.rated_t_s * math.sqrt(fall_m / w.pump.head_m) for w in self._pumps)

    def keep_time(self, now_s: float) -> None:
        """While nothing valid is heard from the pumps, any of them may be moving water."""
        if math.isnan(self._seen_s):
            self._seen_s = now_s
        elif now_s - self._seen_s > BLIND_S:
            self._unseen(self._pumps, now_s - self._seen_s)
            if isinstance(self._pipes, SharedBookkeeper):
                self._pipes.allow_for_gravity(now_s - self._seen_s)
            self._seen_s = now_s

    def _unseen(self, pumps: Sequence[PumpWatch], span_s: float) -> None:
        for watch in pumps:
            # With the head in its favour, a pump gives more than its rating.
            most_t = STRONG_SHARE**2 * watch.rated_t_s * span_s
            self._gauges.book.doubt_all(watch.reach, most_t)

    def fall_short(self, pumps: list[int], lost_share: float) -> None:
        """The gauges show that these unmetered pumps, or some of them, give less than is booked."""
        for number in pumps:
            self._pumps[number].fall_short(lost_share, alone=len(pumps) == 1)
        self._update_out()

    def _update_out(self) -> None:
        valves, before = self._valves, (self.stuck, self.pumps_out)
        if not (
            valves.stuck_at
            or self.pumps_out
            or any(self.stuck)
            or any(w.fault for w in self._pumps)
        ):
            return
        self.pumps_out = frozenset(
            watch.name
            for watch in self._pumps
            if watch.fault == "pump_trip" or (watch.fault == "pump_dead" and not watch.on_trial)
        )
        # A valve stuck fully open still lets its tank be pumped.
        shut = {name for name, at in valves.stuck_at.items() if at < OPEN} - valves.on_trial
        ajar = frozenset(name for name, at in valves.stuck_at.items() if at > SHUT)
        self.stuck = Stuck(shut=frozenset(shut), open=ajar)
        if self._network is None:
            self.valves_out = self.stuck.shut
        elif before != (self.stuck, self.pumps_out):
            self.valves_out = self._network.cut_off(self.stuck, self.pumps_out)

    def retry(self) -> None:
        """Try the dead pumps and stuck valves again. Their alarms stand until they work."""
        for watch in self._pumps:
            watch.on_trial = watch.fault is not None
        self._valves.on_trial = set(self._valves.stuck_at)
        self._update_out()

    def report(self, findings: Findings) -> None:
        if self.latest is not None and not self.latest.valid:
            findings["sensor_loss", "pump and valve"] = ""
        for watch in self._pumps:
            if watch.fault:
                findings[watch.fault, watch.name] = ""
        for name, at in self._valves.stuck_at.items():
            findings["valve_stuck", name] = f"{at:.0%} open"
        for one, other in self._strays.found if self._strays else ():
            findings["unplanned_transfer", one] = f"open to {other}"

    def acknowledge(self) -> None:
        # A valve that is still ajar goes on letting water through, whoever has seen the alarm.
        stuck_at = self._valves.stuck_at
        self._valves.stuck_at = {k: at for k, at in stuck_at.items() if at > SHUT and self._network}
        for watch in self._pumps:
            if watch.fault == "pump_dead" or watch.delivery < 1:
                watch.fault, watch.delivery = None, 1.0
        self._update_out()


def _alike(one: PumpsTelemetry, other: PumpsTelemetry) -> bool:
    """Whether nothing differs but the noise of the flow meters."""
    # A model's fields are read several times faster from its dictionary.
    before, after = one.__dict__, other.__dict__
    states = after["pumps"]
    if _plumbing(before) != _plumbing(after) or len(states) != len(before["pumps"]):
        return False
    for name, was in before["pumps"].items():
        now = states.get(name)
        if now is not was:
            if now is None or _doings(fields := now.__dict__) != _doings(then := was.__dict__):
                return False
            flow, flow_was = fields["flow_m3_h"] or 0.0, then["flow_m3_h"] or 0.0
            if abs(flow - flow_was) > 2.0 * METER_SHARE * flow_was:
                return False
    return True
