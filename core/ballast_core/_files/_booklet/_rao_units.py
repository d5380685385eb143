"""The units that a table of RAOs leaves unsaid: inferred beyond doubt and noted, or asked for."""

import math
import re

import numpy as np

from ballast_core._errors import InputError
from ballast_core._model import Floats
from ballast_core._tables import ENDLESS, Doubt, Table

_GRAVITY_M_S2 = 9.80665
# A ship's table has some wave shorter than 14 s, some longer than 5 s, and none under 0.8 s.
_LONGEST_FIRST_S, _SHORTEST_LAST_S, _SHORTEST_S = 14.0, 5.0, 0.8
# No table's frequencies reach the first of these, and its periods all pass the second.
_ABOVE_FREQUENCIES, _BELOW_PERIODS = 6.5, 4.0
# Solvers step the direction by multiples of 1.25°, and radians are printed to 0.01 at worst.
_STEP_DEG, _ROUNDING_DEG = 1.25, 0.3
# In radians, such a figure would be 46° for each metre, or 23 times the wave's slope: beyond any
# resonance. Long waves tilt any ship as far as their own slope.
_BEYOND_RADIANS, _BEYOND_RADIANS_OF_SLOPE = 0.8, 0.4
# In degrees, this is less than even a semi-submersible tilts. In radians it is 0.3 to 9 slopes.
_RADIANS_OF_SLOPE = (0.005, 0.15)


def slope_deg_m(waves_s: Floats) -> Floats:
    """The slope of a deep-water wave for each metre of its amplitude: its number, ω²/g."""
    slopes: Floats = np.degrees((math.tau / waves_s) ** 2 / _GRAVITY_M_S2)
    return slopes


def periods_s(table: Table) -> Floats:
    """Of each row. Raises InputError."""
    key = next((k for k in ("period", "frequency", "wave") if k in table.numbers), "period")
    values, header = table.need(key), table.headings[key].text
    if key == "period":
        table.leave("frequency", "the period is given")
    elif key == "wave" and key in table.unitless:
        if _BELOW_PERIODS <= _real(values).max() <= _ABOVE_FREQUENCIES:
            raise _ask(table, header, "periods or frequencies", "period", "s")
        key = "period" if _real(values).max() > _ABOVE_FREQUENCIES else "frequency"
        table.note(f"{header!r} is taken for the {key}, by its size")
        values = values * (1 if key == "period" else frequency_factor(table, values, header))
    elif key == "frequency" and key in table.unitless:
        values = values * frequency_factor(table, values, header)
    with np.errstate(divide="ignore"):
        found: Floats = math.tau / values if key == "frequency" else values
    if found.max() < _SHORTEST_LAST_S / 2 or found.min() > 2 * _LONGEST_FIRST_S:
        cause = f"its waves run from {found.min():.3g} to {found.max():.3g} s, unlike any sea's"
        table.notes.append(Doubt(f"{table.source}: {cause}; is the unit of {header!r} wrong?"))
    return found


def _real(values: Floats) -> Floats:
    """Without the limits of zero and endless frequency, if it has any others."""
    real = values[(values > 0) & (values < ENDLESS)]
    return real if len(real) else values


def frequency_factor(table: Table, values: Floats, header: str) -> float:
    """What turns them into rad/s. Raises InputError."""
    values = _real(values)
    said = " ".join([header, *table.titles.values()]).casefold()
    named = {
        factor
        for factor, pattern in (
            (math.tau, r"\bhz\b|hertz"),
            (1.0, r"rad ?/ ?s|omega|ω|angular|circular"),
        )
        if re.search(pattern, said)
    }
    if len(named) == 1:
        factor = named.pop()
    elif values.max() > 1 / _SHORTEST_S or values.min() > 1 / _SHORTEST_LAST_S:
        factor = 1.0
    elif values.max() < math.tau / _LONGEST_FIRST_S:
        factor = math.tau
    else:
        raise _ask(table, header, "Hz or rad/s", "frequency", "rad/s")
    table.note(
        f"its frequencies state no unit, and are taken for {'rad/s' if factor == 1 else 'Hz'}"
    )
    table.newer += ["that the frequencies are in Hz"] * (factor != 1)
    return factor


def directions_deg(table: Table, directions: Floats) -> tuple[dict[float, float], bool]:
    """Each in degrees, and whether they are in radians. Raises InputError."""
    own = np.unique(directions)
    across = [table.headings[key] for key in table.series if key != "response_by_wave"]
    stated = all(each.parameter_has_unit for each in across) and "direction" not in table.unitless
    if stated or not 0 < np.abs(own).max() < math.tau + 0.01:
        in_radians = any(
            each.unit.startswith("rad") for k, each in table.headings.items() if k == "direction"
        )
        return dict(zip(own.tolist(), own.tolist(), strict=True)), in_radians
    degrees = np.degrees(own)
    # The coarsest step that fits, so that 1.57 is 90° and not 89.95°.
    for step_deg in (12 * _STEP_DEG, 4 * _STEP_DEG, 6 * _STEP_DEG, 9 * _STEP_DEG):
        stepped = np.rint(degrees / step_deg) * step_deg
        if (own % 1).any() and np.abs(stepped - degrees).max() < _ROUNDING_DEG:
            table.note("its directions state no unit, and are taken for radians")
            table.newer.append("that the directions are in radians")
            return dict(zip(own.tolist(), stepped.tolist(), strict=True)), True
    raise _ask(table, "the directions", "degrees or radians", "direction", "deg")


def turn_factor(
    table: Table, key: str, amplitudes: Floats, waves_s: Floats, *, in_radians: bool
) -> float:
    """What turns roll and pitch into degrees. `in_radians` is of the directions."""
    titled = set(
        re.findall(r"\b(rad|deg)\w* ?(?:/|per) ?m", " ".join(table.titles.values()).casefold())
    )
    if len(titled) == 1:
        table.note(f"roll and pitch are taken for {min(titled)}/m, as its title says")
        table.newer += ["that the angles are in radians"] * ("rad" in titled)
        return math.degrees(1) if "rad" in titled else 1.0
    of_slope = (amplitudes / slope_deg_m(waves_s)).max()
    if not 0 < amplitudes.max() < _BEYOND_RADIANS or of_slope > _BEYOND_RADIANS_OF_SLOPE:
        table.note("roll and pitch that state no unit are taken for degrees per metre")
        return 1.0
    if not (in_radians and _RADIANS_OF_SLOPE[0] < of_slope < _RADIANS_OF_SLOPE[1]):
        raise _ask(table, table.headings[key].text, "degrees or radians per metre", key, "rad/m")
    table.note("roll and pitch are taken for radians per metre, like the directions and by size")
    table.newer.append("that the angles are in radians")
    return math.degrees(1)


def _ask(table: Table, header: str, choice: str, key: str, unit: str) -> InputError:
    return InputError(
        f"{table.source}: {header!r} may be in {choice}; put the unit in its header, or say "
        f'units = {{ {key} = "{unit}" }}'
    )
