"""The crane, its driver and its load."""

from ballast_simulator._crane._drive import HOOK, CraneDrive
from ballast_simulator._crane._driver import CraneDriver
from ballast_simulator._crane._hand import Hands
from ballast_simulator._crane._wire import Passage, Wire, passages

__all__ = ["HOOK", "CraneDrive", "CraneDriver", "Hands", "Passage", "Wire", "passages"]
