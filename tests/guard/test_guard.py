"""What the guard lets through. test_mutations.py reruns these, so they take no fixtures."""

import math

from ballast_controller.control._guard import _guard
from ballast_core.wire import PumpState
from control.toy import FULL, LOWER_ONLY, STAND, T_S_PER_M3_H, Toy, lift, line
from guard.test_hull import HANGING, ON_DECK, SLEW, TO_PORT, TO_STARBOARD

BARGE, DUMP = lift(), lift("dump-tanks")
ABEAM = lift(crane={"slew_deg": 90}, moves=[{"hook_t": 5}])
NEARLY_FULL = lift(
    ballast_t={"1P": 250.5, "1S": 250.5, "4P": 200, "4S": 200}, target={"trim_tolerance_deg": 5}
)


def toy(which=BARGE, **changes):
    ship = Toy(_guard.Guard, which)
    vars(ship).update(changes)
    return ship.run(3)


def booked_t(ship, tank):
    return ship.guard._tanks._moved_t[0, ship.ship.tanks.index[tank]]


def test_sound_commands_pass_unchanged():
    line_ups = TO_PORT | {"P2": line("3P", "sea")}
    ship = toy().run(5, line_ups)
    assert (ship.line_ups, ship.speeds, ship.found) == (line_ups, FULL, [])


def test_until_every_stream_is_heard_no_tank_is_filled():
    for missing in range(4):
        ship = Toy(_guard.Guard, BARGE)
        for second in range(3):
            heard = [m for k, m in enumerate(ship.telemetry()) if k != missing]
            ship.guard.watch(second, [*heard, "anything else"])
        assert ship.guard.passed(TO_PORT, FULL)[0] == {}


def test_a_number_that_is_not_finite_stops_everything_but_lowering():
    for field, value, topic in (
        ("hook_t", math.inf, "crane"),
        ("heel_deg", math.nan, "attitude"),
        ("tanks_t", {"1P": math.nan}, "tanks"),
        ("valves", {"1P": math.nan}, "pumps"),
    ):
        ship = toy()
        ship.spoil = {field: value}
        ship.run(1, TO_PORT).spoil = {}
        assert ship.run(1, TO_PORT).found == [("not_finite", f"telemetry/{topic}")]
        assert (ship.line_ups, ship.speeds) == ({}, LOWER_ONLY)
        ship.guard.acknowledge()
        assert ship.run(1, TO_PORT).speeds == FULL


def test_a_command_that_is_not_finite_is_the_controller_s_fault():
    ship = toy().run(1, TO_PORT, speeds=((1.0, 1.0), (0.1, 0.1), (1.0, math.nan)))
    assert (ship.found, ship.line_ups, ship.speeds) == ([("controller_fault", None)], {}, STAND)


def test_with_no_valid_reading_of_the_crane_it_may_only_lower():
    for spoil in ({"hook_t": None}, {"radius_m": 1e300}):
        ship = toy()
        ship.spoil = spoil
        assert (ship.run(2).speeds, ship.found) == (LOWER_ONLY, [])


def test_an_overload_leaves_open_only_what_eases_the_hook():
    ship = toy(ABEAM)
    ship.pose[2] = 9.0
    assert ship.run(3, TO_STARBOARD).found == [("hook_overload", None)]
    assert (ship.line_ups, ship.speeds) == ({}, ((0.0, 0.0), (0.0, 0.1), (0.0, 1.0)))
    for eases in (TO_PORT, {"P1": line("sea", "3P")}):
        assert ship.run(1, eases).line_ups == eases


def test_pumps_share_the_room_of_a_tank_and_an_unknown_pump_has_none():
    # 250.5 t and 3% leave 0.7 t, and a pump runs on for 0.4 t.
    both = {"P1": line("4P", "1P"), "P2": line("4S", "1P"), "P9": line("4S", "2P")}
    ship = toy(NEARLY_FULL).run(1, both)
    assert (list(ship.line_ups), ship.guard.full) == (["P1"], {"1P", "2P"})
    assert ship.run(1, {"P1": line("1P", "4P")}).guard.full == {"2P"}


