"""A list of weights, read into plain data."""

import re

import numpy as np

from ballast_core._errors import InputError
from ballast_core._files._booklet._strips import fill_strips, share_centres
from ballast_core._files._booklet._totals import counted_rows
from ballast_core._files._sources import Axes, build, optional
from ballast_core._model import Floats, Weight
from ballast_core._tables import (
    ROWS_A_REPORT,
    Doubt,
    Faults,
    Table,
    is_total,
    report,
    row_list,
)

# A moment is printed to the t·m, and comes from centres that are rounded to the centimetre.
_MOMENT_SHARE, _MOMENT_SLACK_T_M, _ARM_SLACK_M = 0.01, 1.0, 0.01
_COMMENTED = re.compile(r"//|# ?[^\W\d]{3}")


def read_weights(frame: Axes, table: Table) -> list[Weight]:
    """Raises InputError."""
    fill_strips(table)
    masses_t = _masses_t(table)
    _use_moments(frame, table, masses_t)
    lcg_m, aft_m, fore_m = (optional(table, key) for key in ("lcg", "x_min", "x_max"))
    middles_m = np.where(np.isnan(lcg_m), (aft_m + fore_m) / 2, lcg_m)
    if (total := share_centres(frame, table, masses_t, middles_m)) is not None:
        table.texts["name"][total] = "Total"
    rows = counted_rows(table, masses_t, np.column_stack([middles_m, optional(table, "vcg")]))
    if "vcg" not in table.numbers:
        others = ", ".join(repr(each.header[:40]) for each in table.unread[:12] if each.header)
        raise InputError(
            f"{table.source}: there is no column for vcg{f' among {others}' * bool(others)}; name "
            "it in `columns`, or give `vcg_m` for all the rows"
        )
    for k in (k for k in rows if np.isnan(masses_t[k])):
        table.need(
            next(
                key
                for key in ("mass", "unit_mass", "total_mass", "per_length")
                if key in table.headings
            ),
            [k],
        )
    spread = np.isnan(lcg_m) | ~(np.isnan(aft_m) & np.isnan(fore_m))
    for key in ("x_min", "x_max") if spread[rows].any() else ():
        table.need(key, [k for k in rows if spread[k]])
    ends_m = np.where(spread, [aft_m, fore_m], lcg_m)
    if _runs_aft(frame, table):
        ends_m.sort(axis=0)
    if "tcg" not in table.numbers:
        table.notes.append(f"{table.source}: has no TCG, so all is on the centreline")
    columns = {
        "mass_t": masses_t[rows],
        "x_min_m": ends_m[0, rows],
        "x_max_m": ends_m[1, rows],
        "lcg_m": lcg_m[rows],
        "tcg_m": table.need("tcg", rows) if "tcg" in table.numbers else np.zeros(len(rows)),
        "vcg_m": table.need("vcg", rows),
        "fsm_t_m": optional(table, "fsm")[rows],
    }
    found: list[Weight] = []
    names, faults = table.texts["name"], Faults()
    for k, *values in zip(rows, *(column.tolist() for column in columns.values()), strict=True):
        name = names[k] or f"row {table.rows[k]}"
        with faults.kept():
            fields = dict(zip(columns, values, strict=True))
            found.append(build(Weight, table, k, name=name, **fields))
        if found and len(found) % ROWS_A_REPORT == 0:
            report(f"{frame.path.name}: checked {len(found):,} of {len(rows):,} weights")
    faults.check()
    _doubt(
        table,
        [k for k in rows if _COMMENTED.match(names[k])],
        "counted, though marked as a comment",
    )
    return found


def _runs_aft(frame: Axes, table: Table) -> bool:
    """Against our direction, a file's least is our greatest."""
    heading = table.headings.get("x_min")
    return heading is not None and (heading.sign or frame.x_sign) < 0


