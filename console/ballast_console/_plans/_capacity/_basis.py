"""What a capacity chart was worked out for, without which its figures cannot be used."""

import importlib.metadata
from datetime import UTC, datetime

from ballast_core._model import criteria_title
from ballast_core._stability import WIND
from ballast_core.vessel import Scenario


def basis(scenario: Scenario, not_checked: dict[str, str]) -> list[str]:
    """A sentence to a line."""
    load, target, wind_m_s = scenario.load, scenario.target, scenario.max_wind_m_s
    wind = f"Wind up to {wind_m_s:g} m/s" if wind_m_s else "No wind is allowed for"
    if wind_m_s:
        wind += ", not checked" if WIND in not_checked else f", on {load.windage_m2:g} m² of load"
    version = importlib.metadata.version("craneballast")
    return [
        f"Figures are the load's nominal weight, without {load.rigging_t:g} t of rigging. "
        f"Contingency factor {load.contingency_factor:g}, dynamic factor {load.dynamic_factor:g}.",
        f"The load's centre may lie {load.envelope_x_m:g} m along and {load.envelope_y_m:g} m "
        f"across from the hook's place. {wind}.",
        f"Criteria: {criteria_title(scenario.criteria)}. Limits of strength: "
        f"{scenario.strength_limits}. Heights and the tide are not considered.",
        f"Ballast holds heel {target.heel_deg:g}° ± {target.heel_tolerance_deg:g}°, trim "
        f"{target.trim_deg:g}° ± {target.trim_tolerance_deg:g}° and draught {target.draught_m:g} ± "
        f"{target.draught_tolerance_m:g} m, in water of {scenario.water_density_t_m3:g} t/m³.",
        f"Made on {datetime.now(UTC):%Y-%m-%d} by craneballast {version}.",
    ]
