"""The guard's watch on the hull. test_mutations.py reruns these, so they take no fixtures."""

import math

from ballast_controller.control._guard import _guard, _hull
from control.toy import FULL, STAND, Toy, lift, line

# She is about 480 t·m stiff for each degree of her tolerance of 1°. One pump gives 1 t·m a second.
HANGING = lift(crane={"hook_t": 40}, moves=[{"slew_deg": 90}])
ON_DECK = lift("deck-to-deck", crane={"slew_deg": 150})
TO_PORT, TO_STARBOARD = ({"P1": line(*ends)} for ends in (("2S", "2P"), ("2P", "2S")))
SLEW = (0.5, 0, 0)


def guard(constants):
    made = _guard.Guard(constants)
    made._hull, made._tanks._compare = _hull.HullGuard(constants), lambda *_: None
    return made


def toy(which=HANGING, **changes):
    ship = Toy(guard, which)
    vars(ship).update(changes)
    return ship.run(5, speeds=STAND).run(25)


def test_a_hull_that_is_held_stops_the_crane_and_leaves_it_the_way_back():
    ship = toy(answers=1 / 9).run(70, rates=SLEW)
    assert ship.found == [("no_answer", "heel")] and ship.free_deg[0] < 0.9
    assert ship.speeds[0] == (0.0, 1.0)
    assert (list(ship.run(1, TO_PORT).line_ups), list(ship.run(1, TO_STARBOARD).line_ups)) == (
        [],
        ["P1"],
    )
    ship.guard.acknowledge()
    assert (ship.run(5).found, ship.speeds) == ([], FULL)


def test_a_hull_that_does_not_answer_the_pumps_stops_them():
    ship = toy(answers=1 / 9).run(300, TO_PORT)
    assert ship.found == [("no_answer", "heel")] and ship.free_deg[0] < 0.8


def test_a_hull_that_goes_the_other_way_than_the_crane_is_a_mismatch():
    assert toy(answers=-1).run(70, rates=SLEW).found == [("model_mismatch", "heel")]


def test_a_hull_that_is_a_third_stiffer_than_her_file_is_free_though_gusts_hide_the_proof():
    ship = toy(answers=0.7)
    for second in range(150):
        ship.wind_t_m = 150 * math.sin(second / 12) * (second < 75)
        ship.run(1, rates=(2 * (85 < second < 130), 0, 0))
    assert ship.found == []


def test_neither_waves_nor_a_breeze_hide_a_hull_that_is_held():
    ship = toy(answers=1 / 9)
    for second in range(200):
        ship.spoil = {"heel_deg": lambda deg, second=second: deg + math.sin(second * 1.1)}
        ship.run(1, rates=(0.3 * (second > 100), 0, 0))
    assert ship.found == [("no_answer", "heel")]
    ship = toy(answers=1 / 9).run(95)
    for second in range(300):
        ship.spoil = {"heel_deg": lambda deg, breeze=second > 170: deg + 0.03 * breeze}
        ship.run(1, TO_PORT)
    assert ship.found == [("no_answer", "heel")]


def test_it_finds_nothing_on_a_ship_that_it_has_never_let_move():
    ship = Toy(guard, HANGING).run(30, speeds=STAND)
    ship.answers, ship.pose[0] = 0.0, 60.0
    assert ship.run(30, speeds=STAND).found == []


def test_it_learns_the_gusts_before_anything_moves():
    ship = Toy(guard, HANGING)
    for second in range(200):
        ship.wind_t_m = 70 * math.sin(second / 12)
        ship.run(1, TO_PORT if second > 90 else {}, speeds=STAND)
    assert ship.found == [] and ship.guard._hull._count == 200


def test_a_dead_pump_with_no_meter_is_not_a_hull_that_is_held():
    assert toy(flow_m3_h=0.0, metered=False).run(300, TO_PORT).found == []


def test_a_wind_that_rose_earlier_is_forgotten_once_she_answers_the_pumps():
    ship = toy().run(100, wind_t_m_s=3.0).run(95)
    assert ship.run(290, TO_STARBOARD).found == []


def test_a_load_from_her_own_deck_does_not_heel_her():
    ship = toy(ON_DECK, spoil={"heel_deg": 0.0, "trim_deg": 0.0})
    assert ship.run(50, rates=(0, 0, 1)).run(20).found == []


def test_pumps_that_turn_her_the_wrong_way_are_stopped_and_named():
    ship = toy(backwards=True).run(70, TO_PORT)
    assert (ship.found, ship.line_ups) == ([("wrong_way", "P1")], {})
    assert abs(ship.free_deg[0] - toy().free_deg[0]) < 0.13


def test_a_gust_that_is_no_greater_than_the_earlier_ones_is_not_the_pumps():
    ship = toy()
    for second in range(200):
        ship.wind_t_m = 70 * math.sin(second / 12)
        ship.run(1, TO_PORT if second > 90 else {})
    assert ship.found == []


def test_a_squall_as_the_pumps_start_is_not_their_doing():
    assert toy().run(70).run(25, TO_PORT, wind_t_m_s=-8.0).found == []


def test_what_the_wind_did_during_a_hold_is_not_the_pumps():
    ship = toy().run(70).run(50, speeds=STAND, wind_t_m_s=-2.5)
    assert ship.run(60, TO_PORT).found == []


def test_a_sensor_that_is_wrong_during_a_hold_leaves_no_trace():
    ship = toy().run(1, speeds=STAND)
    ship.spoil = {"heel_deg": 5.0}
    ship.run(30, speeds=STAND).spoil = {}
    assert ship.run(2).speeds == FULL


def test_out_of_tolerance_nothing_may_add_to_the_heel():
    ship = toy(wind_t_m=600.0)
    assert ship.free_deg[0] > 1 and ship.speeds[0] == (0.0, 1.0)
    assert not ship.run(1, TO_PORT).line_ups and ship.run(1, TO_STARBOARD).line_ups
    assert toy(wind_t_m=600.0, spoil={"second_heel_deg": 0.0}).speeds == FULL


def test_a_ship_that_is_more_tender_or_stiffer_than_her_file_is_not_said_to_go_the_wrong_way():
    for answers, load_t_s, pumps in ((1.8, -1, TO_STARBOARD), (0.75, -1, TO_PORT)):
        ship = toy(lift(crane={"slew_deg": 90}, moves=[{"hook_t": 40}]), answers=answers)
        ship.run(8, rates=(0, 0, 1)).run(200, TO_STARBOARD, rates=(0, 0, 0.05))
        assert ship.run(14, pumps, rates=(0, 0, load_t_s)).run(20, pumps).found == []


def test_a_breeze_during_a_pause_does_not_prove_that_she_is_free():
    ship = toy(answers=1 / 9).run(22, rates=SLEW).run(110).run(4, TO_PORT)
    ship.spoil = {"heel_deg": lambda deg: deg + 0.03}
    assert ship.run(8, TO_PORT).found == []
    assert ship.run(22, rates=SLEW).run(15).found == [("no_answer", "heel")]
