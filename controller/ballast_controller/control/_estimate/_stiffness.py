"""The ship's GM as measured: the filter's samples, and what its estimate means for the lift."""

import math
import statistics
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ballast_controller.control._alarms import Findings
from ballast_controller.control._estimate._filter import Sample, StiffnessFilter
from ballast_controller.control._tuning import (
    BACKFLOW_SHARE,
    GM_HIGH_SHARE,
    GM_LOW_SHARES,
    STEEPEST_DEG,
    SURE_DEVIATIONS,
    allowances,
)
from ballast_core._model import Floats
from ballast_core._stability import gm_reserve
from ballast_core.vessel import Pose, Scenario, Ship
from ballast_core.wire import AttitudeTelemetry, Measured, PumpsTelemetry

# While one of these stands, the readings say nothing about her stiffness.
_BLINDING = ("sensor_", "gauge_", "tank_leak", "link_lost", "hook_load_lost", "heel_disagrees")
# A shorter run is lost in the gauges' errors.
_LEAST_RUN_S = 60
# A late sample books at most so much pumping. After a gap, the lags no longer hold the readings.
_MOST_BOOKED_S, _GAP_S = 2.0, 3.0


class Ballast(NamedTuple):
    """What the book and the gauges know of the water. Arrays follow the tanks."""

    contents_t: Floats
    booked_t: Floats
    gauged_t: Floats
    stirred: Floats
    """Whether each tank is being pumped, or its gauge may still be catching up."""
    flows_t_s: Mapping[str, float]
    due_t_s: Mapping[str, float]
    pumps: PumpsTelemetry


