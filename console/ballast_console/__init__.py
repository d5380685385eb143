"""The `craneballast` command, and closed-loop runs from Python."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ballast_console._main import main
    from ballast_console._running import run_lift

__all__ = ["main", "run_lift"]


def __getattr__(name: str) -> object:
    # On first use, so that no other command, nor the pytest plugin, pays for importing them.
    if name == "main":
        from ballast_console._main import main

        return main
    if name == "run_lift":
        from ballast_console._running import run_lift

        return run_lift
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