def test_a_tank_with_no_reading_is_not_filled():
    ship = toy(spoil={"tanks_t": lambda tanks_t: tanks_t | {"2P": None}})
    assert (ship.run(1, TO_PORT).line_ups, ship.guard.full) == ({}, set())


def test_a_pump_s_flow_is_its_meter_s_or_else_its_rating():
    for state, m3_h in (
        ({"flow_m3_h": 100.0}, 100),
        ({"flow_m3_h": 0.0}, 0),
        ({"flow_m3_h": 9000.0}, 250),
        ({}, 250),
        ({"speed": 0.5}, 125),
        ({"speed": 7.0}, 250),
        ({"running": False}, 0),
    ):
        ends = {"source": "sea", "destination": "2P", "running": True} | state
        ship = toy()
        ship.spoil = {"pumps": {"P1": PumpState(**ends), "P9": PumpState(**ends)}}
        assert math.isclose(booked_t(ship.run(10), "2P"), 10 * m3_h * T_S_PER_M3_H)


def test_only_a_gravity_line_is_booked_from_its_command():
    for drive, running, booked in (
        ("flood-1P", True, True),
        ("flood-1P", False, False),
        ("P1", True, False),
    ):
        ship = toy(DUMP, spoil={"pumps": {}})
        ship.run(3, {drive: line("sea", "LOW_1P", running=running)})
        assert bool(booked_t(ship, "LOW_1P")) == booked


def test_it_samples_once_a_second_and_leaves_a_spike_out():
    ship = toy()
    before = ship.guard._hull._count
    for tick in range(1, 51):
        ship.spoil = {"heel_deg": 50.0} if tick % 5 == 0 else {}
        ship.guard.watch(ship.time_s + tick / 5, ship.telemetry())
    assert (ship.guard._hull._count - before, ship.run(1).speeds) == (10, FULL)


def test_a_gap_in_the_telemetry_books_no_more_than_two_seconds():
    ship = toy().run(2, TO_PORT)
    ship.time_s += 100
    assert booked_t(ship.run(1, TO_PORT), "2P") < 3.1 * 250 * T_S_PER_M3_H


def test_what_each_part_finds_is_obeyed():
    ship = toy(HANGING, answers=1 / 9).run(27).run(70, rates=SLEW)
    assert (ship.found, ship.speeds[0]) == ([("no_answer", "heel")], (0.0, 1.0))
    assert not ship.run(1, TO_PORT).line_ups and ship.run(1, TO_STARBOARD).line_ups
    ship = toy(HANGING, answers=-1).run(27).run(70, rates=SLEW)
    assert ship.found == [("model_mismatch", "heel")]
    ship = toy(backwards=True).run(27).run(70, TO_PORT, speeds=STAND)
    assert ship.found == [("wrong_way", "P1")]
    ship = toy(leads={"3S": "4S"}).run(170, {"P1": line("2S", "3S")})
    assert (ship.found, ship.line_ups, ship.speeds) == ([("wrong_tank", "4S")], {}, LOWER_ONLY)


def test_a_load_from_her_own_deck_is_left_out_and_one_from_the_quay_is_not():
    on_the_quay = lift(crane={"slew_deg": 90}, moves=[{"hook_t": 50}])
    for which, found in ((ON_DECK, []), (on_the_quay, [("no_answer", "heel")])):
        ship = toy(which, spoil={"heel_deg": 0.0})
        assert ship.run(30).run(45, rates=(0, 0, 1)).run(20).found == found


def test_the_second_inclinometer_is_heard():
    assert toy(wind_t_m=600.0).speeds != FULL
    assert toy(wind_t_m=600.0, spoil={"second_heel_deg": 0.0}).speeds == FULL


def test_a_load_cell_that_drifts_while_the_load_is_carried_is_not_taken_for_a_held_hull():
    ship = toy(lift(crane={"slew_deg": 60, "hook_t": 15}, moves=[{"slew_deg": 90}])).run(30)
    for second in range(200):
        ship.spoil = {"hook_t": lambda t, second=second: t - second / 14}
        ship.run(1, rates=(0.1, 0, 0))
    assert ship.found == []
