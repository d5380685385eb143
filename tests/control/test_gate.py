"""The gate, one check at a time. test_mutations.py reruns these, so they take no fixtures."""

import dataclasses
import math

from ballast_controller.control._observe._attitude import LinearModel
from ballast_controller.control._protect import ValveRule, _gate
from ballast_controller.control._state import STANDSTILL, StateEstimate
from ballast_core._pipework import PipeNetwork
from ballast_core.vessel import Disturbance, Pose, Scenario, Ship
from ballast_core.wire import LineUp, PumpsTelemetry
from piping import pipe
from support import scenario_with

_DATA = scenario_with().model_dump()
_DATA["vessel"]["pumps"][3].update(tanks=("TK_6P", "TK_6C"), sea=False)
SCENARIO = Scenario.model_validate(_DATA)
SHIP = Ship(SCENARIO)
POSE = Pose(45.0, 35.0, 800.0)
PICTURE = StateEstimate(
    pose=POSE,
    directions=(1, 0, 0),
    contents_t=SHIP.start_t,
    errors=(0.0, 0.0, 0.0),
    spreads=(0.0, 0.0, 0.0),
    disturbance=Disturbance(),
    effects=LinearModel(SHIP, SHIP.start_t, POSE, SCENARIO.target.tolerances, (0, 0, 0)).effects,
    tanks_out=frozenset(),
    pumps_out=frozenset(),
)
SPEEDS = ((0.3, 0.2), (0.02, 0.01), (2.0, 1.0))
TO_STARBOARD = LineUp(source="TK_6P", destination="TK_6S")
TO_PORT = LineUp(source="TK_6S", destination="TK_6P")
PIPES = [pipe("sea", "TK_6S", valve="flood", gravity=True), pipe("TK_6P", "TK_6S", valve="cross")]
# 1000 m³/h for half the 5 s ramp and one blind second.
RUN_ON_T = 1025 / 3600 * 3.5
MOST_6S_T = 18 * 12.5 * 10.75 * 0.98 * 1.025 * 0.98


def as_at_start(tank):
    return (SHIP.start_t[tank],) * 2


def through(line_ups, speeds=SPEEDS, *, active=True, crane_stopped=False, ranges=None, **estimate):
    landing = estimate.pop("landing", False)

    def range_t(tank):
        return (ranges or {}).get(SHIP.tanks.names[tank], as_at_start(tank))

    picture = dataclasses.replace(PICTURE, **estimate)
    facts = _gate.Facts(active, crane_stopped, picture, landing, None, ())
    return _gate.Gate(SHIP, range_t, None).passed(facts, line_ups, speeds)


def running(line_ups, **facts):
    return [name for name, each in through(line_ups, **facts)[0].items() if each.running]


def test_sound_commands_pass_unchanged():
    line_ups = {
        "P1": TO_STARBOARD,
        "P2": LineUp(source="sea", destination="TK_1C"),
        "P3": LineUp(source="TK_9P", destination="sea"),
        "P4": LineUp(source="TK_6P", destination="TK_6C", running=False),
    }
    assert through(line_ups) == (line_ups, SPEEDS)


def test_nothing_passes_unless_active():
    assert through({"P1": TO_STARBOARD}, active=False) == ({}, STANDSTILL)


def test_nothing_passes_without_a_picture():
    gate = _gate.Gate(SHIP, as_at_start, None)
    assert gate.passed(None, {"P1": TO_STARBOARD}, SPEEDS) == ({}, STANDSTILL)


def test_a_stopped_crane_leaves_the_pumps_working():
    assert through({"P1": TO_STARBOARD}, crane_stopped=True) == ({"P1": TO_STARBOARD}, STANDSTILL)


def test_an_unknown_pump_or_one_out_of_service_is_refused():
    line_ups = dict.fromkeys(("P1", "P2", "P9"), TO_STARBOARD)
    assert list(through(line_ups, pumps_out=frozenset({"P1"}))[0]) == ["P2"]


def test_a_line_up_from_a_tank_to_itself_is_refused():
    assert through({"P1": LineUp(source="TK_6P", destination="TK_6P")})[0] == {}


def test_an_unknown_tank_is_refused_at_either_end():
    assert through({"P1": LineUp(source="nowhere", destination="TK_6P")})[0] == {}
    assert through({"P1": LineUp(source="TK_6P", destination="nowhere")})[0] == {}


def test_a_locked_tank_or_sea_is_refused_at_either_end():
    for locked in ("TK_6P", "TK_6S"):
        assert through({"P1": TO_STARBOARD}, tanks_out=frozenset({locked}))[0] == {}
    overboard = {"P1": LineUp(source="TK_6P", destination="sea")}
    assert through(overboard, tanks_out=frozenset({"sea"}))[0] == {}


