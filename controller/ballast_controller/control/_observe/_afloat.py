"""The ship afloat: her tanks and her attitude, each estimated with the help of the other."""

import math
from collections.abc import Mapping, Sequence

from ballast_controller.control._alarms import Findings
from ballast_controller.control._observe._attitude import Attitude, LinearModel
from ballast_controller.control._observe._water import Inclination, Machines, TankEstimator
from ballast_controller.control._state import Directions, StateEstimate, Triple
from ballast_controller.control._tuning import AT_START, LINEAR_VALID_S, MODEL_ERROR_SHARE
from ballast_core._model import Floats, Target
from ballast_core.vessel import SEA, Disturbance, Pose, Scenario, Ship
from ballast_core.wire import LineUp, Message, Notice, PumpsTelemetry, TanksTelemetry


class ShipObserver:
    def __init__(self, scenario: Scenario, ship: Ship, *, advisory: bool) -> None:
        self.gauges = TankEstimator(scenario, ship)
        self.machines = Machines(ship, self.gauges)
        self.attitude = Attitude(scenario, advisory=advisory)
        self._start = scenario.start
        self._fall_m = float((ship.tanks.top_m - ship.tanks.bottom_m).max()) / 2
        rules = scenario.ballasting
        self._locked = frozenset(rules.locked_tanks) | (set() if rules.sea_exchange else {SEA})
        self._linear: LinearModel | None = None
        self._consulted = self._upset = False
        self._hook_doubt_t = 0.0
        self.per_hook_t: Triple = 0.0, 0.0, 0.0
        """The heel (deg), trim (deg) and draught (m) of a tonne on the hook."""
        self._offsets, self._disturbance = self.attitude.offsets, Disturbance()
        self.retarget(ship, scenario.target)

    def retarget(self, ship: Ship, target: Target) -> None:
        """The lift has entered another stage. What has been learnt of the sensors stays."""
        self._ship, self._targets, self._tolerances = ship, target.values, target.tolerances
        self.attitude.aim(self._targets, self._tolerances)
        self._checked_s = -math.inf

    def unseen(self) -> list[str]:
        """What no instrument has told of, in words."""
        words = [channel.name for channel in self.attitude.channels if not channel.heard]
        pumps = self.machines.latest
        if pumps is None:
            return [*words, "pumps", "valves"]
        return words + ["pumps"] * bool(pumps.unseen_pumps) + ["valves"] * bool(pumps.unseen_valves)

    def read_pumps(
        self, now_s: float, message: PumpsTelemetry, commanded: Mapping[str, LineUp] | None
    ) -> None:
        """`commanded` is None while the pumps do not obey this controller."""
        levels_m = self._linear.effects.levels_m if self._linear else {}
        self.machines.read(message, commanded, levels_m, now_s)

    def observe(
        self,
        now_s: float,
        messages: Sequence[Message | Notice],
        pose: Pose | None,
        directions: Directions,
        hook_doubt_t: float,
        findings: Findings,
    ) -> StateEstimate | None:
        """Call after `read_pumps`, so that the book is as recent as the gauges.

        The hook load in `pose` may be off by `hook_doubt_t`, which is infinite while a crane
        sensor has failed. Returns None until crane and tanks are known.
        """
        self._upset = self._upset or ("hook_load_lost", None) in findings
        self.machines.keep_time(now_s)
        for message in reversed(messages):
            if type(message) is TanksTelemetry and pose is not None:
                self._read_gauges(now_s, message, pose)
                break
        self.gauges.report(findings)
        self.machines.report(findings)
        if pose is None or self._linear is None:
            return None
        contents_t, attitude = self.gauges.contents_t, self.attitude
        linear, due = self._linear, now_s - self._checked_s >= LINEAR_VALID_S
        if due and (self._checked_s == -math.inf or linear.stale(contents_t, pose)):
            linear = self._float(contents_t, pose)
        model = linear.attitude(contents_t, pose)
        if hook_doubt_t != self._hook_doubt_t and hook_doubt_t < math.inf:
            self._hook_doubt_t = hook_doubt_t
            for k, channel in enumerate(attitude.channels):
                channel.expect_snatch(linear.by_hook[k] * hook_doubt_t)
        attitude.read(now_s, messages, model, linear.by_crane)
        if not self._consulted and attitude.settled:
            self._consulted = True
            if attitude.channels[0].heard:
                found_t = self.gauges.consult(attitude.unexplained(), linear.shares_per_t)
                self._shift(linear, found_t)
                return self.observe(now_s, (), pose, directions, hook_doubt_t, findings)
        if due:
            self._checked_s = now_s
            attitude.expect_shifts(self.machines.backflow_t(self._fall_m) * linear.widest_per_t)
            if hook_doubt_t < math.inf:
                self._compare(linear, model, pose.hook_t, hook_doubt_t)
        offsets, targets, scale = attitude.offsets, self._targets, self._tolerances
        if due or offsets is not self._offsets:
            self._offsets, self._disturbance = offsets, linear.disturbance(offsets)
        attitude.report(now_s, model, findings, upset=self._upset)
        errors = (
            (model[0] + offsets[0] - targets[0]) / scale[0],
            (model[1] + offsets[1] - targets[1]) / scale[1],
            (model[2] + offsets[2] - targets[2]) / scale[2],
        )
        out, machines = self._locked, self.machines
        if self.gauges.out or machines.valves_out:
            out = out | self.gauges.out | machines.valves_out
        return StateEstimate(
            pose,
            directions,
            contents_t,
            errors,
            attitude.spread_shares,
            self._disturbance,
            linear.effects,
            out,
            machines.pumps_out,
            machines.stuck,
        )

    def _float(self, contents_t: Floats, pose: Pose) -> LinearModel:
        by_crane = self._linear.by_crane if self._linear else (0.0, 0.0, 0.0)
        self._linear = LinearModel(self._ship, contents_t, pose, self._tolerances, by_crane)
        hoist_t_s = self._ship.vessel.crane.max_hook_t_s
        shares = zip(self._linear.effects.crane[2][0], self._tolerances, strict=True)
        heel, trim, draught = (share * tolerance / hoist_t_s for share, tolerance in shares)
        self.per_hook_t = heel, trim, draught
        return self._linear

    def _read_gauges(self, now_s: float, message: TanksTelemetry, pose: Pose) -> None:
        self.machines.catch_up()
        gauges, attitude, first = self.gauges, self.attitude, self._linear is None
        linear = self._linear or self._float(gauges.contents_t, pose)
        heel_deg, trim_deg, _ = attitude.mean or linear.attitude(gauges.contents_t, pose)
        corrections_t = gauges.read(
            message,
            now_s,
            Inclination(heel_deg, trim_deg, *attitude.peaks_deg()),
            attitude.unexplained() if attitude.channels[0].settled else (math.nan,) * 3,
            linear.shares_per_t,
            at_start=first and self._at_start(pose),
        )
        # Where no pump is seen, a correction is water that has only just been pumped.
        pumps = self.machines.latest
        if corrections_t is not None and not (pumps and pumps.unseen_pumps):
            self._shift(linear, corrections_t)
        if first:
            self._checked_s = -math.inf
        if gauges.short_pumps[0]:
            self.machines.fall_short(*gauges.short_pumps)

    def _at_start(self, pose: Pose) -> bool:
        slew_deg, radius_m, share = AT_START
        most = slew_deg, radius_m, share * max(p.swl_t for p in self._ship.vessel.crane.load_chart)
        return all(abs(a - b) <= gap for a, b, gap in zip(pose, self._start, most, strict=True))

    def _shift(self, linear: LinearModel, corrections_t: Floats) -> None:
        """Water that the ship has long felt moves from the unexplained part into the model."""
        self.attitude.shift((-corrections_t.dot(linear.per_t)).tolist())

    def _compare(self, linear: LinearModel, model: Triple, hook_t: float, doubt_t: float) -> None:
        by_tanks = self.gauges.doubt_t().dot(abs(linear.per_t)).tolist()
        for k, channel in enumerate(self.attitude.channels):
            by_load = linear.by_hook[k] * (MODEL_ERROR_SHARE * hook_t + doubt_t)
            by_stiffness = MODEL_ERROR_SHARE * abs(model[k] - self._targets[k])
            channel.compare(by_load + by_stiffness + by_tanks[k])

    def acknowledge(self) -> None:
        """The operator has looked, and vouches for the sensors and machines as they stand."""
        before_t = self.gauges.contents_t
        self.gauges.acknowledge()
        if self._linear:
            self._shift(self._linear, self.gauges.contents_t - before_t)
        self.machines.acknowledge()
        self.attitude.acknowledge(upset=self._upset)
        self._upset = False
