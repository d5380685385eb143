"""The sensors, and the link that carries their readings."""

from ballast_simulator._instruments._forces import Forces
from ballast_simulator._instruments._link import FaultyLink
from ballast_simulator._instruments._sensors import Instruments

__all__ = ["FaultyLink", "Forces", "Instruments"]
