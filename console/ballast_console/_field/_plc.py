"""The simulated ship behind a PLC's server and a motion sensor's stream."""

import math
import time
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path

from ballast_bridges._device import NMEA_PORTS, Endpoint, parse_endpoint
from ballast_bridges._nmea import LineSink, Sentence, write_sentence
from ballast_bridges._plc import ContactPlc, Plc
from ballast_bridges._tagmap import Layout, why_not_drivable
from ballast_console._field._devices import DeviceAccess, ServerMaker, server_makers
from ballast_console._field._journal import Journal
from ballast_console._live import Brokers, Connection, Programs, Target
from ballast_console._options.field import LOCAL_NMEA
from ballast_console._process import say
from ballast_console._running import Pacer, clock_text, for_simulation, given_up
from ballast_controller.control import Controller
from ballast_core import InputError
from ballast_core.vessel import Scenario, Vessel
from ballast_core.wire import (
    AttitudeTelemetry,
    CranePermit,
    Link,
    Message,
    Plan,
    PumpCommand,
    Status,
)
from ballast_simulator import Plant, RunResult
from ballast_simulator._live import LivePlant

# The ship runs on without its PLC: for long enough to stop, and then nothing more changes.
_OUTAGE_RANGE_S = (2.0, 60.0)
# Time to start a bridge and a controller.
_CREW_WAIT_S = 30.0


@dataclass(frozen=True)
class Cabinet:
    """What the ship's equipment offers to the outside."""

    layout: Layout
    servers: list[ServerMaker]
    address: str
    sensor: Endpoint | None
    sentence: Sentence

    @classmethod
    def of(
        cls,
        vessel: Vessel,
        layout: Layout,
        access: DeviceAccess,
        nmea: str | None,
        sentence: Sentence = "PSXN",
    ) -> "Cabinet":
        """Raises InputError."""
        if layout.outputs and (lacks := why_not_drivable(layout, vessel)):
            raise InputError(f"{layout.source}: {lacks}")
        nmea = nmea or (None if layout.map.attitude else LOCAL_NMEA)
        sensor = parse_endpoint(access.main._replace(device=nmea), NMEA_PORTS) if nmea else None
        return cls(layout, server_makers(layout, access), access.main.device, sensor, sentence)


@dataclass
class BehindPlc(Target):
    """Whatever writes to the simulated PLC. On any of `brokers` its status is overheard."""

    cabinet: Cabinet
    speed: float
    journal: Path | None = None
    programs: Programs = field(default_factory=lambda: Programs(()))
    brokers: Brokers | None = None
    timeout_s: float = math.inf
    """For its first command."""

    def __post_init__(self) -> None:
        self.real_time, self.exclusive, self.hears_operator = True, True, False

    @property
    def description(self) -> str:
        pace = f"at {self.speed:g} times real time"
        return f"{self.programs or 'the client'} through the PLC at {self.cabinet.address}, {pace}"

    def plant_run(self) -> str:
        return "plant"  # a fixed name, since the journal's commands are addressed to it

    def connect(self, stack: ExitStack, plant: LivePlant, source: Path | None) -> Connection:
        return _Served(self, stack, plant, source)


class _HandsOnCrew:
    """Makes the lift from the ship's own panel, as a controller of their own would."""

    def __init__(self, scenario: Scenario, now_s: float) -> None:
        self._controller = Controller(scenario, for_simulation(scenario, None), "crew")
        self._begins_s = now_s + _CREW_WAIT_S

    def commands(self, now_s: float, telemetry: list[Message]) -> list[Message]:
        answer = self._controller.step(now_s, telemetry) if now_s >= self._begins_s else []
        return [each for each in answer if isinstance(each, PumpCommand | CranePermit)]


class _Served(Connection):
    def __init__(
        self, target: BehindPlc, stack: ExitStack, plant: LivePlant, source: Path | None
    ) -> None:
        super().__init__(plant)
        cabinet, scenario, layout = target.cabinet, plant.scenario, target.cabinet.layout
        self._target, self._journal = target, None
        if target.journal:
            self._journal = stack.enter_context(closing(Journal(target.journal, scenario)))
        self._sensor = cabinet.sensor and stack.enter_context(closing(LineSink(cabinet.sensor)))
        self._plc = plc = Plc(scenario, layout) if layout.framed else ContactPlc(scenario, layout)
        image = plc.scan(0.0, [])
        self._servers = [stack.enter_context(m(layout, image, plc.take)) for m in cabinet.servers]
        self._deadline = math.inf
        if self._journal:
            _resume(plant, self._journal, target.speed)
            self._take([])
        plc.start_at(plant.time_s)
        where = ", ".join(map(str, self._servers))
        say(f"serving {where}" + (f", and NMEA on {cabinet.sensor}" if self._sensor else ""))
        self._crew = None if layout.outputs else _HandsOnCrew(scenario, plant.time_s)
        if self._crew:
            say(f"the map has no outputs: a simulated crew begins the lift in {_CREW_WAIT_S:g} s")
        self._overheard = None
        if target.brokers:
            self.broker = target.brokers.lend(stack)
            link = Link(self.broker, scenario.vessel.topic_id, [Status.topic, Plan.topic])
            self._overheard = stack.enter_context(link)
        places = {"plc": cabinet.address, "nmea": str(cabinet.sensor), "speed": f"{target.speed:g}"}
        self._programs = target.programs.start(stack, scenario, source, self.broker, **places)
        self._pacer = Pacer(scenario.simulation.tick_s, target.speed)
        self._deadline = time.monotonic() + target.timeout_s

    def answer(self, telemetry: list[Message]) -> list[Message]:
        now_s, sentence = self.plant.time_s, self._target.cabinet.sentence
        self._pacer.sending(now_s)
        for message in telemetry:
            if self._sensor and isinstance(message, AttitudeTelemetry):
                self._sensor.send(write_sentence(sentence, message.heel_deg, message.trim_deg))
        image = self._plc.scan(now_s, telemetry)
        for server in self._servers:
            server.show(image)
        time.sleep(max(0.0, self._pacer.left_s()))
        commands = self._crew.commands(now_s, telemetry) if self._crew else self._plc.commands()
        self._take(commands)
        if commands:
            self._deadline = math.inf
        elif self._deadline < math.inf:
            late = time.monotonic() > self._deadline
            self.unanswered = self._programs.gone() or ("no command ever came" if late else None)
        said = self._overheard.receive(0.0) if self._overheard else ()
        return [*commands, *(each for each in said if isinstance(each, Message))]

    def resume(self) -> None:
        self._pacer.resume()

    def conclude(self) -> RunResult:
        return given_up(self.plant, self.unanswered, self._pacer)

    def _take(self, commands: list[Message]) -> None:
        if self._journal:
            self._journal.add(commands)
        # With no time limit the lift waits for a bridge, a controller or a person.
        if not commands and (self._target.timeout_s == math.inf or self._deadline < math.inf):
            self.plant.keep_waiting()


def _step(plant: Plant, commands: list[Message]) -> None:
    if not commands:
        plant.keep_waiting()
    plant.step(commands)


def _resume(plant: Plant, journal: Journal, speed: float) -> None:
    for commands in journal.ticks():
        _step(plant, commands)
    if plant.finished:
        say("the journal's lift is over; name a new journal to start another")
    elif plant.time_s:
        least_s, most_s = _OUTAGE_RANGE_S
        killed_s = plant.time_s
        while plant.time_s < killed_s + min(max(journal.idle_s * speed, least_s), most_s):
            journal.add([])
            _step(plant, [])
        say(f"carrying on from the journal, which ended at {clock_text(killed_s)}")
