"""Measure the ship: a Kalman filter for her stiffness and for the water that the pumps move."""

from ballast_controller.control._estimate._stiffness import Ballast, Stiffness

__all__ = ["Ballast", "Stiffness"]
