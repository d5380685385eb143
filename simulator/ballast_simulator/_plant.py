"""The whole plant: commands in, one tick on, telemetry out."""

from collections import deque
from collections.abc import Callable, Sequence

from ballast_core._model import greater
from ballast_core.vessel import Pose, Scenario, Ship
from ballast_core.wire import (
    CranePermit,
    Message,
    Operator,
    Plan,
    PumpCommand,
    Status,
    Watchdog,
    new_run,
)
from ballast_core.wire._messages import MAX_VALID_S, Command
from ballast_simulator._crane import CraneDriver
from ballast_simulator._events import COMMANDS, Faults, Process, Ticks
from ballast_simulator._hull import HullMotion, OuterHull
from ballast_simulator._instructor import Instructor
from ballast_simulator._instruments import FaultyLink, Instruments
from ballast_simulator._judge import (
    Ending,
    Judge,
    RunResult,
    TrueState,
)
from ballast_simulator._pipework import Pumping, Water

# Far beyond where a metacentric height describes a ship; nothing after it would mean anything.
_CAPSIZED_DEG = 45.0
_SETTLING_PERIODS = 2.0
_SETTLING_RANGE_S = (10.0, 60.0)


class Plant:
    """A simulated crane vessel. It has no socket or wall clock, and one seed gives one result.

    `seed` defaults to the scenario's, and `run`, which names the plant in its messages, to a new
    name. `on_second` is given the true state at time zero and on every simulated second.
    With a `track` of times and poses, the driver follows that on all axes at its own pace, and
    the scenario's moves only mark the steps.
    """

    def __init__(
        self,
        scenario: Scenario,
        seed: int | None = None,
        run: str | None = None,
        on_second: Callable[[TrueState], None] | None = None,
        track: Sequence[tuple[float, Pose]] | None = None,
        *,
        _hull: OuterHull | None = None,
    ) -> None:
        self.scenario = scenario
        self._by_ballast = _asks_for_ballast(scenario)
        """Whether the controller has been told that the pumps are to pass a load over."""
        scenario = _as_driven(scenario)
        self.seed = scenario.seed if seed is None else seed
        self.run = run or new_run("simulator")
        self.time_s = 0.0
        self.status: Status | None = None
        """The last that the controller said."""
        self._on_second = on_second
        self._ending: Ending | None = None
        self._limits_s = scenario.simulation.stall_s, scenario.simulation.max_time_s
        self._replans = 0
        self._busy_s = self._progress_s = 0.0
        self._script = deque(sorted(scenario.operator, key=lambda entry: entry.at_s))

        ship = Ship(scenario, errors=scenario.plant)
        self._judge = Judge(scenario, ship, self.run)
        self._ticks = ticks = Ticks(scenario.simulation.tick_s, self.seed)
        self._faults = faults = Faults(
            ticks,
            scenario,
            ship,
            lambda number: self._judge.reactions.onset(self.time_s, number),
            self._truth,
        )
        self._water = Water(ticks, ship, faults)
        self._driver = CraneDriver(ticks, scenario, faults, self._attitude, track)
        self._crane = self._driver.drive
        self._pumping = Pumping(
            ticks,
            scenario,
            faults,
            self._water,
            lambda *asked: self._judge.refusals.line_up(self.time_s, *asked),
        )
        self._hull = HullMotion(ticks, scenario, ship, self._driver, self._water, _hull)
        self._watchdogs = Watchdog[CranePermit](self.run), Watchdog[PumpCommand](self.run)
        parts = self._crane, self._pumping, self._water, self._hull
        self._sensors = Instruments(ticks, scenario, self.run, ship, faults, parts, self._watchdogs)
        self._commands: list[Message] = []
        self._permit: CranePermit | None = None
        """The controller's own, which a forced signal may change on its way to the crane."""
        self._operator_seq = 0
        self._instructor = Instructor(
            scenario, faults, self._driver.hands, self._pumping, self._hull
        )
        self._uplink = FaultyLink(ticks, faults, "telemetry")
        ticks.begin(COMMANDS, self._obey(FaultyLink(ticks, faults, "commands")))

        least_s, most_s = _SETTLING_RANGE_S
        self._settling_s = min(max(_SETTLING_PERIODS * self._hull.roll.period_s, least_s), most_s)
        self._judge.tolerance.aim_at(self._judge.steps.target)
        self._watch_hull()

    @property
    def finished(self) -> bool:
        """Whether the run is over. The plant can still be stepped after that."""
        return self._ending is not None

    @property
    def steps_done(self) -> tuple[int, int]:
        """The planning steps that the crane has passed, and all that the lift has."""
        return len(self._judge.steps.records), self._judge.steps.total

    @property
    def ends_by_s(self) -> float:
        """When the run ends whatever is done: at its time limit, or soon after a lost load."""
        return min(self._driver.watch_until_s, self._limits_s[1])

    @property
    def scripted(self) -> bool:
        """Whether the scenario's operator or instructor has anything left to do."""
        return bool(self._script or self._instructor.script)

    @property
    def outages_s(self) -> Sequence[tuple[float, float]]:
        """When a fault kills the controller and when the next starts, as far as is known yet."""
        return self._faults.outages_s

    def step(self, inbox: Sequence[Message]) -> list[Message]:
        """Take the messages received, advance one tick, and return what the plant sends."""
        self._commands = commands = []
        for message in inbox:
            kind = type(message)  # isinstance is slow on pydantic models
            if kind is CranePermit or kind is PumpCommand:
                commands.append(message)
            elif isinstance(message, Status):
                self.status = message
                self._judge.reactions.hear(self.time_s, message)
                self._by_ballast |= message.by_ballast_asked
            elif kind is Plan:
                self._replans += 1
        ticks, start_s = self._ticks, self.time_s
        instructor = self._instructor
        if instructor.script and instructor.follow_script(start_s):
            self._progress_s = start_s
        telemetry: list[Message] = []
        self._sensors.outbox = telemetry
        ticks.advance()
        self.time_s = ticks.start_s
        self._watch_hull()
        self._watch_pumps()
        self._watch_work(start_s)
        if instructor.forces.values:
            telemetry = [instructor.forces.on_telemetry(message) for message in telemetry]
        return self._uplink.carry(telemetry) + self._operate()

    def keep_waiting(self) -> None:
        """Restart the stall timer, for a lift that is waiting for a person."""
        self._progress_s = self.time_s

    def state(self) -> TrueState:
        pose, contents_t = self._hull.afloat.true_pose, tuple(self._water.contents_t)
        return TrueState(self.time_s, *pose, *self._attitude(), contents_t)

    def result(self) -> RunResult:
        """The run so far."""
        water, driver, pumping = self._water, self._driver, self._pumping
        if driver.load_lost_s is None:
            self._judge.loadings.keep(self.state(), driver.move)
        refused = self._watchdogs[0].refused + self._watchdogs[1].refused
        refused["impossible_line_up"] = self._pumping.refused_line_ups
        return self._judge.result(
            self.state(),
            self._ending or "interrupted",
            self.status,
            driver.load_lost_s,
            seed=self.seed,
            completed=driver.done_s is not None and self._ending not in ("load_lost", "capsized"),
            water_moved_t=water.moved_t,
            water_pumped_t=water.pumped_t,
            water_leaked_t=water.leaked_t,
            energy_kwh=sum(pump.energy_kwh for pump in self._pumping.pumps.values()),
            lift_time_s=self.time_s if driver.done_s is None else driver.done_s,
            faults=self._judge.reactions.faults(self._faults.known),
            overfills=water.overfills,
            commands_refused=dict(+refused),
            replans=self._replans,
            pump_starts=pumping.pump_starts,
            valve_strokes=pumping.valve_strokes,
            shut_in_pumps=pumping.shut_ins,
            unplanned_t=pumping.unplanned_t,
            first_unplanned_s=pumping.first_unplanned_s,
        )

    def _truth(self) -> dict[str, float]:
        """What a fault's condition can name."""
        values = self.state()._asdict()
        names = (f"{tank.name}_t" for tank in self.scenario.vessel.tanks)
        tanks_t = dict(zip(names, values.pop("contents_t"), strict=True))
        running = sum(pump.driven for pump in self._pumping.pumps.values())
        return {**tanks_t, **values, "pumps_running": running}

    def _attitude(self) -> tuple[float, float, float]:
        return self._hull.heel_deg, self._hull.trim_deg, self._hull.draught_m

    def _obey(self, downlink: FaultyLink) -> Process:
        crane_watchdog, pump_watchdog = self._watchdogs
        while True:
            now_s = self.time_s
            for command in downlink.carry(self._commands):
                if type(command) is CranePermit and not crane_watchdog.offer(command, now_s):
                    self._refuse(command, crane_watchdog.last_cause)
                elif type(command) is PumpCommand and not pump_watchdog.offer(command, now_s):
                    self._refuse(command, pump_watchdog.last_cause)
            self._crane.permit = self._permit = permit = crane_watchdog.current(now_s)
            if permit and self._instructor.forces.values:
                self._crane.permit = self._instructor.forces.on_permit(permit)
            self._pumping.command = pump_watchdog.current(now_s)
            yield self._ticks.next

    def _refuse(self, command: Command, cause: str) -> None:
        """Hold it against the controller, unless the ship herself gave cause."""
        seldom = (
            self.scenario.sensors.crane_hz * MAX_VALID_S < 2 and command.topic == CranePermit.topic
        )
        excused = {
            "stale": (self._faults.link_spoilt or seldom) and command.plant_time_s <= self.time_s,
            "repeated": self._faults.link_spoilt,
            "second_controller": bool(self._faults.outages_s),
        }
        if not excused.get(cause):
            self._judge.refusals.command(self.time_s, command, cause)

    def _operate(self) -> list[Message]:
        """The scenario's operator, who stands by the controller and so is spared link faults."""
        # One a tick, so that each sees the last one's effect.
        if self._script and self._script[0].at_s <= self.time_s:
            action = self._script.popleft().action
        elif self._instructor.requests:
            action = self._instructor.requests.popleft()
        else:
            return []
        seq, self._operator_seq = self._operator_seq, self._operator_seq + 1
        self._progress_s = self.time_s
        status = self.status
        request = Operator(
            run=self.run,
            seq=seq,
            time_s=self.time_s,
            action=action,
            controller_run=status.run if status else None,
            controller_time_s=status.time_s if status else None,
        )
        return [request]

    def _watch_hull(self) -> None:
        hull, judge, now_s = self._hull, self._judge, self.time_s
        told = judge.reactions.told(now_s)
        judge.tolerance.watch(now_s, hull.heel_deg, hull.trim_deg, hull.draught_m, told)
        if self.scenario.plant.restraints:
            judge.harm.watch_restraints(now_s, hull.afloat.restraints.stored, told)
        if now_s.is_integer():
            state = self.state()
            if self._driver.load_lost_s is None:
                judge.loadings.offer(state, self._driver.move, hull.afloat.surface_t_m)
            if self._on_second:
                self._on_second(state)

    def _watch_pumps(self) -> None:
        judge, crane, passage = self._judge, self._crane, self._driver.passage
        if not any(self._water.piped) and crane.wire is None:
            return
        *turned_deg, taken_t = self._hull.piped()
        if any(pump.driven for pump in self._pumping.pumps.values()):
            judge.harm.watch_pumps(self.time_s, turned_deg)
        if crane.wire and passage:
            asked = crane.winching or (passage.by_ballast and self._by_ballast)
            pose = Pose(*crane.pose)
            judge.harm.watch_load(self.time_s, pose, crane.wire.heavy_t, taken_t, asked=asked)

    def _watch_work(self, start_s: float) -> None:
        crane, driver, now_s = self._crane, self._driver, self.time_s
        self._judge.crane_orders.watch(start_s, self._permit)
        self._judge.pump_orders.watch(start_s, self._pumping.command)
        steps = self._judge.steps
        while driver.load_lost_s is None and steps.reached(crane.pose, driver.is_past):
            self._judge.loadings.keep(self.state(), driver.move)
            steps.pass_one(self.state(), self._water.moved_t)
            self._judge.tolerance.aim_at(steps.target)
        pumps = self._pumping.pumps.values()
        if self._judge.reactions.waiting:
            driven = crane.driven, any(pump.driven for pump in pumps)
            moving = crane.moving, any(pump.route for pump in pumps)
            self._judge.reactions.watch(start_s, now_s, driven, moving)
        if self._judge.reactions.awaiting_commands:
            self._judge.reactions.watch_commands(start_s, self._permit, self._pumping.command)
        if (
            driver.done_s is None
            or driver.hands.on
            or any(pump.route or pump.wanted for pump in pumps)
        ):
            self._busy_s = now_s
        # Pumping against a leak could go on for ever without the lift getting any further.
        for pump in () if self._faults.leaks_m3_h else pumps:
            if pump.flow_m3_h > 0.0:
                self._progress_s = now_s
                break
        self._ending = self._ending or self._find_ending()

    def _find_ending(self) -> Ending | None:
        driver, (stall_s, max_time_s), now_s = self._driver, self._limits_s, self.time_s
        if greater(abs(self._hull.heel_deg), abs(self._hull.trim_deg)) > _CAPSIZED_DEG:
            return "capsized"
        if driver.load_lost_s is not None:
            return "load_lost" if now_s >= min(driver.watch_until_s, max_time_s) else None
        if driver.done_s is not None:
            last_s = min(driver.done_s + stall_s, max_time_s)
            return "completed" if now_s >= min(self._busy_s + self._settling_s, last_s) else None
        if now_s >= max_time_s:
            return "timed_out"
        last_s = max(self._progress_s, self._crane.progress_s, self._faults.last_change_s)
        return "stalled" if now_s >= last_s + stall_s and not self.scripted else None


def _asks_for_ballast(scenario: Scenario) -> bool:
    return scenario.ballasting.declared and any(move.by == "ballast" for move in scenario.moves)


def _as_driven(scenario: Scenario) -> Scenario:
    """With the driver's own moves, and each load at its true weight, which may be off the chart."""
    moves, factor = scenario.plant.moves, scenario.plant.load.weight_factor
    weighed = tuple(
        move.model_copy(update={"hook_t": move.hook_t * factor}) if move.hook_t else move
        for move in (scenario.moves if moves is None else moves)
    )
    crane = scenario.crane.model_copy(update={"hook_t": scenario.crane.hook_t * factor})
    return scenario.model_copy(update={"moves": weighed, "crane": crane})
