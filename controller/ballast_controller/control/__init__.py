"""The control loop, with no I/O."""

from ballast_controller.control._controller import Controller, ControllerSettings

__all__ = ["Controller", "ControllerSettings"]
