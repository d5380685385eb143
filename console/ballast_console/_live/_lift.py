"""One lift on the bench, which stands still between calls."""

import math
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from ballast_console._bench import failures
from ballast_console._fmi import Guests
from ballast_console._live._evidence import Evidence
from ballast_console._live._saving import save_scenario, scenario_text
from ballast_console._live._target import Target
from ballast_console._live._view import ShipView
from ballast_console._process import Stop
from ballast_console._running import Pacer, TickHook, refuse_restarts
from ballast_core import InputError
from ballast_core._model import INVALID, Instruction, validate
from ballast_core.vessel import Scenario
from ballast_core.wire import CranePermit, Message, PumpCommand, Status
from ballast_simulator import RunResult
from ballast_simulator._live import LivePlant

_SPEEDS = (0.01, 1000.0)


class LiveLift:
    """A simulated ship and its controller. Get one from a `Bench`.

    Whatever is asked of it takes effect in the next tick, and goes into its recording. A request
    that this ship cannot carry out raises InputError, and changes nothing.
    """

    def __init__(
        self,
        scenario: Scenario,
        source: Path | None,
        target: Target,
        guests: Guests,
        out: Path | None,
        *,
        keep: bool = True,
        stop: Stop | None = None,
        plant_run: str | None = None,
    ) -> None:
        """Unless it is to `keep` its evidence it writes nothing. `out` is as for a run."""
        self.scenario = scenario
        self._source, self._target, self._guests = source, target, guests
        self._stop = stop or Stop()
        self._on_tick: TickHook | None = None
        self._instructions: list[Instruction] = []
        self._answer: list[Message] = []
        self._said: dict[type, Any] = {}
        self._sent: dict[type, Message] = {}
        self._pacer: Pacer | None = None
        self._found: RunResult | None = None
        self._evidence: Evidence | None = None
        self._forks: list[LiveLift] = []
        self._closed = False
        run = plant_run or target.plant_run()
        if not target.in_process:
            refuse_restarts(scenario)
        with ExitStack() as stack:
            hull = guests.hull(stack, scenario)
            if keep:
                header = {"plant_run": run, "target": target.description}
                header |= {"source": str(source.resolve())} if source else {}
                self._evidence = Evidence(out, scenario, header)
                stack.callback(self._evidence.close)
            each_second = self._evidence.folder.add_second if self._evidence else None
            self._plant = LivePlant(scenario, run=run, on_second=each_second, _hull=hull)
            self._link = target.connect(stack, self._plant, source)
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def ship(self) -> ShipView:
        state, status = self._plant.state(), self._said.get(Status)
        names = (tank.name for tank in self.scenario.vessel.tanks)
        command = self._said.get(PumpCommand)
        return ShipView(
            *state,
            tanks_t=dict(zip(names, state.contents_t, strict=True)),
            pumps_running=self._plant.pumps_running,
            alarms=tuple(alarm.code for alarm in status.alarms) if status else (),
            mode=status.mode if status else None,
            status=status,
            permit=self._said.get(CranePermit),
            line_ups=dict(command.line_ups) if command else {},
        )

    @property
    def finished(self) -> bool:
        """Whether the lift has ended, or its controller has been given up."""
        return self._closed or self._plant.finished or self._link.unanswered is not None

    @property
    def folder(self) -> Path | None:
        """Where its recording, timeline, summary and report go."""
        return self._evidence.folder.path if self._evidence else None

    @property
    def speed(self) -> float | None:
        """Simulated seconds a second, in lockstep. None is as fast as it will go."""
        return self._pacer.speed if self._pacer else None

    @speed.setter
    def speed(self, speed: float | None) -> None:
        if self._target.real_time:
            raise InputError("the speed cannot change, since the controller keeps its own clock")
        if speed is not None and not _SPEEDS[0] <= speed <= _SPEEDS[1]:
            raise InputError(f"the speed must be from {_SPEEDS[0]} to {_SPEEDS[1]:g}, not {speed}")
        self._pacer = Pacer(self.scenario.simulation.tick_s, speed) if speed else None

    def step(self, ticks: int = 1) -> ShipView:
        """Advance by that many ticks, or to the lift's end."""
        self._resume()
        for _ in range(ticks):
            if self._over:
                break
            self._tick()
        return self.ship

    def run_for(self, seconds: float) -> ShipView:
        """Advance by that much simulated time, or to the lift's end."""
        if not 0 <= seconds < math.inf:
            raise InputError(f"run_for takes seconds from 0 up, not {seconds}")
        return self.step(math.ceil(seconds / self.scenario.simulation.tick_s - 1e-9))

    def run_until(
        self, condition: Callable[[ShipView], object], within_s: float | None = None
    ) -> ShipView:
        """Advance until `condition` holds.

        Raises AssertionError, with what was seen, if the lift ends or `within_s` passes first.
        """
        __tracebackhide__ = True
        if within_s is not None and not within_s >= 0:
            raise InputError(f"within_s must not be negative, and is {within_s}")
        first = ship = self.ship
        last_s = math.inf if within_s is None else first.time_s + within_s
        raised = dict.fromkeys(first.alarms)
        self._resume()
        while not condition(ship):
            late = ship.time_s + self.scenario.simulation.tick_s > last_s + 1e-6
            if late or self._over:
                cause = f"within {within_s:g} s" if late else f"before {self._end_words()}"
                raise AssertionError(
                    f"The condition did not hold {cause}.\n  It began {first}\n  It ended {ship}\n"
                    f"  Alarms meanwhile: {', '.join(raised) or 'none'}"
                )
            self._tick()
            ship = self.ship
            raised.update(dict.fromkeys(ship.alarms))
        return ship

    def inject(self, kind: str, **keys: Any) -> None:
        """Begin a fault. `keys` are a scenario's: target, value, for_s, other and when."""
        self._instruct("inject", {"kind": kind, **keys})

    def clear(self, kind: str | None = None, target: str | None = None) -> None:
        """End the faults of that kind and target; by default all that hold."""
        self._instruct("clear", {"kind": kind, "target": target})

    def force(self, signal: str, value: float | bool | None) -> None:
        """Hold a signal such as `attitude.heel_deg` at `value`. None makes a reading invalid."""
        self._instruct("force", {"signal": signal, "value": INVALID if value is None else value})

    def release(self, signal: str | None = None) -> None:
        """By default every forced signal."""
        self._instruct("release", {"signal": signal})

    def weather(self, **keys: float) -> None:
        """Change those keys of the scenario's [weather]."""
        self._instruct("weather", {"weather": keys})

    def levers(self, slew: float = 0.0, luff: float = 0.0, hoist: float = 0.0) -> None:
        """Take the crane from its driver. Each lever is a share of full speed, from -1 to 1."""
        self._instruct("levers", {"slew": slew, "luff": luff, "hoist": hoist})

    def pump(self, name: str, source: str | None = None, destination: str | None = None) -> None:
        """Take a pump from the controller, and run it; or with no tanks, keep it stopped."""
        self._instruct("pump", {"target": name, "source": source, "destination": destination})

    def hand_back(self, target: str | None = None) -> None:
        """Give "crane" back to its driver, or a pump to the controller; by default all."""
        self._instruct("hand_back", {"target": target})

    def operate(self, request: str) -> None:
        """Make an operator's request of the controller, such as "acknowledge"."""
        self._instruct("operate", {"request": request})

    def fork(self) -> "LiveLift":
        """A second lift at this same moment, which ends when this one is closed at the latest.

        It is made by running a fresh plant and controller through all that has happened. Raises
        InputError unless the controller repeats itself.
        """
        self._refuse_if_closed()
        beside = self.folder / "fork" if self.folder else None
        keys: dict[str, Any] = {"keep": beside is not None, "plant_run": self._plant.run}
        other = LiveLift(
            self.scenario, self._source, self._target.twin(), self._guests, beside, **keys
        )
        self._forks.append(other)
        other._catch_up(self)
        if other._plant.state() != self._plant.state() or other._orders() != self._orders():
            other.close()
            raise InputError(
                "fork needs a controller that repeats, and this one answered the same telemetry "
                f"differently the second time: {self._target.description}"
            )
        return other

    def save(self, path: str | Path) -> None:
        """Write a scenario that does all that has been done to this lift, at the same times."""
        save_scenario(Path(path), self.scenario, self._source, self._instructions)

    def finish(self) -> RunResult:
        """Run to the end, and write the evidence. `passed` is the verdict on [expect]."""
        if self._found is None:
            self._refuse_if_closed()
            self._resume()
            while not self._over:
                self._tick()
        found = self._conclude()
        if found.unmet is None:  # it was cut short
            return found
        return found.model_copy(update={"passed": not found.unmet, "failures": found.unmet})

    def close(self) -> None:
        """End it and its forks where they stand, and write their evidence."""
        for lift in self._forks:
            lift.close()
        self._conclude()

    @property
    def _over(self) -> bool:
        return self.finished or self._stop.asked

    def _end_words(self) -> str:
        if self._link.unanswered:
            return f"the controller was given up: {self._link.unanswered}"
        return f"the lift ended ({self._plant.result().ending.replace('_', ' ')})"

    def _resume(self) -> None:
        self._link.resume()
        if self._pacer:
            self._pacer.resume()

    def _due_in_s(self) -> float:
        return self._pacer.left_s() if self._pacer else 0.0

    def _hurry(self, ticks: int) -> None:
        """Step without the pace that was set for watching."""
        pacer, self._pacer = self._pacer, None
        self.step(ticks)
        self._pacer = pacer

    def _tick(self, *, record: bool = True) -> None:
        if self._pacer:
            time.sleep(max(0.0, self._pacer.left_s()))
            self._pacer.sending(self._plant.time_s)
        telemetry = self._plant.step(self._answer)
        self._answer = answer = self._link.answer(telemetry)
        for message in telemetry:
            self._sent[type(message)] = message
        for message in answer:
            self._said[type(message)] = message
        if self._evidence and record:
            self._evidence.tick(self._link, telemetry, answer)
        if self._on_tick:
            self._on_tick(self._plant, telemetry, answer)

    def _instruct(self, action: str, keys: dict[str, Any]) -> None:
        self._refuse_if_closed()
        if "at_s" in keys or "action" in keys:
            raise InputError(f"{action}: takes effect now, and has no at_s or action")
        plain = {key: each.item() if hasattr(each, "item") else each for key, each in keys.items()}
        timed = {"at_s": self._plant.time_s, "action": action, **plain}
        instruction = validate(Instruction, timed, action)
        if (
            action == "inject"
            and instruction.kind == "controller_restart"
            and not self._target.ours
        ):
            raise InputError("controller_restart needs our controller in this process")
        if action == "operate" and not self._target.hears_operator:
            raise InputError("operate: no request crosses a PLC; use `craneballast operator`")
        self._carry_out(instruction)

    def _carry_out(self, instruction: Instruction) -> None:
        self._plant.instruct(instruction)
        self._instructions.append(instruction)
        if self._evidence:
            self._evidence.unwritten.append(instruction)

    def _catch_up(self, original: "LiveLift") -> None:
        """In this process the ticks are the same to the byte, and are copied and not written."""
        theirs, script = original._evidence, deque(original._instructions)
        copies = self._target.in_process and theirs is not None and theirs.whole
        while True:
            while script and script[0].at_s <= self._plant.time_s:
                self._carry_out(script.popleft())
            if self._plant.time_s >= original._plant.time_s or self._link.unanswered:
                break
            self._tick(record=not copies)
        if copies and self._evidence and theirs:
            self._evidence.copy_ticks(self._link, theirs)

    def _orders(self) -> list[dict[str, Any]]:
        commands = (each for each in self._answer if isinstance(each, CranePermit | PumpCommand))
        return [each.model_dump(exclude={"run", "seq"}) for each in commands]

    def _scenario_text(self) -> str:
        return scenario_text(self.scenario, self._source, self._instructions, None)

    def _refuse_if_closed(self) -> None:
        if self._closed:
            raise InputError("this lift has been finished or closed")

    def _conclude(self, *, judged: bool = True) -> RunResult:
        """The plant's own result, with what it leaves `unmet` if it is `judged`."""
        if self._found is None:
            self._closed = True
            with self._stack:
                found = self._link.conclude()
            tested = judged and found.ending != "interrupted"
            unmet = failures(self.scenario.expect, found) if tested else None
            self._found = found.model_copy(update={"unmet": unmet})
            if self._evidence:
                self._evidence.finish(self._found)
        return self._found
