"""The FMUs that take part in one run."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from ballast_console._fmi._controller import GuestController
from ballast_console._fmi._hull import GuestHull
from ballast_console._fmi._map import FmuMap, load_fmu_map
from ballast_console._fmi._signals import Runs
from ballast_core import InputError
from ballast_core.vessel import Scenario


class Guests:
    """At most one for each role. Raises InputError."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._maps: dict[str, tuple[Path, FmuMap]] = {}
        for path in paths:
            if path.suffix.lower() == ".fmu":
                raise InputError(f"{path}: --fmu takes the TOML map that names an FMU and its role")
            wiring = load_fmu_map(path)
            if self._maps.setdefault(wiring.role, (path, wiring))[0] != path:
                raise InputError(f"{path}: there is a map for the {wiring.role} already")

    @property
    def has_controller(self) -> bool:
        return "controller" in self._maps

    @property
    def controller_map(self) -> Path:
        return self._maps["controller"][0]

    @property
    def files(self) -> list[Path]:
        """Each map, and the FMU that it names."""
        return [p for path, wiring in self._maps.values() for p in (path, path.parent / wiring.fmu)]

    def hull(self, stack: ExitStack, scenario: Scenario) -> GuestHull | None:
        """One that has passed an inclining test."""
        if "hull" not in self._maps:
            return None
        with ExitStack() as trial:
            GuestHull(trial, *self._maps["hull"], scenario).incline()
        return GuestHull(stack, *self._maps["hull"], scenario)

    def controller(
        self, stack: ExitStack, scenario: Scenario, plant_run: str
    ) -> GuestController | None:
        if not self.has_controller:
            return None
        runs = Runs(plant_run, "controller")
        return GuestController(stack, *self._maps["controller"], scenario, runs)