def test_a_pump_is_refused_what_it_does_not_reach():
    assert through({"P4": TO_STARBOARD})[0] == {}
    assert through({"P4": LineUp(source="sea", destination="TK_6P")})[0] == {}


def test_pumps_stop_before_their_run_on_could_overfill():
    line_ups = dict.fromkeys(("P1", "P2", "P3"), TO_STARBOARD)
    for room_t, allowed in ((0.9, []), (1.1, ["P1"]), (2.1, ["P1", "P2"])):
        ranges = {"TK_6S": (0.0, MOST_6S_T - room_t * RUN_ON_T)}
        assert running(line_ups, ranges=ranges) == allowed


def test_pumps_stop_before_their_run_on_could_run_dry():
    line_ups = dict.fromkeys(("P1", "P2", "P3"), TO_STARBOARD)
    for left_t, allowed in ((0.9, []), (1.1, ["P1"]), (2.1, ["P1", "P2"])):
        assert running(line_ups, ranges={"TK_6P": (left_t * RUN_ON_T, 900.0)}) == allowed


def test_a_stopped_pump_has_no_run_on_to_count_against_the_others():
    line_ups = {"P1": TO_STARBOARD.model_copy(update={"running": False}), "P2": TO_STARBOARD}
    assert running(line_ups, ranges={"TK_6P": (1.1 * RUN_ON_T, 900.0)}) == ["P2"]


def test_out_of_tolerance_only_what_rights_the_ship_passes():
    line_ups = {"P1": TO_STARBOARD, "P2": TO_PORT}
    # At 45° slewing on, luffing out and hoisting each heel the ship to port.
    assert running(line_ups, errors=(1.2, 0.3, 0.0)) == ["P1"]
    assert through({}, errors=(1.2, 0.3, 0.0))[1] == ((0.0, 0.2), (0.0, 0.01), (0.0, 1.0))
    assert running(line_ups, errors=(-1.2, 0.3, 0.0)) == ["P2"]
    assert through({}, errors=(-1.2, 0.3, 0.0))[1] == ((0.3, 0.0), (0.02, 0.0), (2.0, 0.0))


def test_the_worst_error_decides():
    aft = {"P1": LineUp(source="sea", destination="TK_9S")}
    assert running(aft, errors=(1.1, -1.5, 0.0)) == []
    assert running(aft, errors=(1.5, -1.1, 0.0)) == ["P1"]


def test_heel_and_trim_come_before_any_draught():
    fill, empty = (
        LineUp(source="sea", destination="TK_6S"),
        LineUp(source="TK_6S", destination="sea"),
    )
    line_ups = {"P1": fill, "P2": empty}
    assert running(line_ups, errors=(1.1, 0.0, 3.0)) == ["P1"]
    assert running(line_ups, errors=(0.9, 0.0, 3.0)) == ["P2"]


def test_a_stopped_crane_may_be_left_to_lower_its_load():
    assert through({}, crane_stopped=True, landing=True)[1] == ((0, 0), (0, 0), (0, 1.0))


def test_inside_tolerance_either_way_passes():
    line_ups = {"P1": TO_STARBOARD, "P2": TO_PORT}
    for errors in ((0.95, 0.0, 0.0), (0.0, 0.0, 0.95)):
        assert through(line_ups, errors=errors) == (line_ups, SPEEDS)


def test_a_speed_is_never_negative_nan_or_above_the_cranes_own():
    speeds = ((9.0, -0.1), (math.nan, math.inf), (0.0, 5.0))
    assert through({}, speeds)[1] == ((0.6, 0.0), (0.0, 0.05), (0.0, 5.0))


def test_on_a_network_the_valves_are_judged_and_a_gravity_line_passes_as_a_pump():
    piped = scenario_with(vessel={"pumps": [], "pipework": {"pipes": PIPES}})
    ship, network = Ship(piped), PipeNetwork.of(piped.vessel)
    feedback = PumpsTelemetry(run="plant", seq=0, time_s=0.0, pumps={}, valves={})

    def passes(*valves, feedback=feedback):
        gate = _gate.Gate(ship, as_at_start, ValveRule(network, sea_exchange=True))
        facts = _gate.Facts(True, False, PICTURE, False, feedback, ["TK_6S"])
        flood = {"flood": LineUp(source="sea", destination="TK_6S", valves=valves)}
        return gate.passed(facts, flood, SPEEDS)[0] == flood

    assert passes("flood") and not passes("flood", "cross")
    assert not passes("flood", feedback=None)


def test_the_valve_rule_is_told_which_tanks_have_water_and_room():
    gate = _gate.Gate(SHIP, lambda tank: (0.0, 0.0), None)
    assert (gate._may_move("TK_6S", True), gate._may_move("TK_6S", False)) == (True, False)


def test_nothing_passes_on_an_estimate_that_is_not_finite():
    assert through({"P1": TO_STARBOARD}, errors=(math.nan, 0.0, 0.0)) == ({}, STANDSTILL)
