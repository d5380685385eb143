"""The witnesses of a run. They watch the plant's true state, and change nothing."""

import math
from collections.abc import Callable, Sequence

from ballast_core._model import Fault, Target, lesser
from ballast_core.vessel import Scenario
from ballast_core.wire import Alarm, CranePermit, PumpCommand, Status
from ballast_core.wire._messages import Command
from ballast_simulator._judge._result import AlarmRecord, FaultRecord, StepRecord, TrueState
from ballast_simulator._judge._tolerance import QUANTITIES

# The contract's figure, stated again here so that a slip in the watchdog cannot hide itself.
_LONGEST_VALID_S = 0.8
_MAX_ALARMS = 1000
# A step's end between two waypoints is only as exact as the arithmetic.
_NEAR = 1e-9
# The alarms of a controller that has fallen silent for this long no longer stand.
_STATUS_VALID_S = 3.0


class Obedience:
    """Audits the commands that one drive acts on, without trusting its watchdog."""

    def __init__(self, plant_run: str) -> None:
        self._plant_run = plant_run
        self._newest: Command | None = None
        self._blamed: Command | None = None
        self._in_force = False
        self.stale = self.expiries = 0

    def watch(self, time_s: float, command: Command | None) -> None:
        """`command` is what the drive obeys in the tick that starts at `time_s`."""
        if command is None:
            self.expiries, self._in_force = self.expiries + self._in_force, False
            return
        self._in_force = True
        newest, age_s = self._newest, time_s - command.plant_time_s
        fresh = -0.01 < age_s < lesser(command.valid_for_s, _LONGEST_VALID_S) - 1e-9
        superseded = newest is not None and newest.run == command.run and newest.seq > command.seq
        if fresh and not superseded and command.plant_run == self._plant_run:
            self._newest = command
        elif command is not self._blamed:
            self._blamed = command
            self.stale += 1


class Reactions:
    """The controller's alarms, and how soon after each fault the plant stopped."""

    def __init__(self) -> None:
        self.alarms: dict[tuple[str, str | None], AlarmRecord] = {}
        self._times: dict[int, dict[str, float]] = {}
        self.awaiting_commands: list[dict[str, float]] = []
        self.waiting: list[dict[str, float]] = []
        self.holds = 0
        self._active = False
        self.last_alarm_s = -math.inf
        """Until when any alarm at all has stood."""
        self._told: frozenset[str] = frozenset()
        self._told_until_s = -math.inf

    def told(self, time_s: float) -> frozenset[str]:
        """The quantities that an alarm now standing is about. A hold or a trip is about all."""
        return self._told if time_s <= self._told_until_s else frozenset()

    def hear(self, time_s: float, status: Status) -> None:
        alarms, mode = status.alarms, status.mode
        self._told_until_s = time_s + _STATUS_VALID_S if alarms else -math.inf
        if alarms:
            self.last_alarm_s = time_s
            stopped = mode in ("hold", "tripped")
            self._told = frozenset(
                quantity
                for quantity in QUANTITIES
                if stopped or any(_is_about(alarm, quantity) for alarm in alarms)
            )
        self.holds += self._active and mode in ("hold", "tripped")
        self._active = mode == "active"
        for alarm in alarms:
            if (alarm.code, alarm.target) not in self.alarms and len(self.alarms) < _MAX_ALARMS:
                self.alarms[alarm.code, alarm.target] = AlarmRecord(
                    **alarm.model_dump(include=set(AlarmRecord.model_fields)), time_s=time_s
                )

    def onset(self, time_s: float, number: int) -> None:
        times = self._times[number] = {"onset_s": time_s}
        self.waiting.append(times)
        self.awaiting_commands.append(times)

    def watch_commands(
        self, start_s: float, permit: CranePermit | None, pumps: PumpCommand | None
    ) -> None:
        """The controller's own commands that held in the tick just ended, obeyed or not."""
        permits = permit is not None and any(map(any, permit.speeds))
        runs = pumps is not None and any(each.running for each in pumps.line_ups.values())
        for times in self.awaiting_commands:
            for stopped, again, moves in (
                ("permit_zero_after_s", "permit_again_after_s", permits),
                ("pumps_off_after_s", "pumps_again_after_s", runs),
            ):
                if not moves or stopped in times:
                    key = again if moves else stopped
                    times.setdefault(key, round(start_s - times["onset_s"], 6))
        self.awaiting_commands = [
            times
            for times in self.awaiting_commands
            if "permit_again_after_s" not in times or "pumps_again_after_s" not in times
        ]

    def watch(
        self, start_s: float, end_s: float, driven: tuple[bool, bool], moving: tuple[bool, bool]
    ) -> None:
        """`driven` and `moving` are of the crane and of any pump, in the tick just ended."""
        for times in self.waiting:
            for key, happened, time_s in (
                ("crane_stop_began_after_s", not driven[0], start_s),
                ("crane_still_after_s", not (driven[0] or moving[0]), end_s),
                ("stop_began_after_s", not any(driven), start_s),
                ("still_after_s", not any(driven + moving), end_s),
            ):
                if happened and key not in times:
                    times[key] = round(time_s - times["onset_s"], 6)
        self.waiting = [times for times in self.waiting if "still_after_s" not in times]

    def faults(self, faults: Sequence[Fault]) -> list[FaultRecord]:
        return [
            FaultRecord(kind=fault.kind, target=fault.target, **self._times.get(number, {}))
            for number, fault in enumerate(faults)
        ]


def _is_about(alarm: Alarm, quantity: str) -> bool:
    if alarm.response in ("hold", "trip"):
        return True
    # A caution, as of one wild reading, asks nobody to look at the ship.
    return alarm.priority != "caution" and quantity in (alarm.target, *alarm.code.split("_"))


class Steps:
    """Notes the ship's state as the crane passes the end of each planning step."""

    def __init__(self, scenario: Scenario) -> None:
        self._names = [tank.name for tank in scenario.vessel.tanks]
        stages = scenario.stages()
        starts = [scenario.start, *(stage.pose for stage in stages)]
        self._ahead = [
            (stage, [(k, at, at > start[k]) for k, at in enumerate(stage.pose) if at != start[k]])
            for start, stage in zip(starts, stages, strict=False)
        ][::-1]
        self._last_target = stages[-1].target if stages else scenario.target
        self._moved_t = 0.0
        self.total = len(stages)
        self.records: list[StepRecord] = []

    @property
    def target(self) -> Target:
        """What the ship must keep to now."""
        return self._ahead[-1][0].corridor if self._ahead else self._last_target

    def reached(self, pose: list[float], is_past: Callable[[int], bool]) -> bool:
        """Whether the crane is at the step's end. A stop for ballasting ends with its move."""
        if not self._ahead:
            return False
        stage, marks = self._ahead[-1]
        for axis, mark, rising in marks:
            if pose[axis] < mark - _NEAR if rising else pose[axis] > mark + _NEAR:
                return False
        return bool(marks) or is_past(stage.move)

    def pass_one(self, state: TrueState, moved_t: float) -> None:
        self._ahead.pop()
        self.records.append(self.record(state, moved_t))
        self._moved_t = moved_t

    def record(self, state: TrueState, moved_t: float) -> StepRecord:
        """`moved_t` is the water moved in the whole run so far."""
        now = state._asdict()
        tanks_t = dict(zip(self._names, now.pop("contents_t"), strict=True))
        return StepRecord(**now, water_moved_t=moved_t - self._moved_t, tanks_t=tanks_t)
