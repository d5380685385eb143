"""A loaded vessel afloat, for one condition or a whole population."""

import copy
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from operator import add
from typing import Self

import numpy as np

from ballast_core._hull import CALM, Disturbance, Floating, Hydrostatics, Tanks
from ballast_core._model import (
    Boom,
    DeckLoad,
    Floats,
    Load,
    PlantErrors,
    Pose,
    Scenario,
    Vessel,
    Weight,
    WeightCase,
)
from ballast_core._stability._bounds import Bounds
from ballast_core._stability._coverage import Coverage
from ballast_core._stability._cross_curves import heeled_hull
from ballast_core._stability._girder import Girder, peaks_m
from ballast_core._stability._lifting import WIND, Lifting, unit_of
from ballast_core._stability._limit import Check, Limit
from ballast_core._stability._stances import Stances, bare, dry
from ballast_core._stability._strength import BENDING, MIDSHIP, SHEAR, Strength


class _Analyses:
    """What takes long to prepare: made on first use, and shared by all moves of a lift."""

    def __init__(self, scenario: Scenario, vessel: Vessel, tanks: Tanks) -> None:
        self._scenario, self._places = scenario, scenario.stowage().places
        harbour = scenario.strength_limits == "harbour"
        self.vessel = vessel.in_harbour() if harbour else vessel
        self._hull = self.vessel, tanks, scenario.water_density_t_m3
        self.bounds = Bounds(scenario)

    @cached_property
    def strength(self) -> Strength:
        return Strength(*self._hull, self._places)

    @cached_property
    def girder(self) -> Girder:
        """At stations close enough to draw."""
        vessel = self.vessel
        even_m = np.linspace(0, vessel.length_m, 201)
        return Girder(*self._hull, np.union1d(even_m, peaks_m(vessel, self._places)))

    @cached_property
    def lifting(self) -> Lifting:
        return Lifting(self._scenario)

    @cached_property
    def coverage(self) -> Coverage:
        return Coverage(self._scenario, self.bounds, self.lifting)

    @cached_property
    def unmade(self) -> dict[str, Check]:
        """Every check in its order, as it reads while its data are lacking."""
        scenario = self._scenario
        units = {"GMt": "m", "GMl": "m", "KG": "m", **self.bounds.units}
        units |= {MIDSHIP: "t·m", SHEAR: "t", BENDING: "t·m"}
        units |= {WIND: "°"} if scenario.max_wind_m_s else {}
        units |= {criterion.name: unit_of(criterion) for criterion in scenario.criteria}
        lacks = {"KG": "no limit is given"} | self.strength.unchecked | self.lifting.unchecked
        return {
            name: Check(name, unit, None, None, None, "not checked", lacks.get(name, ""))
            for name, unit in units.items()
        }


def _loaded(scenario: Scenario, errors: PlantErrors) -> tuple[Vessel, list[float]]:
    """The vessel with all that stays put among its weights, and the moments of that."""
    vessel, weights = scenario.vessel, list(scenario.vessel.weights)
    if errors.weight_t or errors.lcg_m or errors.tcg_m:
        scale = 1 + errors.weight_t / sum(weight.mass_t for weight in weights)
        weights = [
            weight.model_copy(
                update={
                    "mass_t": weight.mass_t * scale,
                    "lcg_m": weight.centre_x_m + errors.lcg_m,
                    "tcg_m": weight.tcg_m + errors.tcg_m,
                }
            )
            for weight in weights
        ]
    liquids, along_t_m = liquid_weights(scenario)
    weights += liquids
    table = np.array([(w.mass_t, 1.0, w.centre_x_m, w.tcg_m, w.vcg_m) for w in weights])
    moments = [*(table[:, 0] @ table[:, 1:]).tolist(), sum(w.fsm_t_m for w in weights), along_t_m]
    return vessel.model_copy(update={"weights": tuple(weights)}), moments


def liquid_weights(scenario: Scenario) -> tuple[list[Weight], float]:
    """The contents of the other tanks, and the sum of their longitudinal free-surface moments."""
    vessel, weights, along_t_m = scenario.vessel, [], 0.0
    for tank in vessel.other_tanks:
        one = Tanks([tank], scenario.water_density_t_m3, vessel.limits.full_above)
        contents_t = np.clip(scenario.liquids_t.get(tank.name, 0.0), one.residual_t, one.capacity_t)
        mass_t, x_t_m, y_t_m, z_t_m, across_t_m, surface_t_m = one.moments(contents_t).tolist()
        if mass_t:
            along_t_m += surface_t_m
            weights.append(
                Weight.model_construct(
                    name=tank.name,
                    mass_t=mass_t,
                    x_min_m=tank.x_min_m,
                    x_max_m=tank.x_max_m,
                    lcg_m=x_t_m / mass_t,
                    tcg_m=y_t_m / mass_t,
                    vcg_m=z_t_m / mass_t,
                    fsm_t_m=across_t_m,
                )
            )
    return weights, along_t_m


