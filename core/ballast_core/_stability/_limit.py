"""A quantity and its bound: as planners keep it, and as a person reads it."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from ballast_core._model import Floats

# A larger ratio is one over next to nothing, and so has no figure.
_LARGEST_RATIO = 500.0
# A heel that is allowed up to this has no limit.
_ANY_HEEL_DEG = 90.0


class Check(NamedTuple):
    """One check of one condition. What is not known is None, and never counts as passed.

    A ratio over nothing, and a limit that does not apply, are infinite.
    """

    name: str
    unit: str
    value: float | None
    bound: float | None
    margin: float | None
    """In `unit`; negative where the check fails."""
    status: Literal["passed", "failed", "not checked"]
    note: str = ""


def as_data(check: Check) -> dict[str, Any]:
    """For JSON, which has no infinite numbers."""
    return {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in check._asdict().items()
    }


def tightness(check: Check) -> tuple[int, float]:
    """Least for the worst of one check's results: failed, then not checked, then by margin."""
    order = ("failed", "not checked", "passed").index(check.status)
    return order, -math.inf if check.margin is None or math.isnan(check.margin) else check.margin


def tightest(steps: Iterable[tuple[int, Sequence[Check]]]) -> list[tuple[int, Check]]:
    """Each check at its worst step, with that step's number."""
    found: dict[str, tuple[int, Check]] = {}
    for number, checks in steps:
        for check in checks:
            if check.name not in found or tightness(check) < tightness(found[check.name][1]):
                found[check.name] = number, check
    return list(found.values())


class Limit(NamedTuple):
    """A quantity and the bound that it must keep, for one condition or a population."""

    name: str
    unit: str
    value: Floats
    bound: Floats | float
    at_least: bool
    where: str = ""
    """Tells apart the limits that share a name, such as the stations of the hull."""
    per: Floats | None = None
    """People read value and bound divided by this. Planners need the undivided, smoother form."""

    @property
    def margin(self) -> Floats:
        """In `unit`; negative where the limit is broken."""
        return self.value - self.bound if self.at_least else self.bound - self.value

    def check(self) -> Check:
        """The verdict, for one condition."""
        value, bound, unit, note = float(self.value), float(self.bound), self.unit, self.where
        if self.per is not None:
            value, bound, unit = value / float(self.per), bound / float(self.per), ""
            if value > _LARGEST_RATIO:
                value, note = math.inf, "next to nothing heels the ship"
        elif unit == "°" and bound == _ANY_HEEL_DEG:
            bound, note = math.inf, "no derating for heel applies"
        margin = value - bound if self.at_least else bound - value
        status: Literal["passed", "failed"] = "passed" if self.margin >= 0 else "failed"
        return Check(self.name, unit, value, bound, margin, status, note)


def one_of(limit: Limit, index: int) -> Limit:
    """The limit in one of several conditions."""
    bound = limit.bound[index] if isinstance(limit.bound, np.ndarray) else limit.bound
    per = None if limit.per is None else limit.per[index]
    return limit._replace(value=limit.value[index], bound=bound, per=per)