def _masses_t(table: Table) -> Floats:
    """Of each row, with all its pieces."""
    numbers, total_t = table.numbers, optional(table, "total_mass")
    each = "unit_mass" if "unit_mass" in numbers else "mass"
    if "mass" in numbers and (
        each == "unit_mass" or "total" in table.headings["mass"].text.lower()
    ):
        total_t, each = numbers["mass"], "unit_mass"
    elif "mass" in numbers and "quantity" not in numbers:  # the other may be a running total
        differing = np.flatnonzero(np.abs(total_t - numbers["mass"]) > 0.05).tolist()
        _doubt(table, differing, "the mass, which is used, differs from the total mass")
        return np.where(np.isnan(numbers["mass"]), total_t, numbers["mass"])
    quantities = np.where(np.isnan(optional(table, "quantity")), 1.0, optional(table, "quantity"))
    # A total's quantity is the sum of the quantities, if it has one.
    sums = [k for k in np.flatnonzero(quantities != 1).tolist() if is_total(table.texts["name"][k])]
    quantities[sums] = 1.0
    product_t = optional(table, each) * quantities
    off = np.abs(total_t - product_t) > _MOMENT_SHARE * np.abs(total_t) + 0.05
    items = [k for k in np.flatnonzero(off).tolist() if not is_total(table.texts["name"][k])]
    _doubt(table, items, "the total mass, which is used, is not the quantity times the unit mass")
    multiplied = np.isnan(total_t) & ~np.isnan(product_t) & (quantities != 1)
    if multiplied.any():
        header, quantity = table.headings[each].text, table.headings["quantity"].text
        table.notes.append(f"{table.source}: {header!r} is multiplied by {quantity!r}")
        parts = np.flatnonzero(multiplied & (quantities % 1 != 0) & (each == "mass")).tolist()
        _doubt(table, parts, f"{quantity!r} is no whole number; is {header!r} the unit mass?")
    slack = np.flatnonzero(multiplied & (optional(table, "fsm") > 0)).tolist()
    if slack and "total" not in table.headings["fsm"].text.lower():
        _doubt(table, slack, "the free-surface moment is taken for all pieces; head it 'Total FSM'")
    return np.where(np.isnan(total_t), product_t, total_t)


def _use_moments(frame: Axes, table: Table, masses_t: Floats) -> None:
    """A moment gives a centre that the table lacks, and checks one that it has."""
    axes = {"lcg": (frame.x_sign, frame.origin_m), "tcg": (frame.y_sign, 0.0), "vcg": (1, 0.0)}
    arms_m = {}
    for key, (sign, zero_m) in axes.items():
        moments_t_m = table.numbers.get(f"{key}_moment")
        if key in table.numbers:
            arms_m[key] = table.numbers[key] - zero_m
            if moments_t_m is not None:
                off = np.flatnonzero(_differ(moments_t_m, masses_t, arms_m[key])).tolist()
                off = [k for k in off if not is_total(table.texts["name"][k])]
                header = table.headings[f"{key}_moment"].text
                _doubt(table, off, f"{header!r} is not the mass times the {key.upper()}")
        elif moments_t_m is not None:
            divisor_t = np.where(masses_t == 0, np.inf, masses_t)
            table.numbers[key] = zero_m + sign * moments_t_m / divisor_t + 0.0
            table.headings[key] = table.headings[f"{key}_moment"]
    # Booklets head several columns just "Moment". The figures tell which is which.
    for column in list(table.unread):
        values = column.figures(table) * frame.units.default("moment")
        values[[k for k in column.cells if np.isnan(values[k])]] = np.inf
        for key, arm_m in arms_m.items():
            checked = np.isfinite(values).any() and np.nan_to_num(masses_t * arm_m).any()
            if checked and not _differ(values, masses_t, arm_m).any():
                table.unread.remove(column)
                said = f"{column.title} is not used: it is the mass times the {key.upper()}"
                table.notes.append(f"{table.source}: {said}")
                break


def _differ(moments_t_m: Floats, masses_t: Floats, arms_m: Floats) -> np.ndarray:
    expected_t_m = np.abs(masses_t * arms_m)
    slack_t_m = _MOMENT_SHARE * expected_t_m + _ARM_SLACK_M * np.abs(masses_t) + _MOMENT_SLACK_T_M
    differ: np.ndarray = np.abs(np.abs(moments_t_m) - expected_t_m) > slack_t_m
    return differ


def _doubt(table: Table, indices: list[int], cause: str) -> None:
    if indices:
        rows = row_list(table.rows[k] for k in indices)
        table.notes.append(Doubt(f"{table.source}: {rows}: {cause}"))
