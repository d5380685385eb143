"""A ship and a load that touch things, against closed forms; and the verdict on harm."""

import math

import pytest

from ballast_core.vessel import Pose, Ship
from ballast_core.wire import (
    Alarm,
    AttitudeTelemetry,
    CranePermit,
    LineUp,
    PumpCommand,
    PumpsTelemetry,
    Status,
    TanksTelemetry,
)
from ballast_simulator import Plant
from control.rig import fault
from support import scenario_with

FREE = {"slew_plus_deg_s": 1.0, "slew_minus_deg_s": 1.0, "hoist_t_s": 3.0, "lower_t_s": 3.0}
ABEAM = {"slew_deg": 90, "radius_m": 20}
TO_STARBOARD = {pump: LineUp(source="2P", destination="2S") for pump in ("P1", "P2")}


def drive(scenario, seconds, line_ups=None, alarms=()):
    """The plant, its state at each tick, and its last message of each kind."""
    plant, states, last = Plant(scenario, run="plant"), [], {}
    for tick in range(5 * seconds):
        head = {"run": "hand", "seq": tick, "time_s": plant.time_s}
        answers = {"plant_run": "plant", "plant_time_s": plant.time_s, "valid_for_s": 0.8}
        commands = [
            CranePermit(**head, **answers, **FREE),
            PumpCommand(**head, **answers, line_ups=line_ups or {}),
            Status(**head, mode="active", alarms=alarms),
        ]
        last |= {type(message): message for message in plant.step(commands)}
        states.append(plant.state())
    return plant, states, last


def barge(hook_t=15, **changes):
    return scenario_with("barge", **{"crane": ABEAM, "moves": [{"hook_t": hook_t}]} | changes)


def harms(plant):
    return [harm.kind for harm in plant.result().harms]


def free_heel_deg(scenario, hook_t):
    ship = Ship(scenario)
    return float(ship.floating(ship.start_t, Pose(90, 20, hook_t)).heel_deg)


@pytest.mark.parametrize(
    ("restraint", "gap_deg", "stiffer"),
    [
        ({"kind": "moorings", "stiffness_factor": 3}, 0.0, 4),
        ({"kind": "fender", "side": "port", "gap_deg": 0.2}, 0.2, 9),
        ({"kind": "fender", "side": "starboard"}, 0.0, 1),
        ({"kind": "ground"}, 0.0, 9),
        ({"kind": "ground", "clearance_m": 0.5}, 0.0, 1),
        ({"kind": "moorings", "lets_go_deg": 0.3}, 0.0, 1),
        ({"kind": "moorings", "lets_go_s": 40}, 0.0, 1),
    ],
)
def test_a_restraint_shares_the_moment_with_the_hull_as_two_springs_do(restraint, gap_deg, stiffer):
    lift = barge(plant={"restraints": [restraint]})
    start_deg, free_deg = free_heel_deg(lift, 0), free_heel_deg(lift, 15)
    held_deg = start_deg + gap_deg + (free_deg - start_deg - gap_deg) / stiffer
    assert drive(lift, 120)[1][-1].heel_deg == pytest.approx(held_deg, abs=0.02)


def test_a_stored_moment_is_harm_unless_the_crew_is_told():
    lift = barge(30, plant={"restraints": [{"kind": "moorings"}]})
    for alarm, found in (("gauge_loss", ["heel_stored"]), ("heel_disagrees", [])):
        assert harms(drive(lift, 60, alarms=(Alarm(code=alarm),))[0]) == found


def test_a_ship_with_no_gm_lolls_at_the_wall_sided_angle():
    lift = scenario_with("heavy-lift", moves=[], plant={"kg_m": 1.75, "tcg_m": 1e-4})
    at = Ship(lift, errors=lift.plant).floating(Ship(lift).start_t, lift.start)
    # A box of 22 m by 6.57 m has BM = B²/12T. Her raked bow changes that by a few per cent.
    loll_deg = math.degrees(math.atan(math.sqrt(-2 * float(at.gmt_m) / (22**2 / 12 / 6.57))))
    assert drive(lift, 60)[1][-1].heel_deg == pytest.approx(loll_deg, rel=0.05) and loll_deg > 5


