"""A lift as plain data: the vessel, its ballast, the targets and the crane's moves."""

import math
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from ballast_core._errors import InputError
from ballast_core._model._changes import changed
from ballast_core._model._lift._ballasting import Ballasting
from ballast_core._model._lift._berth import Berth, Tide, curve_of
from ballast_core._model._lift._criteria import Criterion, default_criteria, load_criteria
from ballast_core._model._lift._hoists import check_hoists
from ballast_core._model._lift._instructor import Instruction
from ballast_core._model._lift._load import Load, WeightCase
from ballast_core._model._lift._loading import Stowage, overfull
from ballast_core._model._lift._moves import MAX_STEPS, CraneStart, Move, Stage, Target, divide
from ballast_core._model._lift._trial import (
    Expect,
    Fault,
    OperatorAction,
    PlantErrors,
    Sensors,
    Simulation,
    Weather,
)
from ballast_core._model._shipped import find_criteria
from ballast_core._model._spec import (
    Name,
    NonNegative,
    Positive,
    Spec,
    unknown,
)
from ballast_core._model._vessel import Pose, Vessel

# Offsets in slew, radius and hook load that count alike in telling which move a crane is in. The
# load's is wide, since a load is seldom as declared.
_NEAR_DEG_M, _NEAR_LOAD_SHARE = (10.0, 2.5), 1.0
# In those units: noise must not carry the lift on to a later move.
_CLEARLY_NEARER = 0.01
# A crane this near to its move or the next has not skipped any.
_ON_THE_MOVE = 0.15
_STEEPEST_DEG = 45.0


class Lift(Spec):
    """What the scenario file itself holds, apart from the vessel that it names."""

    name: Name
    seed: int = Field(0, strict=True, ge=0)
    water_density_t_m3: float = Field(1.025, strict=True, ge=0.95, le=1.3)
    ballast_t: dict[str, NonNegative] = {}
    target: Target
    crane: CraneStart
    moves: tuple[Move, ...] = ()
    load: Load = Load()
    max_wind_m_s: Positive | None = Field(None, description="The lift's limit")
    ballast_density_t_m3: float | None = Field(
        None, strict=True, ge=0.95, le=1.3, description="Default: that of the water outside"
    )
    strength_limits: Literal["sea", "harbour"] = "sea"
    berth: Berth | None = None
    tide: Tide | None = None
    ballasting: Ballasting = Ballasting()
    simulation: Simulation = Simulation()
    sensors: Sensors = Sensors()
    weather: Weather = Weather()
    plant: PlantErrors = PlantErrors()
    faults: tuple[Fault, ...] = ()
    operator: tuple[OperatorAction, ...] = ()
    instructor: tuple[Instruction, ...] = ()
    expect: Expect | None = None

    @property
    def start(self) -> Pose:
        crane = self.crane
        return Pose(crane.slew_deg, crane.radius_m, crane.hook_t + self.load.rigging_t)

    def waypoints(self) -> list[Pose]:
        """The start, then the pose after each move. Hook loads include the rigging."""
        poses = [self.start]
        for move, load in zip(self.moves, self.loads()[1:], strict=True):
            poses.append(move.end(poses[-1], (load if move.hook_t else self.load).rigging_t))
        return poses

    def loads(self) -> list[Load]:
        """The load in hand at the start, and then in each move.

        A load's own keys hold from the move that picks it up to the one that lets go of it.
        """
        loads, load = [self.load], self.load
        for move in self.moves:
            load = move.load.over(self.load) if move.load else load
            loads.append(load)
            load = self.load if move.hook_t == 0 else load
        return loads

    @property
    def ballast_t_m3(self) -> float:
        """The density of the ballast, whichever key gives it."""
        return self.ballast_density_t_m3 or self.water_density_t_m3

    def tide_m(self, time_s: float) -> float:
        """The tide's height above chart datum, that long after the start; 0 with no table."""
        return float(curve_of(self.tide).height_m(time_s)) if self.tide else 0.0

    def steps(self) -> list[Pose]:
        """The pose at the end of each planning step. Steps end on multiples of the step size."""
        return [stage.pose for stage in self.stages()]

    def stages(self) -> list[Stage]:
        """Each of `steps()` with its move and its target. A stop for ballasting is one step."""
        rules = self.ballasting
        sizes = (rules.slew_step_deg, rules.luff_step_m, rules.hoist_step_t)
        return divide(self.waypoints(), self.moves, self.target, sizes)

    def move_at(self, pose: Pose, reached: int = 0) -> int:
        """The move that a crane at `pose` is making, given the last one that it was seen in.

        It is the nearest from `reached` on, and the earliest of those equally near. A stop for
        ballasting or a pause cannot be told from the pose, and is passed over.
        """
        waypoints = self.waypoints()
        scales = (*_NEAR_DEG_M, max(max(each.hook_t for each in waypoints), 1.0) * _NEAR_LOAD_SHARE)
        best, least = reached, math.inf
        for number in range(reached, len(waypoints)):
            start, end = waypoints[max(number - 1, 0)], waypoints[number]
            way = [(b - a) / scale for a, b, scale in zip(start, end, scales, strict=True)]
            off = [(b - a) / scale for a, b, scale in zip(start, pose, scales, strict=True)]
            along = sum(a * b for a, b in zip(way, off, strict=True))
            share = min(max(along / (sum(a * a for a in way) or 1.0), 0.0), 1.0)
            distance = math.dist(off, [share * a for a in way])
            if distance < least - (_CLEARLY_NEARER if best else 0.0):
                best, least = number, distance
            if least <= _ON_THE_MOVE and number > reached and start != end:
                break
        return best


