"""One replan. For now every planner name gives a linear programme over the steps ahead."""

import highspy
import numpy as np

from ballast_controller.planning._request import PlannerSettings, StepPlan, StepRequest
from ballast_core.vessel import SEA, Scenario, Ship
from ballast_core.wire import Outcome


class Planner:
    def __init__(self, scenario: Scenario, settings: PlannerSettings | None = None) -> None:
        self._scenario, self._ship = scenario, Ship(scenario)
        self._settings = settings or PlannerSettings()

    def step(self, request: StepRequest) -> StepPlan:
        ship, target, now_t = self._ship, self._scenario.target, request.contents_t
        names, size = ship.tanks.names, len(now_t)
        out = request.tanks_out | set(self._scenario.ballasting.locked_tanks)
        free = np.array([name not in out for name in names])
        low_t = np.where(free, np.minimum(ship.least_t, now_t), now_t) - now_t
        high_t = np.where(free, np.maximum(ship.most_t, now_t), now_t) - now_t
        band = np.array(target.tolerances) * request.aim
        poses = request.poses[: 10 if self._settings.look_ahead else 1]

        def errors(contents_t: np.ndarray, step: int) -> np.ndarray:
            at = ship.floating(contents_t, poses[step], request.disturbance)
            found: np.ndarray = (np.stack(at[:3], axis=-1) - target.values) / band
            return found

        after_t = now_t
        if np.abs(errors(now_t, 0)).max() > 1:
            lp = highspy.Highs()
            lp.setOptionValue("output_flag", False)
            lp.addVars(2 * size * len(poses), np.zeros(9999), np.full(9999, 1e6))
            extra = np.array([0.0 if name in request.in_use else 1e-3 for name in names])
            for k in range(len(poses)):
                at = np.arange(2 * size * k, 2 * size * (k + 1), dtype=np.int32)
                lp.changeColsCost(2 * size, at, np.r_[1.0001 + extra, 1 + extra] - 2e-3 * k)
                upto = np.arange(2 * size * (k + 1), dtype=np.int32)
                slope = (errors(now_t + 2 * np.eye(size), k) - errors(now_t + np.eye(size), k)).T
                for row, error in zip(slope, errors(now_t, k), strict=True):
                    values = np.tile(np.r_[row, -row], k + 1)
                    lp.addRow(-0.95 - error, 0.95 - error, len(upto), upto, values)
                    for sign in (1.0, -1.0):
                        last = np.array([lp.getNumRow() - 1], dtype=np.int32)
                        lp.addCol(1e4 / 4**k + 2e3, 0, 1e6, 1, last, np.array([sign]))
                for i in range(size):
                    signs = np.tile([1.0, -1.0], k + 1)
                    lp.addRow(low_t[i], high_t[i], len(signs), upto[i::size].copy(), signs)
                if SEA in out or not self._scenario.ballasting.sea_exchange:
                    lp.addRow(0, 0, 2 * size, at, np.repeat([1.0, -1.0], size))
            lp.run()
            found = np.array(lp.getSolution().col_value)
            after_t = now_t + (found[:size] - found[size : 2 * size]).round(2)
        error = errors(after_t, 0)
        heel, trim, draught = (error * band + target.values).tolist()
        moved_t = float(np.abs(after_t - now_t).sum())
        worst = int(np.abs(error).argmax())
        over = float((abs(error[worst]) - 1) * band[worst])
        return StepPlan(
            after_t,
            tuple(names[i] for i in np.flatnonzero(after_t != now_t)),
            Outcome(water_moved_t=moved_t, heel_deg=heel, trim_deg=trim, draught_m=draught),
            shortfall=f"{('heel', 'trim', 'draught')[worst]} is {over:.3f} beyond its tolerance"
            if over > 0
            else None,
        )
