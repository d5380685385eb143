"""What an FMU made by `craneballast fmu` runs. Importing it needs the `fmi` extra."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from pythonfmu import (
    Boolean,
    DefaultExperiment,
    Fmi2Causality,
    Fmi2Initial,
    Fmi2Slave,
    Fmi2Variability,
    Integer,
    Real,
    String,
)

from ballast_console._fmi import FMU_FORMAT, RESOURCE, TRUE_KEYS, Runs, Signals, Values, unit_of
from ballast_console._process import xml_text
from ballast_controller.control import Controller, ControllerSettings
from ballast_core import InputError
from ballast_core.vessel import Scenario
from ballast_core.wire import Message
from ballast_simulator import Plant

__all__ = ["ControllerFmu", "PlantFmu"]

_TYPES = {float: Real, int: Integer, bool: Boolean, str: String}
_RUNS = Runs("plant", "controller")


class _Fmu(Fmi2Slave):  # type: ignore[misc]
    """Ticks as often as fits in the host's steps. Its inputs are held throughout a step."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._stored = json.loads((Path(self.resources) / RESOURCE).read_bytes())
        if self._stored["format"] > FMU_FORMAT:
            raise InputError("this FMU is of a newer format; upgrade craneballast")
        self._scenario = scenario = Scenario.model_validate(self._stored["scenario"])
        self._signals, self._tick_s = Signals(scenario.vessel, _RUNS), scenario.simulation.tick_s
        self._values: Values = self._signals.telemetry() | self._signals.commands()
        self._ticks, self._due_s = 0, 0.0
        self.description = f"{scenario.name}, on {scenario.vessel.name}"
        self.default_experiment = DefaultExperiment(start_time=0.0, step_size=self._tick_s)

    def _register(self) -> None:
        """As the file lists them, so that a later release's new signals move no reference."""
        for key, causality in (("inputs", Fmi2Causality.input), ("outputs", Fmi2Causality.output)):
            for name in self._stored[key]:
                kind = type(self._values[name])
                variable = _TYPES[kind](
                    name,
                    causality=causality,
                    variability=Fmi2Variability.discrete,
                    initial=Fmi2Initial.exact if key == "outputs" else None,
                    getter=partial(self._values.__getitem__, name),
                    setter=partial(self._set, name, kind),
                )
                self.register_variable(variable, nested=False)

    def _set(self, name: str, kind: type[Any], value: Any) -> None:
        self._values[name] = kind(value)

    def _advance(self, step_size: float, tick: Callable[[float], list[Message]]) -> bool:
        self._due_s += step_size
        while self._due_s > (self._ticks + 1) * self._tick_s - 1e-6:
            self._ticks += 1
            for message in tick(round(self._ticks * self._tick_s, 9)):
                self._signals.write(message, self._values)
        return True

    def to_xml(self, model_options: dict[str, str] | None = None) -> Element:
        root: Element = super().to_xml(model_options or {})
        root.set("variableNamingConvention", "flat")  # a tank's name may hold any letter
        units: dict[str, None] = {}
        for variable in root.iter("ScalarVariable"):
            if (real := variable.find("Real")) is not None and (
                unit := unit_of(variable.get("name", ""))
            ):
                real.set("unit", unit)
                units[unit] = None
        definitions = Element("UnitDefinitions")
        for unit in units:
            SubElement(definitions, "Unit", name=unit)
        root.insert(1, definitions)
        for element in root.iter():
            element.attrib = {key: xml_text(text) for key, text in element.attrib.items()}
        return root


class PlantFmu(_Fmu):
    """The simulated ship: commands in; telemetry, the true attitude and the verdict out."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._plant = Plant(self._scenario, run=_RUNS.plant)
        self._values |= {"run.finished": False, "run.passed": False, **self._truth()}
        self._register()

    def do_step(self, current_time: float, step_size: float) -> bool:
        return self._advance(step_size, self._tick)

    def _tick(self, _now_s: float) -> list[Message]:
        plant = self._plant
        telemetry = plant.step(self._signals.read_commands(self._values, plant.time_s))
        self._values |= self._truth()
        if plant.finished and not self._values["run.finished"]:
            self._values |= {"run.finished": True, "run.passed": plant.result().passed}
        return telemetry

    def _truth(self) -> Values:
        state = self._plant.state()
        return {f"true.{key}": float(getattr(state, key)) for key in TRUE_KEYS}


class ControllerFmu(_Fmu):
    """Our controller, armed: telemetry in; pump orders, the crane's permit and a status out."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        settings = ControllerSettings.model_validate(self._stored["settings"])
        self._controller = Controller(self._scenario, settings, _RUNS.controller)
        self._register()

    def do_step(self, current_time: float, step_size: float) -> bool:
        return self._advance(step_size, self._tick)

    def _tick(self, now_s: float) -> list[Message]:
        return self._controller.step(now_s, self._signals.read_telemetry(self._values))
