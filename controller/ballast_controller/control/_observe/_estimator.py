"""Turn telemetry into a state estimate, and into findings about what is wrong."""

import math
from collections.abc import Mapping, Sequence

from ballast_controller.control._alarms import Findings
from ballast_controller.control._estimate import Ballast, Stiffness
from ballast_controller.control._observe._afloat import ShipObserver
from ballast_controller.control._observe._crane import CraneWatch
from ballast_controller.control._state import Directions, Speeds, StateEstimate, Triple
from ballast_controller.control._tuning import HEALTHY_S, SEAWAY_DEG
from ballast_core._model import Target
from ballast_core.vessel import Scenario, Ship
from ballast_core.wire import (
    AttitudeTelemetry,
    CraneTelemetry,
    LineUp,
    Message,
    Notice,
    PumpsTelemetry,
)


class Estimator:
    def __init__(self, scenario: Scenario, ship: Ship, run: str, *, advisory: bool = False) -> None:
        self.crane = CraneWatch(scenario)
        self.ship = ShipObserver(scenario, ship, advisory=advisory)
        self.gauges, self.machines = self.ship.gauges, self.ship.machines
        self.stiffness = Stiffness(scenario, ship)
        self._run, self._stage = run, (ship, scenario.target)
        self._unseen: tuple[str, ...] = ()
        self._unseen_s = -math.inf

    @property
    def attitude(self) -> Triple | None:
        """Mean heel (deg), trim (deg) and draught (m)."""
        return self.ship.attitude.mean

    @property
    def settled(self) -> bool:
        """Whether heel and trim have been watched long enough to tell their mean from a wave."""
        return self.ship.attitude.settled

    def observe(
        self,
        now_s: float,
        messages: Sequence[Message | Notice],
        line_ups: Mapping[str, LineUp],
        permit: Speeds,
        wanted: Directions,
        findings: Findings,
    ) -> StateEstimate | None:
        """`line_ups` and `permit` were last commanded. `wanted` is the driver's intent.

        Returns None until crane and tanks are known.
        """
        crane, ship = self.crane, self.ship
        for message in messages:
            if type(message) is CraneTelemetry:
                crane.read(message, now_s, permit if self._obeys(message) else None)
            elif type(message) is AttitudeTelemetry:
                crane.feel(now_s, message.heel_deg, message.trim_deg)
                self.stiffness.hear(message)
            elif type(message) is PumpsTelemetry:
                ship.read_pumps(now_s, message, line_ups if self._obeys(message) else None)
        crane.report(now_s, findings)
        for drive in (crane.latest, self.machines.latest):
            if drive is not None and drive.emergency_stop:
                findings["emergency_stop", None] = ""
            if drive is not None and not drive.power_ok:
                findings["power_loss", None] = ""
        hook_doubt_t = math.inf if crane.blind else crane.hook_doubt_t
        estimate = ship.observe(
            now_s, messages, crane.pose, crane.directions, hook_doubt_t, findings
        )
        if estimate is not None:
            roll_deg, pitch_deg = ship.attitude.peaks_deg()
            crane.seaway = roll_deg > SEAWAY_DEG or pitch_deg > SEAWAY_DEG
            crane.inform(wanted, sum(self.machines.flows_t_s.values()), ship.per_hook_t)
            crane.weigh_by_hull(ship.attitude.residuals())
            self._measure(now_s, findings)
        return estimate

    def _measure(self, now_s: float, findings: Findings) -> None:
        gauges, pumps = self.gauges, self.machines.latest
        if pumps and self.stiffness.due(now_s):
            flows_t_s = self.machines.flows_t_s, self.machines.due_t_s
            ballast = Ballast(gauges.contents_t, *gauges.evidence(), *flows_t_s, pumps)
            self.stiffness.observe(now_s, self._stage[0], self.crane.read_pose, ballast, findings)
        self.stiffness.report(findings)

    def retarget(self, ship: Ship, target: Target) -> bool:
        """Take the deck loads and the corridor of the lift's stage. Whether the corridor is new."""
        was_ship, was = self._stage
        changed = target is not was and target != was
        if changed or ship is not was_ship:
            self.ship.retarget(ship, target)
        self._stage = ship, target
        return changed

    def unseen(self, now_s: float) -> tuple[str, ...]:
        """What no instrument tells of, in words."""
        if now_s - self._unseen_s >= HEALTHY_S:
            crane, drives = self.crane.latest, (self.crane.latest, self.machines.latest)
            words = ["levers"] * (crane is not None and not crane.levers_known)
            if any(drive is not None and not drive.emergency_stop_known for drive in drives):
                words.append("emergency stops")
            self._unseen, self._unseen_s = (*words, *self.ship.unseen()), now_s
        return self._unseen

    def _obeys(self, drive: CraneTelemetry | PumpsTelemetry) -> bool:
        return drive.controller_run == self._run and drive.power_ok and not drive.emergency_stop

    def acknowledge(self) -> None:
        """The operator has looked, and vouches for the sensors and machines as they stand."""
        self.crane.acknowledge()
        self.ship.acknowledge()
        self.stiffness.acknowledge()
