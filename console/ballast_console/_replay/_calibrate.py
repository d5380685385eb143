"""How a ship differs from her file, by the controller's own estimator on her log."""

import math
import statistics
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ballast_console._clients import TELEMETRY, Latest, RecordedRun
from ballast_console._replay._flows import FlowFit
from ballast_console._replay._logs import ShipLog
from ballast_console._replay._shadow import overheard, setting
from ballast_console._replay._source import Source
from ballast_console._web._report import LoggedLift, with_progress
from ballast_controller.control import Controller, ControllerSettings
from ballast_core import InputError
from ballast_core._model import Crane, PlantErrors, PlantHabits
from ballast_core.wire import Measured, PumpsTelemetry, Status, TanksTelemetry

# With a deviation above this share of GM, the estimate is mostly the file's own value.
_GM_SHOWN_SHARE = 0.2
# A trial shift of her weights, to find the one that takes out the mean residual.
_TRIAL_M = 0.01
# The slew has begun once it has gone this far, which is well above an encoder's noise.
_BEGUN_DEG, _LONGEST_LAG_S = 0.3, 15.0


class Calibration(NamedTuple):
    measured: Measured
    crane_lag_s: float | None
    errors: PlantErrors
    """For the simulator."""
    off_file_deg: float
    off_calibrated_deg: float
    """The logged heel against each model's, rms."""
    not_shown: list[str]

    @property
    def shows_gm(self) -> bool:
        return _shows_gm(self.measured)


def calibrate(source: Source) -> Calibration:
    """Raises InputError."""
    run = source.run
    measured = _listen(run, source.log)
    factors = list(measured.pump_factors.values())
    errors = PlantErrors(
        kg_m=measured.kg_error_m * _shows_gm(measured),
        hook_factor=measured.hook_factor or 1.0,
        pump_factor=round(max(statistics.fmean(factors or [1.0]), 0.01), 3),
        habits=PlantHabits(gauge_lag_s=measured.gauge_lag_s or 0.0),
    )
    logged = LoggedLift(run)
    errors = _levelled(logged, errors)
    off_file_deg, off_deg = (
        math.sqrt(np.mean(logged.off_model_deg(each)[:, 0] ** 2))
        for each in (PlantErrors(), errors)
    )
    lag_s = _crane_lag_s(source.log, run.scenario.vessel.crane) if source.log else None
    lacks = _not_shown(run, measured, lag_s)
    return Calibration(measured, lag_s, errors, off_file_deg, off_deg, lacks)


def _shows_gm(measured: Measured) -> bool:
    return measured.sigma_m < _GM_SHOWN_SHARE * (measured.file_gmt_m or 0.0)


def _listen(run: RecordedRun, log: ShipLog | None) -> Measured:
    """The last measurement, with the flows and the gauges' lag that fit the whole log."""
    scenario, planning, _ = setting(run.parts[0], log, lambda part: part.scenario)
    settings = ControllerSettings(planning=planning, advisory=True)
    controller, measured = Controller(scenario, settings, "calibrate"), None
    latest, fit, sampled_s = Latest(scenario), FlowFit(scenario), -math.inf
    due_m3_h: dict[str, list[float]] = defaultdict(list)
    for tick in with_progress(run, "measured"):
        inbox = [overheard(each) for each in tick.inbox if isinstance(each, TELEMETRY)]
        status = controller.step(tick.time_s, inbox)[-1]
        latest.take_tick(tick)
        tanks, pumps = latest.get(TanksTelemetry), latest.get(PumpsTelemetry)
        if not (tanks and pumps and isinstance(status, Status) and tick.time_s > sampled_s + 0.99):
            continue
        sampled_s, measured = tick.time_s, status.measured
        fit.add(tanks, pumps)
        if measured is None:
            continue
        for name, flow_m3_h in measured.flows_m3_h.items():
            if factor := measured.pump_factors.get(name):
                due_m3_h[name].append(flow_m3_h / factor)
    if measured is None:
        raise InputError(f"{run.path}: nothing can be measured without her heel and her trim")
    flows = fit.fit(list(due_m3_h))
    factors = {
        name: round(flow_m3_h / max(statistics.median(due_m3_h[name]), 1.0), 3)
        for name, flow_m3_h in flows.flows_m3_h.items()
    }
    return measured.model_copy(update=flows._asdict() | {"pump_factors": factors})


def _levelled(logged: LoggedLift, errors: PlantErrors) -> PlantErrors:
    """With her weights shifted so that the mean heel and trim are the logged ones."""
    trial = errors.model_copy(update={"tcg_m": _TRIAL_M, "lcg_m": _TRIAL_M})
    before, after = (logged.off_model_deg(each) for each in (errors, trial))
    if not (before.size and after.size):
        raise InputError("at no moment does the log have her crane, tanks, heel and trim together")
    off_deg = before.mean(axis=0)
    tcg_m, lcg_m = (_TRIAL_M * off_deg / (off_deg - after.mean(axis=0))).round(4).tolist()
    return errors.model_copy(update={"tcg_m": tcg_m, "lcg_m": lcg_m})


def _crane_lag_s(log: ShipLog, crane: Crane) -> float | None:
    """The least time from the slew's lever to its motion, less what the drive's ramp explains."""
    lever, slew = log.series.get("slew_demand_deg_s"), log.series["slew_deg"]
    if lever is None:
        return None
    pushed = np.abs(np.nan_to_num(lever.values)) > 0.1 * crane.max_rates[0]
    after_s, lags_s = np.arange(0.0, _LONGEST_LAG_S, 0.1), []
    for time_s in lever.times_s[1:][pushed[1:] & ~pushed[:-1]]:
        before_deg, *slews_deg = slew.at(time_s + np.append(-3.0, after_s))
        begun = np.abs(np.subtract(slews_deg, slews_deg[0])) > _BEGUN_DEG
        if begun.any() and abs(slews_deg[0] - before_deg) < _BEGUN_DEG:
            lags_s.append(after_s[begun.argmax()] + lever.period_s / 2)
    ramp_s = math.sqrt(2 * _BEGUN_DEG * crane.ramp_s / crane.max_rates[0])
    return round(max(float(min(lags_s)) - ramp_s, 0.0), 1) if lags_s else None


def _not_shown(run: RecordedRun, measured: Measured, crane_lag_s: float | None) -> list[str]:
    idle = [p.name for p in run.scenario.vessel.pumps if p.name not in measured.pump_factors]
    unlogged = run.log.unlogged_tanks if run.log else []
    lacks = {
        "GM, since she was hardly heeled by a known moment": not _shows_gm(measured),
        f"the flow of {', '.join(idle)}, with no run of a minute in the log": idle,
        f"the water in {', '.join(unlogged)}, which is taken as the scenario has it": unlogged,
        "the load cell's scale, apart from GM": measured.hook_factor is None,
        "the gauges' lag": measured.gauge_lag_s is None,
        "the inclinometer's lag": measured.attitude_lag_s is None,
        "the crane's lag, with no slew lever pushed from a standstill": crane_lag_s is None,
        "whether her standing heel comes from wind, weights or the inclinometer's zero": True,
    }
    return [words for words, lacking in lacks.items() if lacking]
