"""A condition on the ship's true state, as in `abs(slew_deg) > 40 and pumps_running >= 1`."""

import operator
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ballast_core._model._spec import unknown

QUANTITIES = (
    *("time_s", "slew_deg", "radius_m", "hook_t"),
    *("heel_deg", "trim_deg", "draught_m", "pumps_running"),
)
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CLAUSE = re.compile(
    r"(?:abs\((?P<size>.+)\)|(?P<name>[^<>]+?))\s*(?P<sign><=|>=|<|>)\s*"
    r"(?P<bound>[-+]?(?:\d+\.?\d*|\.\d+))"
)


class Clause(NamedTuple):
    quantity: str
    absolute: bool
    sign: str
    bound: float

    def holds(self, values: Mapping[str, float]) -> bool:
        value = values[self.quantity]
        return bool(_COMPARE[self.sign](abs(value) if self.absolute else value, self.bound))


def clauses(condition: str) -> list[Clause]:
    """All of them must hold. Raises ValueError."""
    found = []
    for text in re.split(r"\s+and\s+", condition.strip()):
        if not (match := _CLAUSE.fullmatch(text)):
            raise ValueError(
                f'cannot read {text!r}; write as in "slew_deg < -40" or "abs(heel_deg) >= 0.5", '
                "and join several with `and`"
            )
        name = (match["size"] or match["name"]).strip()
        found.append(Clause(name, bool(match["size"]), match["sign"], float(match["bound"])))
    return found


def check_condition(condition: str, tanks: Sequence[str]) -> None:
    """Raises ValueError for a quantity that this ship lacks."""
    known = [*QUANTITIES, *(f"{tank}_t" for tank in tanks)]
    for clause in clauses(condition):
        if clause.quantity not in known:
            raise ValueError(f"when: {unknown('quantity', clause.quantity, known)}")
