"""The limits of one request, of which those that a plan has broken are held as constraints."""

from typing import NamedTuple

import numpy as np

from ballast_controller.planning._step._request import StepRequest
from ballast_controller.planning._step._setting import Setting, StepEnd
from ballast_core._model import Floats
from ballast_core._stability import Way
from ballast_core.vessel import Check, Limit, Pose

# Keeps the tangent of a heel's limit finite.
_STEEPEST_DEG = 60.0


class Constraint(NamedTuple):
    limit: int
    """Its place in `Ship.limits`."""
    state: int
    """Its place in the step's `Way`: 0 is the end, with the nominal load."""


class HeldLimits:
    """A search over every limit in every state would be slow, and few of them ever bind.

    `before_t` gives the tanks as a later step begins. Left out, the step is the request's first,
    whose start is given and may itself fall short.
    """

    def __init__(self, setting: Setting, request: StepRequest, before_t: Floats) -> None:
        self._setting, self._request, self._before_t = setting, request, before_t
        self.held: list[Constraint] = []
        self._eased: Floats | None = None
        self.barred: dict[Pose, list[tuple[Floats, Floats | None]]] = {}
        """By a step's end, the plans that made a limit a constraint, each with its start."""

    def way(self, end: StepEnd) -> Way:
        return self._setting.way(end.ship, end.start, end.pose, self._request.on_paper)

    def margins(self, contents_t: Floats, end: StepEnd, before_t: Floats | None = None) -> Floats:
        """Of each constraint, on the last axis; negative where it is broken."""
        found = np.empty((*contents_t.shape[:-1], len(self.held)))
        if not self.held:
            return found
        count, reserve = max(self.held).limit + 1, self._request.limit_reserve
        states = tuple(sorted({each.state for each in self.held}))
        if states == (0,):
            limits = end.ship.limits(contents_t, end.pose, count)
        else:
            start_t = self._before_t if before_t is None else before_t
            limits = self.way(end).limits(start_t, contents_t, states, count)
        for column, (index, state) in enumerate(self.held):
            margin = limits[index].margin - reserve * np.abs(limits[index].bound)
            found[..., column] = margin if states == (0,) else margin[..., states.index(state)]
            if state and before_t is None:
                found[..., column] += self._easing(end)[index, state]
        return found

    @property
    def of_heel(self) -> list[int]:
        """The places in `held` of the limits on the size of the heel."""
        return [k for k, each in enumerate(self.held) if each.limit in self._setting.heel_limits]

    def linear_margins(
        self, contents_t: Floats, end: StepEnd, before_t: Floats | None = None
    ) -> Floats:
        """`margins` in a form that slopes describe well, and then a column for each `of_heel`.

        A size has a corner at upright, and an angle is far from linear in GM. So each side is
        taken as the lever that is left: GM·tan(limit) ∓ TCG.
        """
        found, columns = self.margins(contents_t, end, before_t), self.of_heel
        if not columns:
            return found
        start_t = self._before_t if before_t is None else before_t
        at = self.way(end).floating(start_t, contents_t, tuple(self.held[k].state for k in columns))
        most_deg = np.clip(found[..., columns] + np.abs(at.heel_deg), 0.0, _STEEPEST_DEG)
        most_m, lever_m = at.gmt_m * np.tan(np.radians([most_deg, at.heel_deg]))
        found[..., columns] = most_m - lever_m
        return np.concatenate([found, most_m + lever_m], axis=-1)

    def _easing(self, end: StepEnd) -> Floats:
        """What the first step's way is let off of each reserve or limit, for its start's sake."""
        if self._eased is None:
            way, reserve = self.way(end), self._request.limit_reserve
            limits = way.limits(self._before_t, self._before_t)
            bounds = np.abs([each.bound + np.zeros(len(way.shares)) for each in limits])
            eased = reserve * bounds - way.floors(limits, reserve)
            self._eased = np.where(way.under_way, eased, 0.0)
        return self._eased

    def _limits(self, contents_t: Floats, end: StepEnd, before_t: Floats | None) -> list[Limit]:
        return self.way(end).limits(self._before_t if before_t is None else before_t, contents_t)

    def spare(self, contents_t: Floats, end: StepEnd, before_t: Floats | None = None) -> Floats:
        """Of one plan, each limit's (row) margin in each state, beyond what it must keep."""
        limits, way = self._limits(contents_t, end, before_t), self.way(end)
        spare = np.array([limit.margin for limit in limits])
        if reserve := self._request.limit_reserve:
            spare -= reserve * np.abs([each.bound + np.zeros(len(way.shares)) for each in limits])
        spare[:, ~way.judged] = np.inf
        if before_t is None and (spare[:, way.under_way] < 0).any():
            spare += self._easing(end)
        return spare

    def hold_failing(
        self, contents_t: Floats, end: StepEnd, before_t: Floats | None = None
    ) -> bool:
        """Hold each limit that one plan breaks. Whether any is new.

        It is held at the step's end if it fails there, and otherwise in its worst state. While it
        fails where it is held already, another state would only slow the search.
        """
        spare, new = self.spare(contents_t, end, before_t), []
        for index in np.flatnonzero((spare < 0).any(axis=1)).tolist():
            row = spare[index]
            if all(row[state] >= 0 for limit, state in self.held if limit == index):
                new.append(Constraint(index, 0 if row[0] < 0 else int(row.argmin())))
        self.held += new
        if new:
            self.barred.setdefault(end.pose, []).append((contents_t, before_t))
        return bool(new)

    def breaking(self, plans_t: Floats, step: int, end: StepEnd) -> list[int]:
        """Of plans of the whole lift, those that are the worst for a limit which `step` breaks."""
        way, reserve = self.way(end), self._request.limit_reserve
        limits = way.limits(plans_t[:, step - 1] if step else self._before_t, plans_t[:, step])
        spare = np.array([each.margin - reserve * np.abs(each.bound) for each in limits])
        least = spare[..., way.judged].min(axis=-1)
        return sorted(set(least.argmin(axis=1)[least.min(axis=1) < 0].tolist()))

    def least_margins(self, contents_t: Floats, end: StepEnd) -> Floats:
        """Of each limit, anywhere in the first step; the way counts from what its start allows."""
        limits = self._limits(contents_t, end, None)
        margins = np.array([limit.margin for limit in limits]) - self.way(end).floors(limits)
        least: Floats = margins.min(axis=1)
        return least

    def breaches(
        self, contents_t: Floats, end: StepEnd, before_t: Floats | None = None
    ) -> list[str]:
        """Each check that one plan fails, in words."""
        limits = self._limits(contents_t, end, before_t)
        if np.array([limit.margin for limit in limits]).min() >= 0:
            return []
        worst = self.way(end).worst(limits)
        if (worst["GMt"][0].value or 0.0) < 0:  # she has no heel, freeboard or areas to speak of
            return [breach(*worst["GMt"])]
        return [breach(check, where) for check, where in worst.values() if check.status == "failed"]


def breach(check: Check, where: str = "") -> str:
    value, bound = check.value or 0.0, check.bound or 0.0
    unit = check.unit if check.unit in ("", "°") else f" {check.unit}"
    name = f"{check.name} ({check.note})" if check.note else check.name
    found = (
        f"comes to {amount(value)}{unit} {where}" if where else f"stays at {amount(value)}{unit}"
    )
    return (
        f"{name} {found}, {amount(abs(value - bound))}{unit} "
        f"{'below' if value < bound else 'above'} its limit of {amount(bound)}{unit}"
    )


def amount(value: float) -> str:
    """Three figures, or a whole number."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:z.3g}"
