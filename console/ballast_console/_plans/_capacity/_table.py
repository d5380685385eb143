"""The capacities on the terminal."""

import math
from collections.abc import Sequence

from ballast_console._plans._capacity._search import Capacity, LimitedBy
from ballast_console._process import show, show_table

LETTERS: dict[LimitedBy, str] = {
    "chart": "",
    "ballast": " B",
    "stability": " S",
    "strength": " H",
    "loss of load": " L",
}


def tonnes(load_t: float) -> str:
    """Three figures or a whole number, rounded down so as to claim no more than was found."""
    decimals = (load_t < 100) + (0 < load_t < 10)
    return f"{math.floor(load_t * 10**decimals + 1e-6) / 10**decimals:,.{decimals}f}"


def mark(found: Capacity) -> str:
    return "*" * bool(found.not_checked)


def marks_explained(found: Sequence[Capacity]) -> list[str]:
    """Each check that a marked figure lacks, with one of its causes."""
    causes = {gap.partition(": ")[0]: gap for each in found for gap in each.not_checked}
    return [f"* Not checked at the marked figures: {gap}" for gap in causes.values()]


def show_capacities(found: Sequence[Capacity]) -> None:
    radii_m = list(dict.fromkeys(each.radius_m for each in found))
    rows: dict[float, list[str]] = {}
    for each in found:
        row = rows.setdefault(each.slew_deg, [f"{each.slew_deg:g}"])
        row.append(f"{tonnes(each.load_t)}{mark(each)}{LETTERS[each.limited_by] or ' C'}")
    show("The heaviest load in tonnes, and what limits it:\n")
    show_table(("slew °", *(f"{radius_m:g} m" for radius_m in radii_m)), rows.values())
    show("\nC load chart, B ballast, S stability, H hull strength, L loss of the load")
    for kind in LETTERS:
        if kind != "chart" and (same := [each for each in found if each.limited_by == kind]):
            worst = min(same, key=lambda each: each.load_t / each.chart_t)
            show(
                f"{LETTERS[kind].strip()}: over {tonnes(worst.load_t)} t at {worst.radius_m:g} m "
                f"and {worst.slew_deg:g}°, {worst.reason}"
            )