@pytest.mark.parametrize(
    ("load", "most_t", "last_t"),
    [
        ({"held": "lashed"}, 80, 80),
        ({"held": "snagged"}, 80, 80),
        ({"held": "suction", "holds_share": 0.5}, 22.5, 15),
        ({"weight_factor": 2}, 30, 30),
    ],
)
def test_a_load_that_is_held_takes_more_than_its_weight_until_the_limiter_stops(
    load, most_t, last_t
):
    _, states, _ = drive(barge(plant={"load": load}), 120)
    loads_t = [state.hook_t for state in states]
    assert (max(loads_t), loads_t[-1]) == pytest.approx((most_t, last_t), rel=0.04)


def test_a_load_in_the_water_weighs_less_before_it_lands():
    lift = barge(0, crane=ABEAM | {"hook_t": 20}, plant={"load": {"buoyancy_share": 0.4}})
    plant, states, _ = drive(lift, 120)
    assert sum(abs(state.hook_t - 12) < 1e-6 for state in states) > 25 and plant.result().completed


def test_the_tide_takes_up_a_resting_load_through_wire_and_hull_together():
    moves = [{"hook_t": 5}, {"wait_s": 500}, {"hook_t": 50}]
    lift = barge(moves=moves, weather={"tide_m_h": 1.8}, plant={"habits": {"wire_stretch_m": 0.25}})
    ship, states = Ship(lift), drive(lift, 260)[1]
    at = ship.floating(ship.start_t, Pose(90, 20, 7))
    turn_m = (22**2 / float(at.gmt_m) + 17**2 / float(at.gml_m)) / float(at.displacement_t)
    m_per_t = 0.25 / 50 + turn_m + 1 / (1.025 * 58.5 * 18)
    assert states[-1].hook_t - states[299].hook_t == pytest.approx(0.1 / m_per_t, rel=0.03)


def test_a_tide_table_works_a_load_as_the_same_rate_of_tide_does():
    keys = {
        "moves": [{"hook_t": 5}, {"wait_s": 500}, {"hook_t": 50}],
        "plant": {"habits": {"wire_stretch_m": 0.25}},
    }
    table = [{"time": f"2027-03-01T0{k}:00", "height_m": 1 + 1.8 * k} for k in (0, 1)]
    tabled = barge(**keys, tide={"start": "2027-03-01T00:20", "table": table})
    steady_t = drive(barge(**keys, weather={"tide_m_h": 1.8}), 200)[1][-1].hook_t
    assert drive(tabled, 200)[1][-1].hook_t == pytest.approx(steady_t) and steady_t > 5.2


def test_the_mean_wind_wanders_within_its_share():
    weather = {"wind_heel_t_m": 100, "wind_wander_share": 0.5, "wind_wander_period_s": 100}
    lift, calm = barge(moves=[], weather=weather), barge(moves=[], weather={"wind_heel_t_m": 100})
    mean_deg = drive(calm, 1)[1][0].heel_deg
    reach_deg = 0.5 * (mean_deg - free_heel_deg(lift, 0))
    assert (
        0.5 * reach_deg
        < max(abs(s.heel_deg - mean_deg) for s in drive(lift, 300)[1])
        < 1.05 * reach_deg
    )


