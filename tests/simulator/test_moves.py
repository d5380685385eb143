"""The driver's moves and stops, loads on deck, the true loading, and a hull of another maker."""

import math

import numpy as np
import pytest

from ballast_core.vessel import Pose
from ballast_simulator import Plant
from by_hand import FREE, HALF, column, drive
from vessels import DENSITY, DISPLACEMENT, B, L, box_barge

DECK = {"support": "deck", "vcg_m": 12.0}
INBOARD = {"slew_deg": 90, "radius_m": 8}
DAMPED = {"motion": {"roll_damping": 0.9, "pitch_damping": 0.9}}


def with_weights(*loads, **changes):
    """The box barge at rest, with loads of (tonnes, y) listed as weights amidships."""
    weights = [weight.model_dump() for weight in box_barge().vessel.weights]
    place = {"x_min_m": 49.0, "x_max_m": 51.0, "vcg_m": 12.0}
    weights += [{"name": f"at {y}", "mass_t": t, "tcg_m": y, **place} for t, y in loads]
    return Plant(box_barge(vessel={"weights": weights}, **changes)).state()[4:7]


@pytest.mark.parametrize("luff_m_s", [99.0, 0.02])
def test_a_move_of_two_axes_keeps_to_its_line_when_one_is_held_back(luff_m_s):
    plant = Plant(box_barge(moves=[{"slew_deg": 60, "radius_m": 23}]))
    states, _ = drive(plant, 170, FREE | {"luff_out_m_s": luff_m_s})
    lead = column(states, "slew_deg") / 60 - (column(states, "radius_m") - 20) / 3
    assert np.abs(lead).max() < 0.07 and states[-1][1:3] == (60, 23)
    result = plant.result()
    assert result.lift_time_s == pytest.approx(max(64, 3 / luff_m_s), abs=3)
    assert len(result.steps) == len(plant.scenario.steps())


@pytest.mark.parametrize("how", ["lever", "wire", "track"])
def test_loads_shifted_on_deck_float_as_the_same_ship_with_them_listed_as_weights(how):
    moves = [{"hook_t": 20, **DECK}, {"radius_m": 6}, {"hook_t": 0, **DECK}]
    moves += [{"radius_m": 12}, {"hook_t": 10}, {"radius_m": 9.5}, {"hook_t": 0, **DECK}]
    habits = {"wire_stretch_m": 0.2} if how == "wire" else {}
    scenario = box_barge(crane=INBOARD, moves=moves, vessel=DAMPED, plant={"habits": habits})
    times_s = (0, 20, 50, 70, 140, 155, 190, 205)
    track = list(zip(times_s, scenario.waypoints(), strict=True)) if how == "track" else None
    plant = Plant(scenario, track=track)
    assert plant.state()[4:7] == pytest.approx(with_weights((20, 8)), abs=1e-6)
    states, _ = drive(plant, 260, FREE)
    assert states[-1][4:7] == pytest.approx(with_weights((20, 6), (10, 9.5)), abs=1e-4)
    assert np.ptp(column(states[:300], "draught_m")) < 1e-6 and plant.result().completed


@pytest.mark.parametrize("track", [None, [(0, Pose(90, 8, 0)), (15, Pose(90, 8, 20))]])
def test_the_driver_waits_for_pre_ballasting_and_for_the_return_to_upright(track):
    narrow = {"heel_tolerance_deg": 0.05}
    moves = [{"target": {"heel_deg": -0.1, **narrow}}, {"hook_t": 20}, {"target": narrow}]
    plant = Plant(box_barge(crane=INBOARD, moves=moves, ballast_t=HALF, vessel=DAMPED), track=track)
    assert drive(plant, 30, FREE)[0][-1].hook_t == 0
    drive(plant, 25, FREE, P1=("MP", "MS"))
    state = drive(plant, 60, FREE)[0][-1]
    assert state.hook_t == 20 and state.heel_deg > 0.1 and not plant.result().completed
    drive(plant, 32, FREE, P1=("MP", "MS"))
    drive(plant, 40, FREE)
    assert plant.finished and plant.result().passed, plant.result().failures
    assert plant.steps_done[0] == plant.steps_done[1] == len(plant.scenario.steps())


@pytest.mark.parametrize(("tolerance_deg", "passes"), [(0.1, False), (0.5, True)])
def test_a_move_is_judged_by_its_own_tolerance(tolerance_deg, passes):
    moves = [{"hook_t": 20, "target": {"heel_tolerance_deg": tolerance_deg}}]
    plant = Plant(box_barge(crane=INBOARD, moves=moves))
    drive(plant, 40, FREE)
    assert plant.result().in_tolerance == passes


def test_stability_is_judged_on_the_true_loading():
    gm_m = 2 + B**2 / 48 - 6
    for error_m, stable in ((0.0, True), (gm_m - 0.1, False)):
        result = Plant(box_barge(plant={"kg_m": error_m}, criteria=[])).result()
        (check,) = (each for each in result.checks if each.name == "GMt")
        assert (check.value, result.stable) == (pytest.approx(gm_m - error_m), stable)


def test_a_load_lost_from_the_wire_stays_lost():
    lost = {"kind": "hook_load_lost", "at_s": 12, "value": 30}
    habits = {"wire_stretch_m": 0.2, "swing_period_s": 12}
    scenario = box_barge(moves=[{"hook_t": 60}], faults=[lost], plant={"habits": habits})
    plant = Plant(scenario)
    hook_t = column(drive(plant, 45, FREE)[0], "hook_t")
    assert hook_t[59] > 15 and not hook_t[60:].any() and plant.result().ending == "load_lost"


@pytest.mark.parametrize(("permit", "waits_s"), [(FREE, 10), (dict.fromkeys(FREE, 0.0), 60)])
def test_at_a_stop_the_driver_waits_for_a_permit_but_not_for_ever(permit, waits_s):
    plant = Plant(box_barge(moves=[{"target": {"heel_tolerance_deg": 0.2}}]))
    drive(plant, 62, permit)
    assert plant.result().lift_time_s == pytest.approx(waits_s, abs=0.5)


class StiffHull:
    """A box that follows its loading with a lag of 1 s, and has twice the GM of ours."""

    def start(self, loading):
        self.heel_deg = 0.0
        return self.advance(loading, math.inf)

    def advance(self, loading, tick_s):
        rest_deg = math.degrees(loading.heel_t_m / loading.mass_t / (2 * (2 + B**2 / 48 - 6)))
        self.heel_deg += (rest_deg - self.heel_deg) * -math.expm1(-tick_s)
        return self.heel_deg, 0.0, loading.mass_t / (L * B * DENSITY)


@pytest.mark.parametrize("habits", [{}, {"wire_stretch_m": 0.3}])
def test_another_hull_can_stand_in_for_ours(habits):
    scenario = box_barge(crane=INBOARD, moves=[{"hook_t": 50}], plant={"habits": habits})
    plant = Plant(scenario, _hull=StiffHull())
    state, mass_t = drive(plant, 60, FREE)[0][-1], DISPLACEMENT + 50
    assert state.heel_deg == pytest.approx(math.degrees(400 / mass_t / (26 / 3)))
    assert state.draught_m == pytest.approx(mass_t / 2050) and plant.result().completed
