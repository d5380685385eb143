"""The options that choose the controller under test."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ballast_bridges._device import SerialPort
from ballast_console._options import field, loop, shared
from ballast_core import InputError

if TYPE_CHECKING:
    from ballast_controller.control import ControllerSettings


def _address(purpose: str) -> object:
    return typer.Option(metavar="ADDRESS", help=purpose, rich_help_panel="PLC")


@dataclass(frozen=True)
class TargetOptions:
    controller: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COMMAND",
            help="Start this program for each lift. {broker}, {host}, {port}, {vessel}, "
            "{scenario}, {speed}, {plc} and {nmea} are filled in. Repeatable.",
        ),
    ] = None
    timeout_s: Annotated[
        float, typer.Option(min=0.1, max=86400, help="Fail after this long with no answer.")
    ] = 15.0
    fmu: loop.FmuOption = None
    modbus: Annotated[str | None, _address("Serve the ship as a Modbus PLC, in real time.")] = None
    opcua: Annotated[str | None, _address("Serve the ship as an OPC UA PLC, in real time.")] = None
    nmea: Annotated[str | None, _address(f"Its motion sensor. Default: {field.LOCAL_NMEA}")] = None
    tags: field.TagsOption = None
    device: field.DeviceOption = None
    baud: field.BaudOption = 19200
    parity: field.ParityOption = "none"
    stop_bits: field.StopBitsOption = 1

    @property
    def line(self) -> SerialPort:
        return SerialPort("", self.baud, self.parity, self.stop_bits)

    def for_bench(
        self,
        mqtt: shared.OptionalBroker,
        speed: float | None,
        settings: "ControllerSettings | None",
    ) -> dict[str, Any]:
        """The arguments of `Bench`."""
        if mqtt.broker is None and any(mqtt.files):
            raise InputError("password and certificate files need a --broker")
        same = {key: getattr(self, key) for key in ("modbus", "opcua", "nmea", "tags", "timeout_s")}
        return same | {
            "controller": self.controller or (),
            "broker": None if mqtt.broker is None else mqtt.address(),
            "fmu": self.fmu or (),
            "devices": self.device or (),
            "speed": speed,
            "settings": settings,
            "_line": self.line,
        }