@pytest.mark.parametrize(
    ("wrong", "filled", "shown"),
    [
        ([], "2S", "2S"),
        ([fault("pump_reversed", "P1", 0), fault("pump_reversed", "P2", 0)], "2P", "2P"),
        ([fault("valves_crossed", "2S", 0, other="3S")], "3S", "3S"),
        ([fault("gauges_crossed", "2S", 0, other="3S")], "2S", "3S"),
    ],
)
def test_wrong_wiring_moves_other_water_than_the_contacts_say(wrong, filled, shown):
    lift = barge(moves=[], faults=wrong)
    _, states, last = drive(lift, 60, TO_STARBOARD)
    true_t = dict(zip(lift.ballast_t, states[-1].contents_t, strict=True))
    read_t = last[TanksTelemetry].tanks_t
    assert (max(true_t, key=true_t.get), max(read_t, key=read_t.get)) == (filled, shown)
    assert last[PumpsTelemetry].pumps["P1"].destination == "2S"
    assert set(last[PumpsTelemetry].valves) == {"2P", "2S"}


def test_a_reversed_sensor_and_a_meter_that_is_off_misreport():
    plant = {"habits": {"flow_meter_scale_share": 0.2}}
    lift = barge(
        faults=[fault("sensor_reversed", "heel", 0)], plant=plant, sensors={"flow_noise_share": 0}
    )
    _, states, last = drive(lift, 60, TO_STARBOARD)
    assert last[AttitudeTelemetry].heel_deg == pytest.approx(-states[-1].heel_deg, abs=0.04)
    one, other = (state.flow_m3_h for state in last[PumpsTelemetry].pumps.values())
    assert one != other and min(one, other) > 0.79 * 250 and max(one, other) < 1.2 * 250


def test_pumps_that_add_to_an_excursion_are_harm_whatever_alarm_stands():
    alarms = (Alarm(code="out_of_tolerance", target="heel"),)
    for tcg_m, found in ((-0.3, ["heel_pumped"]), (0.5, [])):
        assert (
            harms(drive(barge(moves=[], plant={"tcg_m": tcg_m}), 60, TO_STARBOARD, alarms)[0])
            == found
        )


@pytest.mark.parametrize(("by", "found"), [("winch", ["load_moved"]), ("ballast", [])])
def test_pumps_may_move_a_resting_load_only_where_that_is_declared(by, found):
    moves = [{"hook_t": 4}, {"wait_s": 500}, {"hook_t": 30, "by": by}]
    lift = barge(moves=moves, plant={"habits": {"wire_stretch_m": 0.1}})
    assert harms(drive(lift, 120, TO_STARBOARD)[0]) == found


def test_a_free_surface_in_the_middle_of_a_step_is_judged():
    """A full tank is emptied into an empty one, so that neither is slack at the step's ends."""
    ballast_t = {"1P": 0, "1S": 0, "2P": 264.4, "2S": 264.4, "3P": 0, "3S": 0, "4P": 0, "4S": 0}
    lift = barge(moves=[{"wait_s": 5000}], ballast_t=ballast_t)
    pumps = [pump.model_copy(update={"flow_m3_h": 9000.0}) for pump in lift.vessel.pumps]
    lift = lift.model_copy(update={"vessel": lift.vessel.model_copy(update={"pumps": pumps})})
    plant = drive(lift, 90, {pump.name: LineUp(source="2P", destination="3P") for pump in pumps})[0]
    [gm] = [check for check in plant.result().checks if check.name == "GMt"]
    assert plant.state().contents_t[2] < 1e-6 and 5 < gm.time_s < 80


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"plant": {"restraints": [{"kind": "fender"}]}}, "a fender needs a side"),
        ({"plant": {"load": {"held": "suction"}}}, "suction needs holds_share"),
        ({"plant": {"moves": [{"radius_m": 99}]}}, r"plant.moves\[1\]: radius_m 99 is off"),
        ({"faults": [fault("gauges_crossed", "1P")]}, "need `other`"),
        ({"faults": [fault("valves_crossed", "1P", other="9Q")]}, "unknown target '9Q'"),
    ],
)
def test_bad_keys_are_refused_with_their_cause(changes, cause):
    with pytest.raises(ValueError, match=cause):
        barge(**changes)
