"""The `craneballast` command, and closed-loop runs from Python."""

from ballast_console._main import main

__all__ = ["main"]
