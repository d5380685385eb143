"""The guard's watch on the tanks. test_mutations.py reruns these, so they take no fixtures."""

from ballast_controller.control._guard import _guard, _tanks
from control.toy import LOWER_ONLY, Toy, lift, line

BARGE, DUMP = lift(), lift("dump-tanks")
# A tank holds 264.4 t, and may be filled to 259.1 t.
NEARLY_FULL = lift(ballast_t={"1P": 225, "1S": 225, "3S": 252, "3P": 252, "4P": 90, "4S": 90})
# Along one side, so that only the gauges can tell.
AFT = {"P1": line("2S", "3S")}


def toy(which=BARGE):
    def guard(constants):
        made = _guard.Guard(constants)
        made._tanks, made._hull.read = _tanks.TankGuard(constants), lambda *_: None
        return made

    return Toy(guard, which).run(10)


def test_sound_transfers_go_on():
    ship = toy().run(150, AFT).run(60, {"P1": line("3S", "sea")})
    assert (ship.found, list(ship.line_ups)) == ([], ["P1"])


def test_filling_stops_short_of_the_limit_by_the_gauge_s_error_and_lag():
    ship = toy(NEARLY_FULL)
    ship.flow_m3_h = 700.0
    ship.run(150, {"P1": line("sea", "1S")})
    # 3% of the tank is 7.9 t, and 30 s of 1.3 times the flow is 7.8 t.
    assert 242 < ship.held_t("1S") < 251.2
    assert (ship.found, ship.guard.full) == ([], {"1S"})


def test_a_nearly_full_tank_that_rises_unordered_stops_everything():
    ship = toy(NEARLY_FULL)
    ship.leads = {"4S": "3S"}
    ship.run(90, {"P1": line("4P", "4S")})
    assert (ship.found, ship.line_ups, ship.speeds) == ([("fill_limit", "3S")], {}, LOWER_ONLY)
    assert ship.held_t("3S") < 259.1


def test_a_gauge_that_moves_with_another_tank_s_pump_is_named():
    ship = toy()
    ship.leads = {"3S": "4S"}
    assert ship.run(170, AFT).found == [("wrong_tank", "4S")]
    assert ship.held_t("4S") < 100
    ship.guard.acknowledge()
    assert (ship.run(20, AFT).found, list(ship.line_ups)) == ([], ["P1"])


def test_a_pump_whose_gauges_move_against_it_is_named():
    ship = toy()
    ship.backwards, ship.flow_m3_h = True, 700.0
    ship.run(30, {"P2": line("1P", "sea")} | {"P1": line("2S", "3S", running=False)})
    ship.line_ups = {}
    assert ship.run(170, AFT).found == [("wrong_way", "P1")]


def test_a_leak_is_not_the_pumps_doing():
    ship = toy()
    for _ in range(150):
        ship.add("4S", 0.1)
        ship.run(1, AFT)
    assert ship.found == []


def test_with_no_pump_running_nothing_is_blamed():
    ship = toy(NEARLY_FULL)
    for _ in range(60):
        ship.add("3S", 0.1)
        ship.run(1)
    assert ship.found == []


def test_a_gauge_that_jumps_has_failed_and_is_not_water():
    ship = toy(NEARLY_FULL).run(30, {"P1": line("4P", "4S")})
    ship.add("3S", 10.0)
    assert ship.run(30, {"P1": line("4P", "4S")}).found == []


def test_a_roll_between_two_marks_is_allowed_for():
    ship, pump = toy(NEARLY_FULL), {"P1": line("4P", "4S")}
    ship.run(1, pump).spoil = {"trim_deg": 1.0}
    ship.run(1, pump).spoil = {}
    ship.add("3S", 4.0)
    assert ship.run(20, pump).found == []


def test_water_that_runs_by_gravity_is_taken_from_the_gauges():
    ship = toy(DUMP)
    before_t_m = ship.guard._tanks.moments_t_m.copy()
    ship.flow_m3_h = 1000.0
    ship.run(60, {"dump-1P": line("HIGH_1P", "sea")}).run(10)
    pumped_t_m, _, doubt_t_m = (ship.guard._tanks.moments_t_m - before_t_m)[:, 0]
    lever_m = DUMP[2].levers_m[DUMP[2].index["HIGH_1P"], 0]
    assert abs(pumped_t_m - lever_m * (ship.held_t("HIGH_1P") - 700)) < 1 < doubt_t_m