class Scenario(Lift):
    vessel: Vessel
    liquids_t: dict[str, NonNegative] = Field({}, description="In the vessel's other tanks")
    criteria: tuple[Criterion, ...] = Field(default_factory=default_criteria)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_tank_names()
        self._check_faults()
        self._check_loads()
        self._check_poses()
        self._check_deck()
        self._check_loading()
        self._check_berth()
        check_hoists(self.vessel, self.moves, self.waypoints(), self.loads(), self.target)
        self._check_target(self.target, "target")
        for number, move in enumerate(self.moves, 1):
            if move.target:
                self._check_target(move.target.over(self.target), f"moves[{number}].target")
        if len(self.steps()) > MAX_STEPS:
            raise ValueError(f"moves: the lift has over {MAX_STEPS} steps")
        names = [criterion.name for criterion in self.criteria]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"criteria: {repeated[0]!r} appears twice")
        if self.plant.moves is not None:
            self._check_driven(self.plant.moves)
        return self

    def _check_driven(self, moves: tuple[Move, ...]) -> None:
        driven = self.model_copy(update={"moves": moves})
        try:
            driven._check_poses()
            driven._check_deck()
        except ValueError as error:
            raise ValueError(f"plant.{error}") from None

    def stowage(self) -> Stowage:
        """The loads that the lift takes from the deck or leaves on it."""
        return Stowage(self.vessel.crane, self.moves, self.waypoints())

    def weighing(self, case: WeightCase) -> "Scenario":
        """The same lift with each load at its light or heavy weight, to plan in its own right."""
        moves = []
        for move, load in zip(self.moves, self.loads()[1:], strict=True):
            own = move.load and move.load.model_copy(update={"contingency_factor": None})
            hook_t = move.hook_t and move.hook_t * load.factor(case)
            moves.append(move.model_copy(update={"hook_t": hook_t, "load": own}))
        crane = self.crane.model_copy(update={"hook_t": self.crane.hook_t * self.load.factor(case)})
        load = self.load.model_copy(update={"contingency_factor": 1.0})
        return self.model_copy(update={"moves": tuple(moves), "crane": crane, "load": load})

    def with_changes(self, **changes: Any) -> "Scenario":
        """A copy with these keys changed, validated as a file is. Raises InputError.

        A dict changes only the keys that it names. For a list it names the rows: by their number,
        counted from 1, or by their `name`. `criteria` may be names or paths, as in a file.

            scenario.with_changes(target={"draught_m": 5.2}, moves={1: {"hook_t": 700}})
        """
        given = changes.get("criteria")
        names = [given] if isinstance(given, str) else given
        if isinstance(names, list | tuple) and all(isinstance(each, str) for each in names):
            changes["criteria"] = load_criteria(*map(find_criteria, names))
        return changed(self, changes, self.name)

    def _check_loads(self) -> None:
        hook_t, loads = self.crane.hook_t, self.loads()
        for number, move in enumerate(self.moves, 1):
            # A hoist in parts may repeat the keys.
            differs = loads[number] != loads[number - 1] if hook_t else not move.hook_t
            if move.load and differs:
                raise ValueError(
                    f"moves[{number}]: load belongs to the move that first takes that load's weight"
                )
            if move.load and move.load.over(self.load).rigging_t < self.load.rigging_t:
                raise ValueError(
                    f"moves[{number}].load.rigging_t: is less than [load]'s, which hangs on the "
                    "hook throughout; give there only what all the loads share"
                )
            hook_t = hook_t if move.hook_t is None else move.hook_t

    def _check_berth(self) -> None:
        vessel, seabed_m = self.vessel, self.berth and self.berth.seabed_m
        in_harbour = vessel.harbour_strength or vessel.limits.max_harbour_bending_t_m
        if self.strength_limits == "harbour" and not in_harbour:
            raise ValueError(
                "strength_limits: the vessel has neither harbour_strength nor "
                "max_harbour_bending_t_m"
            )
        highest_m = max(row.height_m for row in self.tide.table) if self.tide else 0.0
        if isinstance(seabed_m, float) and seabed_m >= highest_m:
            raise ValueError(
                f"berth.seabed_m: {seabed_m:g} m is above the water. It is a level, so a charted "
                f"depth of {abs(seabed_m):g} m is {-abs(seabed_m):g}"
            )

    def _check_deck(self) -> None:
        stowage, vessel = self.stowage(), self.vessel
        for number, index in stowage.place_of.items():
            place = stowage.places[index]
            if not (0 <= place.x_m <= vessel.length_m and abs(place.y_m) <= vessel.breadth_m / 2):
                raise ValueError(
                    f'moves[{number}]: support is "deck", but the hook is outside the hull, at '
                    f"x = {place.x_m:.1f} m and y = {place.y_m:.1f} m"
                )
            if not place.length_m / 2 <= place.x_m <= vessel.length_m - place.length_m / 2:
                raise ValueError(f"moves[{number}]: length_m reaches beyond the end of the hull")

    def _check_loading(self) -> None:
        vessel, density = self.vessel, self.water_density_t_m3
        mass_t = sum(weight.mass_t for weight in vessel.weights)
        mass_t += sum(part[0] for part in vessel.crane.masses(self.start))
        mass_t += sum(place.mass_t for place in self.stowage().places)
        for tank in vessel.all_tanks:
            key = "ballast_t" if tank.liquid == "ballast" else "liquids_t"
            rows, stated_t = tank.rows, getattr(self, key).get(tank.name, 0.0)
            liquid_t_m3 = tank.density_t_m3 or self.ballast_t_m3
            capacity_t = rows[-1].volume_m3 * liquid_t_m3
            if overfull(stated_t, capacity_t):
                raise ValueError(
                    f"{key}: {tank.name!r} holds at most {capacity_t:,.1f} t, not {stated_t:g}"
                )
            mass_t += max(stated_t, rows[0].volume_m3 * liquid_t_m3)
        table, scale = vessel.level_hydrostatics, density / vessel.table_density_t_m3
        least_t, most_t = table[0].displacement_t * scale, table[-1].displacement_t * scale
        if not least_t <= mass_t <= most_t:
            raise ValueError(
                f"the draught at the start is off the hydrostatic table: the ship weighs "
                f"{mass_t:,.0f} t, and the table runs from {least_t:,.0f} t to {most_t:,.0f} t"
            )

    def _check_target(self, target: Target, key: str) -> None:
        vessel = self.vessel
        table, allowed = vessel.level_hydrostatics, vessel.allowable_kg
        least_gm = vessel.least_gm if len(vessel.least_gm) > 1 else ()
        for name, rows in (("hydrostatic", table), ("allowable KG", allowed), ("GM", least_gm)):
            if rows and not rows[0].draught_m <= target.draught_m <= rows[-1].draught_m:
                raise ValueError(
                    f"{key}.draught_m: {target.draught_m:g} m is off the {name} table "
                    f"({rows[0].draught_m:g} to {rows[-1].draught_m:g} m)"
                )
        for axis, aim, tolerance in zip(
            ("heel", "trim"), target.values, target.tolerances, strict=False
        ):
            if abs(aim) + tolerance > _STEEPEST_DEG:
                raise ValueError(
                    f"{key}: {axis} with its tolerance must stay within {_STEEPEST_DEG:g}°"
                )

    def _check_tank_names(self) -> None:
        tanks = [tank.name for tank in self.vessel.tanks]
        others = {tank.name: tank.liquid for tank in self.vessel.other_tanks}
        for name in self.liquids_t.keys() - others.keys():
            raise ValueError(f"liquids_t: {unknown('tank', name, list(others))}")
        for name in self.ballast_t.keys() & others.keys():
            raise ValueError(f"ballast_t: {name!r} holds {others[name]}; give it under [contents]")
        for key, names in (
            ("ballast_t", self.ballast_t),
            ("ballasting.locked_tanks", self.ballasting.locked_tanks),
            ("ballasting.min_fill", self.ballasting.min_fill),
            ("ballasting.max_fill", self.ballasting.max_fill),
        ):
            for name in names:
                if name not in tanks:
                    raise ValueError(f"{key}: {unknown('tank', name, tanks)}")
        for name, least in self.ballasting.min_fill.items():
            if least > min(self.ballasting.max_fill.get(name, 1.0), self.vessel.limits.max_fill):
                raise ValueError(f"ballasting.min_fill: {name!r} is above its greatest fill")

    def _check_faults(self) -> None:
        faulty = self.faults or any(each.action == "inject" for each in self.instructor)
        if self.expect and self.expect.times_a_reaction and not faulty:
            raise ValueError("expect: a reaction time needs a fault to react to")
        tables: dict[str, tuple[Fault | Instruction, ...]]
        tables = {"faults": self.faults, "instructor": self.instructor}
        for key, rows in tables.items():
            for number, row in enumerate(rows, 1):
                try:
                    row.check(self.vessel, second_heel=self.plant.habits.second_heel)
                except (ValueError, InputError) as error:
                    raise ValueError(f"{key}[{number}]: {error}") from None

    def _check_poses(self) -> None:
        crane = self.vessel.crane
        inner_m, outer_m = crane.reach_m
        previous, loads = self.start, self.loads()
        for number, pose in enumerate(self.waypoints()):
            key = f"moves[{number}]" if number else "crane"
            if not inner_m <= pose.radius_m <= outer_m:
                raise ValueError(
                    f"{key}: radius_m {pose.radius_m:g} is off the load chart "
                    f"({inner_m:g} to {outer_m:g} m)"
                )
            for passed in crane.passing(previous, pose):
                self._check_chart(passed, loads[number], key)
            previous = pose

    def _check_chart(self, pose: Pose, load: Load, key: str) -> None:
        crane = self.vessel.crane
        needed_t, loaded = load.dynamic_t(pose.hook_t), pose.hook_t > self.load.rigging_t
        for x_m, y_m, _ in load.corners_m() if loaded else [(0.0, 0.0, 0.0)]:
            slew_deg, radius_m, _ = crane.shifted(pose, x_m, y_m)
            if not crane.reach_m[0] - 1e-9 <= radius_m <= crane.reach_m[1] + 1e-9:
                raise ValueError(
                    f"{key}: the load's envelope takes the hook to {radius_m:.2f} m, "
                    "which is off the load chart"
                )
            if needed_t > (swl_t := crane.swl_t(slew_deg, radius_m)) + 1e-9:
                whole = f", {needed_t:g} t with rigging and factors," * (
                    needed_t != pose.hook_t - load.rigging_t
                )
                sector = f" and a slew of {slew_deg:g}°" * bool(crane.deratings)
                raise ValueError(
                    f"{key}: hook_t {pose.hook_t - load.rigging_t:g}{whole} is beyond the load "
                    f"chart, which allows {swl_t:g} t at {radius_m:g} m{sector}"
                )