class Ship:
    """A scenario's vessel afloat in the scenario's water, with its deck as at the lift's start.

    `during` gives the same ship later in the lift. With `errors` it is the ship as the plant
    truly has it, and poses must then carry the true hook load. `published_kg` corrects KG by the
    larger free surface, as the paper does, and not by the transverse one.

    `contents_t` has the vessel's tanks on its last axis; any axes before it are the population.
    """

    def __init__(
        self, scenario: Scenario, *, errors: PlantErrors | None = None, published_kg: bool = False
    ) -> None:
        self._errors = errors = errors or PlantErrors()
        self.vessel = vessel = scenario.vessel
        rules, sea_t_m3 = scenario.ballasting, scenario.water_density_t_m3
        self.density_t_m3 = scenario.ballast_t_m3
        """Of the ballast."""
        # Water that is taken in may differ. Denser, it has more free surface; lighter, more volume.
        taken_in = sea_t_m3 / self.density_t_m3 if rules.sea_exchange else 1.0
        self.tanks = tanks = Tanks(
            vessel.tanks, self.density_t_m3, vessel.limits.full_above, max(taken_in, 1.0)
        )
        names = tanks.names
        stated_t = [scenario.ballast_t.get(name, 0.0) for name in names]
        self.start_t: Floats = np.clip(stated_t, tanks.residual_t, tanks.capacity_t)
        least = [rules.min_fill.get(name, 0.0) for name in names]
        most = [min(rules.max_fill.get(name, 1.0), vessel.limits.max_fill) for name in names]
        self.least_t: Floats = np.maximum(tanks.capacity_t * least, tanks.residual_t)
        if vessel.pipework:  # its pumps lose suction before a tank is empty
            suction_t = tanks.contents_t(tanks.bottom_m + vessel.pipework.suction_m)
            self.least_t = np.maximum(self.least_t, suction_t)
        self.most_t: Floats = np.maximum(tanks.capacity_t * most * min(taken_in, 1.0), self.least_t)
        true, self._fixed = _loaded(scenario, errors)
        self._analyses = _Analyses(scenario, true, tanks)
        self._bounds, self._boom = self._analyses.bounds, Boom(vessel.crane)
        self._stowage, self._rigging_t = scenario.stowage(), scenario.load.rigging_t
        self._scenario, self._loads = scenario, scenario.loads()
        self._own_loads = any(move.load for move in scenario.moves)
        self._heaviest_of: dict[Load, float] = {}
        for load, pose in zip(self._loads, scenario.waypoints(), strict=True):
            self._heaviest_of[load] = max(self._heaviest_of.get(load, 0.0), pose.hook_t)
        # Tables at several trims know KMT there. A table for an even keel needs the mesh.
        self._heeled = heeled_hull(vessel) if len(vessel.hydrostatics_by_trim()) == 1 else None
        self._during: dict[int, Self] = {}
        self._stow(0, {})
        self._hydrostatics = Hydrostatics(vessel, sea_t_m3, published_kg=published_kg)
        self.draught_range_m = self._hydrostatics.draught_range_m
        self.displacement_range_t = self._hydrostatics.mass_range_t

    def during(self, move: int, weighed_t: Mapping[int, float] | None = None) -> Self:
        """The same ship in the move of that number, counted from 1; 0 is the start.

        In a move on deck, the deck bears what the hook does not, so the ship's mass is the same
        at any hook load. `weighed_t` gives the measured hook load at the end of earlier moves, by
        their numbers, in place of the declared one. A lift with no deck loads, and no load with
        keys of its own, has one ship.
        """
        if not (self._stowage.places or self._own_loads):
            return self
        if not weighed_t and move in self._during:
            return self._during[move]
        ship = copy.copy(self)
        ship._stow(move, weighed_t or {})
        return ship if weighed_t else self._during.setdefault(move, ship)

    def with_kg_raised(self, rise_m: float) -> Self:
        """The same ship in the same move, with her KG that far above her file's."""
        ship = copy.copy(self)
        ship._errors, ship._during = self._errors.model_copy(update={"kg_m": rise_m}), {}
        return ship

    def _stow(self, move: int, weighed_t: Mapping[int, float]) -> None:
        factor = self._errors.hook_factor
        self._load = self._loads[min(move, len(self._loads) - 1)]
        self._heaviest_t = self._heaviest_of[self._load]
        borne_t, hook_t = self._stowage.before(move, {k: t / factor for k, t in weighed_t.items()})
        self._hook_before_t, self._in_hand = hook_t * factor, self._stowage.place_of.get(move)
        self._deck = [
            place._replace(mass_t=mass_t * factor)
            for place, mass_t in zip(self._stowage.places, borne_t, strict=True)
        ]

    def deck_loads(self, pose: Pose) -> list[DeckLoad]:
        """What the deck bears at each place that the lift uses, in a fixed order."""
        loads = self._deck.copy()
        if self._in_hand is not None:
            load = loads[self._in_hand]
            lifted_t = pose.hook_t - self._hook_before_t
            loads[self._in_hand] = load._replace(mass_t=load.mass_t - lifted_t)
        return loads

    def dry_moments(self, pose: Pose) -> Floats:
        """The moments (see `equilibrium`) of all but the ballast: weights, crane and loads."""
        return np.array(self.dry_sums(pose))

    def dry_sums(self, pose: Pose, deck_at: Pose | None = None) -> list[float]:
        """`dry_moments` in plain floats. The deck may be as it is at another pose."""
        mass_t, x_t_m, y_t_m, z_t_m, across_t_m, along_t_m = self._fixed
        parts = self._boom.masses(pose)
        if self._deck:
            parts += [load[1:5] for load in self.deck_loads(deck_at or pose)]
        for t, x, y, z in parts:
            mass_t += t
            x_t_m += t * x
            y_t_m += t * y
            z_t_m += t * z
        return [mass_t, x_t_m, y_t_m, z_t_m, across_t_m, along_t_m]

    def sums(self, contents_t: Floats, pose: Pose) -> list[float]:
        """The moments of one whole loading, in plain floats."""
        return list(map(add, self.dry_sums(pose), self.tanks.moments(contents_t).tolist()))

    def equilibrium(self, moments: Floats, disturbance: Disturbance = CALM) -> Floating:
        """Float a loading, given on the last axis of `moments` as six sums that simply add.

        They are the mass (t), its moments in x, y and z, and the transverse and longitudinal
        free-surface moments (t·m). A disturbance's weight changes the draught alone.
        """
        return self._hydrostatics.equilibrium(self._raised(moments), disturbance)

    def equilibrium_of(
        self, sums: Sequence[float], disturbance: Disturbance = CALM
    ) -> tuple[float, ...]:
        """`equilibrium` of one loading in plain floats, which is several times as quick."""
        if self._errors.kg_m:
            sums = [*sums[:3], sums[3] + self._errors.kg_m * sums[0], *sums[4:]]
        return self._hydrostatics.solve(sums, disturbance)

    def draughts_m(self, at: Floating) -> tuple[Floats, Floats, Floats]:
        """On the centreline: at the transom, amidships and at the bow."""
        return self._bounds.draughts_m(at)

    def _varied(self, case: WeightCase, corner: Sequence[int]) -> Self:
        """With every load at that weight, and its centre at that corner of its envelope.

        `corner` has a sign for x, y and z. Its poses must come from `_hanging`.
        """
        ship, load = copy.copy(self), self._load
        # The weight is now the true one, so no contingency is added to it.
        ship._load, ship._heaviest_t = load.model_copy(update={"contingency_factor": 1.0}), math.inf
        ship._hook_before_t = load.static_t(self._hook_before_t, case)
        owners = {index: self._loads[move] for move, index in self._stowage.place_of.items()}
        ship._deck = []
        for index, (name, mass_t, *centre_m, length_m) in enumerate(self._deck):
            own = load if index == self._in_hand else owners[index]
            x_m, y_m, z_m = map(add, centre_m, own.offset_m(corner))
            ship._deck.append(DeckLoad(name, mass_t * own.factor(case), x_m, y_m, z_m, length_m))
        return ship

    def _hanging(self, pose: Pose, case: WeightCase, corner: Sequence[int]) -> Pose:
        """A load whose centre is off takes the hook with it, since it hangs under the hook."""
        if pose.hook_t <= self._rigging_t:
            return pose
        weighed = Pose(pose.slew_deg, pose.radius_m, self._load.static_t(pose.hook_t, case))
        return self.vessel.crane.shifted(weighed, *self._load.offset_m(corner)[:2])

    def settle(self, moments: Floats, disturbance: Disturbance = CALM) -> Floating:
        """Another name for `equilibrium`."""
        return self.equilibrium(moments, disturbance)

    def _raised(self, moments: Floats) -> Floats:
        """With the error in the whole ship's KG."""
        if self._errors.kg_m:
            moments = moments.copy()
            moments[..., 3] += self._errors.kg_m * moments[..., 0]
        return moments

    def _moments(self, contents_t: Floats, pose: Pose) -> Floats:
        return self._raised(self.dry_moments(pose) + self.tanks.moments(contents_t))

    def floating(self, contents_t: Floats, pose: Pose, disturbance: Disturbance = CALM) -> Floating:
        """Float the ship with `contents_t` in all its tanks and the crane at `pose`."""
        return self._hydrostatics.equilibrium(self._moments(contents_t, pose), disturbance)

    def midship_bending_t_m(self, contents_t: Floats, pose: Pose) -> Floats | None:
        """Positive when hogging. None if the vessel has neither a hull mesh nor sections."""
        stances, moments = Stances([(self, pose)], single=True), self._moments(contents_t, pose)
        return self._analyses.strength.midship_t_m(contents_t, stances, moments)

    def limits(self, contents_t: Floats, pose: Pose, count: int | None = None) -> list[Limit]:
        """Every stability and strength limit for which there are data, in a fixed order.

        With a `count`, the list may end after that many: the later ones take longest.
        """
        stances = Stances([(self, pose)], single=True)
        return self._limits(contents_t, self.tanks.moments(contents_t), stances, count)

    def _limits(
        self, contents_t: Floats, ballast: Floats, stances: Stances, count: int | None = None
    ) -> list[Limit]:
        """`ballast` has the moments of `contents_t`, with the free surfaces that are to count."""
        moments = self._raised(stances.each(dry) + ballast)
        at = self._trimmed(self._hydrostatics.equilibrium(moments, CALM), moments)
        limits = self._bounds.limits(at, stances)
        if count is None or count > len(limits):
            limits += self._analyses.strength.limits(contents_t, stances, moments)
        if count is None or count > len(limits):
            limits += self._analyses.lifting.limits(
                moments, at, stances, lambda: self._raised(stances.each(bare) + ballast)
            )
        return limits

    def _trimmed(self, at: Floating, moments: Floats) -> Floating:
        """With the GM that the mesh loses by its trim. What it gains is not counted."""
        if self._heeled is None:
            return at
        volume_m3 = at.displacement_t / self._scenario.water_density_t_m3
        gain_m = self._heeled.kmt_gain_m(volume_m3, self._heeled.trim_deg(volume_m3, moments))
        if gain_m.min() >= 0:
            return at
        gmt_m, lever_m = (
            at.gmt_m + np.minimum(gain_m, 0),
            np.tan(np.radians(at.heel_deg)) * at.gmt_m,
        )
        return at._replace(gmt_m=gmt_m, heel_deg=np.degrees(np.arctan2(lever_m, gmt_m)))

    def _afloat(self, ballast: Floats, stances: Stances) -> Floating:
        return self.equilibrium(stances.each(dry) + ballast)

    def _verdicts(
        self, checks: Mapping[str, Check], ballast: Floats, stances: Stances
    ) -> tuple[Check, ...]:
        """Every check in its order. One that passed beyond a table's end was not checked."""
        gaps = self._analyses.coverage.gaps(
            self._afloat(ballast, stances), lambda: self.equilibrium(stances.each(bare) + ballast)
        )
        found = []
        for name, unmade in self._analyses.unmade.items():
            check = checks.get(name, unmade)
            if name in gaps and check.status == "passed":
                check = unmade._replace(note=gaps[name])
            found.append(check)
        return tuple(found)

    def _prepare(self) -> None:
        """Work out now what the lift's limits need of the hull, so that no tick has to."""
        scenario, trims_deg = self._scenario, []
        for pose, move, target, _ in [
            (scenario.start, 0, scenario.target, None),
            *scenario.stages(),
        ]:
            ship, ballast = self.during(move), self.tanks.moments(self.start_t)
            laden, light = (
                ship.equilibrium(ballast + sums(ship, pose)).trim_deg for sums in (dry, bare)
            )
            for way in (-1, 1):
                edge_deg = target.trim_deg + way * target.trim_tolerance_deg
                trims_deg += [edge_deg, edge_deg + light - laden]
        self._analyses.lifting.prepare(np.array(trims_deg))
        self.limits(self.start_t, scenario.start)
