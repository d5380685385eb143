"""A digest of what a plan depends on, which the form of the files does not change."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from ballast_core._model import Scenario

# Faults, sensors, weather and the seed are how a lift is tried, and not what is planned.
_INPUTS = (
    *("vessel", "water_density_t_m3", "ballast_t", "liquids_t", "target"),
    *("crane", "load", "moves", "max_wind_m_s", "criteria"),
    *("ballast_density_t_m3", "strength_limits", "berth", "tide"),
)
# Figures worked out from a hull or converted from other units differ in their last bits from one
# machine to the next.
_FIGURES, _DECIMALS = 7, 6
_DIGITS = 16


def input_digests(scenario: Scenario) -> dict[str, str]:
    """A digest for each key of the scenario that is given.

    Defaults are left out, so that a key which a later release adds changes nothing.
    """
    data = scenario.model_dump(mode="json", include=set(_INPUTS), exclude_defaults=True)
    data["ballast_t"] = {name: t for name, t in scenario.ballast_t.items() if t}
    data["moves"] = dict(enumerate(data.get("moves", ())))
    return {key: checksum(value) for key, value in data.items()}


def fingerprint(digests: Mapping[str, str]) -> str:
    """All of `input_digests` in one, short enough to read aloud."""
    whole = _digest(dict(digests))
    return "-".join(whole[at : at + 4] for at in range(0, _DIGITS, 4))


def checksum(data: Any) -> str:
    """Of plain data, however its numbers are written."""
    return _digest(_canonical(data))


def _digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:_DIGITS]


def _canonical(data: Any) -> Any:
    """Numbers rounded, and rows that have a name in the order of their content."""
    if isinstance(data, dict):
        return {key: _canonical(value) for key, value in data.items()}
    if isinstance(data, list):
        items = [_canonical(value) for value in data]
        named = all(isinstance(item, dict) and "name" in item for item in items)
        return sorted(items, key=lambda item: json.dumps(item, sort_keys=True)) if named else items
    if isinstance(data, int | float) and not isinstance(data, bool):
        return f"{round(data, _DECIMALS):z.{_FIGURES}g}"
    return data
