"""Columns of a booklet whose headers say nothing, but whose figures are like one that it lacks."""

import re

import numpy as np

from ballast_core._model import Floats
from ballast_core._tables import Table, Unread, words

_A_LABEL = re.compile(
    r"\b(?:no|nr|id|pos|item|index|code|group|class|frames?|fr|station|st|rev|page|deck|year|"
    r"length|breadth|width|height|fill\w*|full|percent|gross|area|harbou?r|port|swbs|sfi)\b|[%#№]"
)
_WIDEST_HALF_BREADTH_M = 50.0
_USUAL_PERMEABILITIES = (0.85, 1.0)
# A trim or a heel changes a tank's volumes by less than this share, taken over all its rows.
_LIKE_A_VOLUME = 0.2


def _figures(column: Unread, table: Table) -> Floats:
    """No figures at all if it holds words, or its header is of something else."""
    figures = column.figures(table)
    given = figures[list(column.cells)]
    is_label = _A_LABEL.search(" ".join(words(column.header))) or "#" in column.header
    return given[:0] if is_label or np.isnan(given).any() or not given.any() else given


def _may_be(key: str) -> str:
    return f"its figures may be the {key}, which the table lacks"


def of_weights(column: Unread, table: Table) -> str | None:
    figures, lacks = _figures(column, table), {"tcg", "quantity", "fsm"} - table.numbers.keys()
    if len(figures) < 2:
        return None
    to_both_sides = figures.min() < 0 and np.abs(figures).max() < _WIDEST_HALF_BREADTH_M
    if "tcg" in lacks and to_both_sides:
        return _may_be("tcg")
    # Most items are single, while the numbers of a list are all different.
    if "quantity" in lacks and not (figures % 1).any() and 1 < (figures == 1).sum() < len(figures):
        return _may_be("quantity")
    if "fsm" in lacks and figures.min() >= 0 and 2 * np.count_nonzero(figures) < len(table.rows):
        return _may_be("fsm")
    return None


def of_tanks(column: Unread, table: Table) -> str | None:
    figures = _figures(column, table)
    if not len(figures) or "permeability" in table.numbers or "z_min" not in table.numbers:
        return None
    least, most = _USUAL_PERMEABILITIES
    return _may_be("permeability") if least <= figures.min() < most >= figures.max() else None


def of_capacities(column: Unread, table: Table) -> str | None:
    figures, volumes_m3 = _figures(column, table), table.numbers.get("volume")
    if not len(figures) or volumes_m3 is None:
        return None
    own_m3 = np.nan_to_num(volumes_m3[list(column.cells)])
    is_near = 0 < np.abs(figures - own_m3).sum() < _LIKE_A_VOLUME * own_m3.sum()
    # A mass is in proportion to the volume, and a volume at some trim is not.
    in_proportion = np.allclose(figures * own_m3.max(), own_m3 * figures.max(), rtol=0.005, atol=0)
    if (is_near and not in_proportion) or (table.series and not is_near):
        return "its figures may be for a trim or a heel"
    return None


def of_strength(column: Unread, table: Table) -> str | None:
    keys = table.numbers.keys()
    lacks = [key for key in ("hogging", "sagging") if not {key, "bending"} & keys]
    lacks += ["shear"] * (not any(key.startswith("shear") for key in keys))
    return _may_be(" or ".join(lacks)) if lacks and len(_figures(column, table)) else None
