"""A lift on the clock: the tide, the water under the keel, and the heights of hook and load."""

from ballast_core._clearance._clearances import Clearances, Window
from ballast_core._clearance._legs import Leg, on_the_clock, pauses_s

__all__ = ["Clearances", "Leg", "Window", "on_the_clock", "pauses_s"]
