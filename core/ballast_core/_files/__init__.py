"""Users' files into the model."""

from ballast_core._files._checked import CheckedFile, findings_of, load_checked
from ballast_core._files._load import IMPERIAL_KEYS, VesselFile, keys_in, load_vessel
from ballast_core._files._scenario import ScenarioFile, load_scenario, scenario_keys
from ballast_core._files._survey import draft_vessel

__all__ = [
    "IMPERIAL_KEYS",
    "CheckedFile",
    "ScenarioFile",
    "VesselFile",
    "draft_vessel",
    "findings_of",
    "keys_in",
    "load_checked",
    "load_scenario",
    "load_vessel",
    "scenario_keys",
]
