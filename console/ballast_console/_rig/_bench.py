"""Choose the controller under test, and start lifts against it."""

import hashlib
import shlex
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

from ballast_bridges._device import SerialPort
from ballast_bridges._tagmap import Bus, load_layout, require_drivable
from ballast_console._field import BehindPlc, Cabinet, DeviceAccess
from ballast_console._fmi import Guests
from ballast_console._live import Brokers, InProcess, LiveLift, OverBroker, Programs, Target
from ballast_console._options.loop import real_speed
from ballast_console._process import Stop
from ballast_console._running import Drive
from ballast_controller.control import ControllerSettings
from ballast_core import InputError
from ballast_core._model import find_scenario
from ballast_core.vessel import Scenario, load_scenario
from ballast_core.wire import BrokerAddress

_NO_CLOCK = "real time needs a controller of its own: give --broker or --controller"
_ONLY_OURS = "--planner is for our own controller, without --broker or --controller"
_ONE_CONTROLLER = "an FMU that is the controller takes no --broker, --controller or --planner"


class Bench:
    """Call it with a scenario to start a lift. Closing it ends all that it has started.

    With no argument the controller is ours, in this process, with any `settings`. `controller` is
    one command or several, started for each lift; `broker` is the URL where a controller is, or
    will be; and `fmu` is the map of a controller or a hull. `modbus` or `opcua` is an address at
    which to serve the ship as a PLC, with `tags`, `devices` and `nmea` as for `craneballast plc`.
    `speed` runs in real time, that many times as fast. Each lift's evidence goes into a folder in
    `out`, or nowhere without one. Raises InputError.
    """

    def __init__(
        self,
        *,
        controller: str | Sequence[str] = (),
        broker: str | BrokerAddress | None = None,
        fmu: str | Path | Sequence[str | Path] = (),
        modbus: str | None = None,
        opcua: str | None = None,
        tags: str | Path | None = None,
        devices: Sequence[str] = (),
        nmea: str | None = None,
        speed: float | None = None,
        timeout_s: float = 15.0,
        settings: ControllerSettings | None = None,
        out: str | Path | None = None,
        _line: SerialPort | None = None,
    ) -> None:
        self._stack = ExitStack()
        self._programs = Programs([controller] if isinstance(controller, str) else controller)
        address = BrokerAddress.parse(broker) if isinstance(broker, str) else broker
        self._brokers = Brokers(self._stack, address)
        maps = [Path(each) for each in ([fmu] if isinstance(fmu, str | Path) else fmu)]
        self._guests, self._settings = Guests(maps), settings
        self._plc, self._bus_is_opcua = opcua or modbus, opcua is not None
        self._tags, self._devices, self._nmea = Path(tags) if tags else None, devices, nmea
        self._line = _line or SerialPort("")
        self._speed, self._timeout_s = real_speed(bool(self._plc), speed), timeout_s
        self._out = None if out is None else Path(out)
        self._theirs = bool(address or self._programs or self._plc)
        self._lifts: list[LiveLift] = []
        for misused, cause in (
            (modbus and opcua, "give Modbus or OPC UA, not both: one PLC obeys one bridge"),
            ((tags or devices or nmea) and not self._plc, "tags, devices and NMEA need a PLC"),
            (speed and not self._theirs, _NO_CLOCK),
            (settings and self._theirs, _ONLY_OURS),
            (self._guests.has_controller and (self._theirs or settings), _ONE_CONTROLLER),
        ):
            if misused:
                raise InputError(cause)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __call__(self, scenario: str | Path | Scenario | None = None) -> LiveLift:
        """Start a lift, from a shipped name, a path or a `Scenario`; by default the reference.

        On a user's broker or behind a PLC there is room for one, so an earlier lift is closed.
        """
        source = None if isinstance(scenario, Scenario) else find_scenario(scenario)
        loaded = scenario if isinstance(scenario, Scenario) else load_scenario(source)
        out = self._out and self._out / (source.stem if source else "lift")
        return self._start(loaded, source, out, keep=out is not None)

    def close(self) -> None:
        with self._stack, ExitStack() as lifts:
            while self._lifts:
                lifts.callback(self._lifts.pop().close)

    def _start(
        self, scenario: Scenario, source: Path | None, out: Path | None, **keys: Any
    ) -> LiveLift:
        target = self._target(scenario, keys.get("stop") or Stop())
        for earlier in self._lifts if target.exclusive else ():
            earlier._conclude()
        self._lifts = [each for each in self._lifts if each._forks or not each._closed]
        self._lifts.append(LiveLift(scenario, source, target, self._guests, out, **keys))
        return self._lifts[-1]

    def _target(self, scenario: Scenario, stop: Stop) -> Target:
        if not self._theirs:
            return InProcess(self._settings, self._guests)
        if not self._plc:
            drive = Drive(self._speed, self._timeout_s, False, stop)
            return OverBroker(self._brokers, self._programs, drive)
        bus: Bus = "opcua" if self._bus_is_opcua else "modbus"
        layout = load_layout(self._tags, scenario.vessel, bus, driving=False)
        require_drivable(layout, scenario.vessel)
        access = DeviceAccess(self._line._replace(device=self._plc), self._devices)
        overheard = self._brokers.address or self._programs.told_the_broker
        return BehindPlc(
            Cabinet.of(scenario.vessel, layout, access, self._nmea),
            self._speed or 1.0,
            programs=self._programs,
            brokers=self._brokers if overheard else None,
            timeout_s=self._timeout_s,
        )

    def _digests(self) -> dict[str, str]:
        """The SHA-256 of each file that makes up the controller, as far as we can see them."""
        paths = [*self._guests.files, *filter(None, [self._tags])]
        for command in self._programs.commands:
            with suppress(ValueError):
                paths += map(Path, shlex.split(command))
        found = {}
        for path in paths:
            with suppress(OSError), path.open("rb") as file:
                found[path.name] = hashlib.file_digest(file, "sha256").hexdigest()
        return found