class Stiffness:
    def __init__(self, scenario: Scenario, ship: Ship) -> None:
        self.measured: Measured | None = None
        self.kg_error_m = 0.0
        """The rise in KG that the stability checks must use. A measurement never lowers it."""
        self.reserve = gm_reserve(scenario, ship)
        self.inclined = False
        """Whether she has been inclined, so that the estimate need not be sure to be used."""
        self.bars_hoist = False
        """Whether the lift's load would take the measured GM below its limit."""
        self._declared = scenario.ballasting.declared
        tanks, self._vessel = ship.tanks, ship.vessel
        self._tolerances_deg = np.array(scenario.target.tolerances[:2])
        self._t_per_m = tanks.capacity_t / (tanks.top_m - tanks.bottom_m)
        self._t_s_per_m3_h = ship.density_t_m3 / 3600
        self._flows_t_s = np.array([p.flow_m3_h for p in ship.vessel.pumps]) * self._t_s_per_m3_h
        self._filter: StiffnessFilter | None = None
        self._angles: list[tuple[float, float]] = []
        self._sampled_s = -math.inf
        self._water_t_m = np.zeros((2 + len(self._flows_t_s), 2))
        """Booked, gauged, and booked for each pump."""
        self._water_t = np.zeros((2, len(tanks.names)))
        self._told_t = np.zeros(len(tanks.names))
        self._first_sums: list[float] = []
        self._flotation_m = 0.0
        self._found: Findings = {}
        self._runs = np.zeros((len(self._flows_t_s), 3))
        """For each pump at full speed: the water booked, the water by its file, and the seconds."""

    def hear(self, message: AttitudeTelemetry) -> None:
        """The second inclinometer is preferred, since it is the one that does not drift."""
        heel_deg = message.heel_deg if message.second_heel_deg is None else message.second_heel_deg
        if heel_deg is None or message.trim_deg is None:
            return
        if abs(heel_deg) < STEEPEST_DEG and abs(message.trim_deg) < STEEPEST_DEG:
            self._angles.append((heel_deg, message.trim_deg))

    def due(self, now_s: float) -> bool:
        return now_s - self._sampled_s > 0.99 and bool(self._angles)

    def observe(
        self, now_s: float, ship: Ship, pose: Pose, ballast: Ballast, findings: Findings
    ) -> None:
        """Call when it is `due`. `pose` has the hook load as it is read, with no lag of ours."""
        angles_deg = np.array([statistics.median(each) for each in zip(*self._angles, strict=True)])
        span_s, self._sampled_s, self._angles = now_s - self._sampled_s, now_s, []
        pumped_s = min(span_s, _MOST_BOOKED_S)
        ballast = self._with_unbooked(ship, ballast, pumped_s)
        if self._filter is None:
            self._filter = self._begin(ship, pose, ballast, angles_deg)
        sample = self._sample(ship, pose, ballast, angles_deg, pumped_s)
        if any(code.startswith(_BLINDING) for code, _ in findings) or span_s > _GAP_S:
            self._filter.restart()
        else:
            self._filter.add(sample)
            for run, pump in zip(self._runs, self._vessel.pumps, strict=True):
                if pump.name in ballast.due_t_s:
                    run += ballast.flows_t_s.get(pump.name, 0.0), ballast.due_t_s[pump.name], 1.0
        self._conclude(self._filter, sample.gm_m, ballast)

    def report(self, findings: Findings) -> None:
        findings.update(self._found)

    def acknowledge(self) -> None:
        """She has been freed, or never was held, so what was measured is void."""
        if ("gm_high", "heel") in self._found:
            self._filter, self._found = None, {}

    def _with_unbooked(self, ship: Ship, ballast: Ballast, span_s: float) -> Ballast:
        """Where valves or pumps are not seen, the book lacks water that she has surely felt."""
        pumps, index = ballast.pumps, ship.tanks.index
        if pumps.unseen_pumps:
            return ballast._replace(booked_t=ballast.contents_t, stirred=np.ones(len(index)))
        flows_t_s, due_t_s = dict(ballast.flows_t_s), dict(ballast.due_t_s)
        for pump, rated_t_s in zip(self._vessel.pumps, self._flows_t_s.tolist(), strict=True):
            state = pumps.pumps.get(pump.name)
            if pumps.unseen_valves and state and state.running and pump.name not in flows_t_s:
                due_t_s[pump.name] = flow_t_s = rated_t_s * min(state.speed or 1.0, 1.0)
                if state.flow_m3_h is not None:
                    flow_t_s = min(abs(state.flow_m3_h) * self._t_s_per_m3_h, 3 * rated_t_s)
                flows_t_s[pump.name] = flow_t_s
                for end, way in ((state.source, -span_s), (state.destination, span_s)):
                    self._told_t += way * flow_t_s * np.equal(ship.tanks.names, str(end))
        stirred = np.maximum(ballast.stirred, self._told_t != 0)
        booked_t = ballast.booked_t + self._told_t
        return ballast._replace(
            booked_t=booked_t, stirred=stirred, flows_t_s=flows_t_s, due_t_s=due_t_s
        )

    def _begin(
        self, ship: Ship, pose: Pose, ballast: Ballast, angles_deg: Floats
    ) -> StiffnessFilter:
        sums = np.array(ship.sums(ballast.contents_t, pose))
        level, heavier, forward = ship.equilibrium(sums + np.eye(3, 6, -1)).trim_deg
        self._flotation_m = float((heavier - level) / (level - forward))
        self._first_sums, self._water_t_m = ship.dry_sums(pose), np.zeros_like(self._water_t_m)
        self._water_t = np.array((ballast.booked_t, ballast.gauged_t))
        sizes_m = np.array(
            [(t.y_max_m - t.y_min_m, t.x_max_m - t.x_min_m) for t in self._vessel.tanks]
        )
        # A gauge anywhere within its allowance, on each of the two tanks that would err most.
        reach = allowances(self._vessel).gauge_off_centre_share * math.radians(1) / math.sqrt(6)
        tilt = (sizes_m.T * self._t_per_m * np.abs(ship.tanks.y_m)).max(axis=1) * reach
        states = [ballast.pumps.pumps.get(pump.name) for pump in self._vessel.pumps]
        metered = [state is not None and state.flow_m3_h is not None for state in states]
        first = self._sample(ship, pose, ballast, angles_deg, 0.0)
        return StiffnessFilter(first, sums[2], self._tolerances_deg, metered, tilt)

    def _sample(
        self, ship: Ship, pose: Pose, ballast: Ballast, angles_deg: Floats, span_s: float
    ) -> Sample:
        index, dry = ship.tanks.index, ship.dry_sums(pose)
        sums = (ship.tanks.moments(ballast.contents_t) + dry).tolist()
        mass_t, gmt_m, gml_m = ship.equilibrium_of(sums)[3:6]
        x_m, y_m = ship.tanks.surface_centres_m(ballast.contents_t)
        levers_m = np.array((y_m, x_m - self._flotation_m)).T
        water_t = np.array((ballast.booked_t, ballast.gauged_t))
        moved_t_m = np.zeros_like(self._water_t_m)
        moved_t_m[:2] = np.nan_to_num((water_t - self._water_t) * ballast.stirred).dot(levers_m)
        for row, pump in enumerate(self._vessel.pumps, 2):
            if flow_t_s := ballast.flows_t_s.get(pump.name):
                state = ballast.pumps.pumps[pump.name]
                for end, way in ((state.source, -span_s), (state.destination, span_s)):
                    moved_t_m[row] += way * flow_t_s * levers_m[index[end]] if end in index else 0.0
        self._water_t, self._water_t_m = water_t, self._water_t_m + moved_t_m
        unbooked_t_m = np.abs(moved_t_m[0] - moved_t_m[2:].sum(axis=0)) * BACKFLOW_SHARE
        if ballast.pumps.valves and not ballast.flows_t_s:
            idle_t = BACKFLOW_SHARE * self._flows_t_s.sum() * span_s
            unbooked_t_m += idle_t * np.ptp(levers_m * ballast.stirred[:, None], axis=0)
        added_t, along_t_m, across_t_m = (
            a - b for a, b in zip(dry[:3], self._first_sums, strict=False)
        )
        gmt_m = max(gmt_m, 0.05)
        return Sample(
            angles_deg=angles_deg,
            crane_t_m=np.array((across_t_m, along_t_m - added_t * self._flotation_m)),
            booked_t_m=self._water_t_m[0],
            gauged_t_m=self._water_t_m[1],
            t_m_per_deg=math.radians(mass_t) * np.array((gmt_m, gml_m)),
            pumped_t_m=self._water_t_m[2:],
            gm_m=gmt_m,
            level_t_m_per_m=float(np.linalg.norm(self._t_per_m * y_m * ballast.stirred)),
            unbooked_t_m=unbooked_t_m,
        )

    def _conclude(self, estimate: StiffnessFilter, gm_m: float, ballast: Ballast) -> None:
        surely_m, likely_m, error_m, most_m = (
            estimate.kg_error_m(deviations)
            for deviations in (-SURE_DEVIATIONS, -1.0, 0.0, SURE_DEVIATIONS)
        )
        gains = list(zip(self._vessel.pumps, estimate.pump_gains.tolist(), strict=True))
        factors = {
            pump.name: round(gain * booked_t / due_t, 3)
            for (pump, gain), (booked_t, due_t, run_s) in zip(
                gains, self._runs.tolist(), strict=True
            )
            if run_s >= _LEAST_RUN_S
        }
        hook_factor, gauge_lag_s, attitude_lag_s = estimate.instruments
        flows_m3_h = {
            pump.name: round(gain * ballast.flows_t_s[pump.name] / self._t_s_per_m3_h, 1)
            for pump, gain in gains
            if pump.name in ballast.flows_t_s
        }
        self.measured = Measured(
            gmt_m=round(gm_m - error_m, 3),
            kg_error_m=round(error_m, 3),
            sigma_m=round(error_m - likely_m, 3),
            file_gmt_m=round(gm_m, 3),
            flows_m3_h=flows_m3_h,
            pump_factors=factors,
            hook_factor=hook_factor,
            gauge_lag_s=gauge_lag_s,
            attitude_lag_s=attitude_lag_s,
        )
        self._found = {}
        words = f"{gm_m - error_m:.2f} m, against {gm_m:.2f} m by the file"
        sure_share, likely_share = GM_LOW_SHARES
        far_off = surely_m > sure_share * gm_m and likely_m > likely_share * gm_m
        margin_m = gm_m - self._vessel.limits.min_gmt_m
        margin_m = min(margin_m, self.reserve.margin_m) if self._declared else margin_m
        shown_m = likely_m if self.inclined or self.kg_error_m else surely_m
        self.bars_hoist = shown_m > max(margin_m, 0.0)
        if self.bars_hoist:
            words += f". The lift can bear {max(margin_m, 0.0):.2f} m less, so it may not hoist"
        if far_off or self.bars_hoist or (self.kg_error_m and surely_m > 0.0):
            self._found["gm_low", None] = words
        self.kg_error_m = error_m if self._found else 0.0
        if most_m < -GM_HIGH_SHARE * gm_m:
            self._found["gm_high", "heel"] = words
