"""A lightship as strips along the hull, which share one VCG and perhaps one TCG."""

import numpy as np

from ballast_core._files._sources import Axes, optional
from ballast_core._model import Floats
from ballast_core._tables import Doubt, Table, is_total

# Each strip is rounded, so their sum comes only this near to the figure that is printed for all.
_SUM_SHARE = 0.002
# MSC.1/Circ.1229 allows stability software this share of the length on a centre.
_CENTRE_SHARE = 0.01


def fill_strips(table: Table) -> None:
    """Gives names to strips that have none, and masses to those that are tabled per metre."""
    table.texts.setdefault("name", [""] * len(table.rows))
    if "mass" in table.numbers or "per_length" not in table.numbers:
        table.leave("per_length", "the mass is given")
        return
    lengths_m = np.abs(optional(table, "x_max") - optional(table, "x_min"))
    table.numbers["mass"] = table.numbers["per_length"] * lengths_m
    table.headings["mass"] = table.headings["per_length"]


def share_centres(frame: Axes, table: Table, masses_t: Floats, middles_m: Floats) -> int | None:
    """Fills the blank centres from `vcg_m`, or from the row that sums them, which is returned."""
    names = table.texts["name"]
    items = ~np.isnan(masses_t) & ~np.array([is_total(name) for name in names])
    vcg_m = optional(table, "vcg")
    blank = items & np.isnan(vcg_m)
    if not blank.any():
        return None
    if frame.vcg_m is not None:
        table.numbers["vcg"] = np.where(blank, frame.vcg_m, vcg_m)
        return None
    for k in np.flatnonzero(~np.isnan(vcg_m)).tolist() if blank.sum() > 1 else ():
        others = items & (np.arange(len(names)) != k)
        for summed in (blank, others):
            mass_t = masses_t[summed].sum()
            unweighed = np.isnan(masses_t[k]) and is_total(names[k]) and (others == blank).all()
            if mass_t > 0 and (unweighed or abs(masses_t[k] - mass_t) <= _SUM_SHARE * mass_t):
                _share(table, k, np.where(summed, masses_t, 0.0), middles_m)
                return int(k)
    _share_the_first(table, items)
    return None


def _share_the_first(table: Table, items: np.ndarray) -> None:
    """A cell that was merged over strips which lie end to end is saved in the first of them."""
    rows = np.flatnonzero(items)
    aft_m, fore_m = (optional(table, key)[rows] for key in ("x_min", "x_max"))
    joined = np.allclose(aft_m[1:], fore_m[:-1]) or np.allclose(aft_m[:-1], fore_m[1:])
    for key in ("vcg", "tcg") if joined else ():
        centres_m = optional(table, key)
        if not np.isnan(centres_m[rows[0]]) and np.isnan(centres_m[rows[1:]]).all():
            table.numbers[key][rows] = centres_m[rows[0]]
            table.note(f"the {key.upper()} in row {table.rows[rows[0]]} is taken for every strip")


def _share(table: Table, total: int, masses_t: Floats, middles_m: Floats) -> None:
    """The blank centres become the one that gives the total its own."""
    for key in (key for key in ("vcg", "tcg") if key in table.numbers):
        centres_m = table.numbers[key]
        blank = np.isnan(centres_m) & (masses_t != 0)
        if masses_t[blank].sum() and not np.isnan(centres_m[total]):
            off_t_m = np.nansum(masses_t * (centres_m[total] - centres_m))
            centres_m[blank] = centres_m[total] + off_t_m / masses_t[blank].sum()
    table.note(
        f"row {table.rows[total]} is the sum of rows that give no VCG, and gives them theirs"
    )
    lcg_m = np.nansum(masses_t * middles_m) / masses_t.sum()
    stated_m = optional(table, "lcg")[total]
    if abs(lcg_m - stated_m) > _CENTRE_SHARE * np.ptp(np.nan_to_num(middles_m, nan=lcg_m)):
        cause = f"its LCG is {stated_m:.4g} m from the transom, but that of its rows {lcg_m:.4g} m"
        table.notes.append(Doubt(table.error(total, cause)))
