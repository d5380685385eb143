"""A controller behind an MQTT broker: one that is there already, or a program that we start."""

import time
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from ballast_console._live._programs import Programs
from ballast_console._live._target import Connection, Target
from ballast_console._process import say
from ballast_console._running import (
    PLANT_TOPICS,
    Drive,
    PlantDriver,
    embedded_broker,
    refuse_busy_topics,
)
from ballast_core.wire import BrokerAddress, Link, Message, new_run
from ballast_simulator import RunResult
from ballast_simulator._live import LivePlant


class Brokers:
    """The user's broker, or else embedded ones: one for each lift under way, and used again."""

    def __init__(self, stack: ExitStack, address: BrokerAddress | None) -> None:
        self._stack, self.address = stack, address
        self._idle: list[BrokerAddress] = []
        self._checked: set[str] = set()

    def lend(self, stack: ExitStack) -> BrokerAddress:
        """Until `stack` closes."""
        if self.address:
            return self.address
        lent = self._idle.pop() if self._idle else self._stack.enter_context(embedded_broker())[0]
        stack.callback(self._idle.append, lent)
        return lent

    def refuse_a_ship(self, vessel_id: str) -> None:
        """Raises InputError if something else on the user's broker publishes as this vessel."""
        if self.address and vessel_id not in self._checked:
            refuse_busy_topics(self.address, vessel_id)
            self._checked.add(vessel_id)

    def embedded(self) -> "Brokers":
        return Brokers(self._stack, None) if self.address else self


@dataclass
class OverBroker(Target):
    brokers: Brokers
    programs: Programs
    drive: Drive

    def __post_init__(self) -> None:
        self.real_time = self.drive.speed is not None
        self.exclusive = self.brokers.address is not None

    @property
    def description(self) -> str:
        pace = f"at {self.drive.speed:g} times real time" if self.drive.speed else "in lockstep"
        where = self.brokers.address or "an embedded broker"
        return f"{self.programs or 'the controller'} on {where}, {pace}"

    def plant_run(self) -> str:
        return new_run("simulator")

    def connect(self, stack: ExitStack, plant: LivePlant, source: Path | None) -> Connection:
        drive, vessel_id = self.drive, plant.scenario.vessel.topic_id
        self.brokers.refuse_a_ship(vessel_id)
        address = self.brokers.lend(stack)
        link = stack.enter_context(Link(address, vessel_id, PLANT_TOPICS, on_change=say))
        drive.tell(f"connected to {address} for vessel {vessel_id}")
        speed = f"{drive.speed or 1:g}"
        gone = self.programs.start(stack, plant.scenario, source, address, speed=speed).gone
        if drive.speed and self.programs:
            # A real-time plant waits for nobody, and the time to start is no part of the lift.
            deadline = time.monotonic() + drive.timeout_s
            while time.monotonic() < deadline and not (drive.stop.asked or gone()):
                if link.receive(0.1):
                    break
        driver = PlantDriver(
            plant, link, replace(drive, gone=gone, on_unreadable=plant.hear_unreadable)
        )
        stack.callback(driver.end)
        return _Linked(plant, driver, address)

    def twin(self) -> Target:
        if self.real_time or not self.programs.told_the_broker:
            return super().twin()
        return OverBroker(self.brokers.embedded(), self.programs, self.drive)


class _Linked(Connection):
    def __init__(self, plant: LivePlant, driver: PlantDriver, broker: BrokerAddress) -> None:
        super().__init__(plant)
        self._driver, self.broker = driver, broker

    def answer(self, telemetry: list[Message]) -> list[Message]:
        answer = self._driver.answer(telemetry)
        self.unanswered = self._driver.unanswered
        return answer

    def resume(self) -> None:
        if self._driver.pacer:
            self._driver.pacer.resume()

    def conclude(self) -> RunResult:
        return self._driver.conclude()
