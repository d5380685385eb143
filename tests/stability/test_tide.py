"""The tide and the heights, against closed forms on a box barge that stays upright."""

import json
import math
from datetime import datetime, timedelta

import pytest

from ballast_console import run_lift
from ballast_controller.planning import approve, plan_lift
from ballast_core import InputError
from ballast_core.vessel import load_scenario, loading_condition
from stability.test_whole_way import tightest
from support import craneballast
from vessels import DENSITY, B, D, L, T, box_barge

NOON = datetime(2027, 3, 1, 12)
QUAY, RAIL, DECK = (f"load's clearance over the {place}" for place in ("quay", "rail", "deck"))
KEEL, HOOK = "under-keel clearance", "hook height, below the boom's tip"
# So light that the barge neither heels nor sinks by a millimetre. The slew takes 90 s.
FEATHER = [{"hook_t": 0.01}, {"hoist_m": 4.8}, {"slew_deg": 0.0}]


def hours(count):
    return NOON + timedelta(hours=count)


def at_the_quay(**changes):
    """The tide falls 1 m an hour, through 3 m at noon. The boom's tip is 26 m above the water."""
    table = [{"time": hours(k), "height_m": 3.0 - k} for k in range(-2, 4)]
    lift = box_barge(
        crane={"slew_deg": 90, "radius_m": 20},
        moves=FEATHER,
        load={"height_m": 3.0, "rigging_height_m": 5.0},
        berth={"quay_m": 7.0, "seabed_m": -3.0, "rail_m": 1.0},
        tide={"start": NOON, "table": table},
    )
    return lift.with_changes(**changes)


def test_the_heights_follow_the_falling_tide():
    plan = plan_lift(at_the_quay())
    found = {name: check.value for name, check in tightest(plan).items()}
    assert plan.elapsed_min == pytest.approx((60 + 90) / 60, abs=1e-3)
    assert plan.steps[-1].tide_m == pytest.approx(3 - 150 / 3600, abs=1e-4)
    assert found[KEEL] == pytest.approx(3 - 150 / 3600 + 3 - T, abs=2e-3)
    assert found[HOOK] == pytest.approx(3 + 26 - 7 - 3 - 5 - 4.8, abs=2e-3)
    # The hook crosses the ship's side at a slew of 30°, two minutes after lift-off.
    assert found[QUAY] == pytest.approx(4.8 - 120 / 3600, abs=2e-3)
    # Over the ship the tide no longer counts: the load left the quay 4 m above the water.
    assert found[DECK] == pytest.approx(4 + 4.8 - (D - T), abs=2e-3)
    assert found[RAIL] == pytest.approx(found[DECK] - 1, abs=2e-3)


def test_the_window_opens_for_the_rail_and_closes_for_the_keel():
    """The rail has 0.5 m once the tide is down to 4.3 m, and the keel until it is at 1.5 m."""
    lift = at_the_quay(berth={"rail_m": 1.005})
    [(opens, closes)] = plan_lift(lift).tide_windows
    assert (opens, closes) == (NOON - timedelta(minutes=77), NOON + timedelta(minutes=87))
    for start, cause in (
        (opens - timedelta(minutes=1), RAIL),
        (closes + timedelta(minutes=1), KEEL),
    ):
        refused = plan_lift(lift.with_changes(tide={"start": start}))
        assert cause in refused.refusal and refused.tide_windows == ((opens, closes),)
    assert not any(plan_lift(lift.with_changes(tide={"start": t})).refusal for t in (opens, closes))
    [(_, sooner)] = plan_lift(lift.with_changes(tide={"overrun_factor": 5})).tide_windows
    assert closes - sooner == timedelta(minutes=10)


def test_a_load_that_waits_sinks_back_onto_the_quay():
    moves = [FEATHER[0], {"hoist_m": 1.0}, {"wait_s": 2400.0}]
    assert f"{QUAY} (at 12:40) stays at 0.33" in plan_lift(at_the_quay(moves=moves)).refusal


def test_a_load_is_not_slewed_before_it_is_hoisted():
    assert QUAY in plan_lift(at_the_quay(moves=[FEATHER[0], FEATHER[2]])).refusal


def test_heel_lowers_the_bilge_and_the_tip():
    lift = at_the_quay(tide=None, berth={"seabed_m": -6, "quay_m": 6}, moves={1: {"hook_t": 25}})
    plan, beam = plan_lift(lift), loading_condition(lift, move=1)
    heel = math.radians(beam.heel_deg)
    assert beam.draught_m == pytest.approx(T + 25 / (L * B * DENSITY))
    keel_m = 6 - beam.draught_m * math.cos(heel) - B / 2 * math.sin(heel)
    assert plan.steps[0].worst_checks[-2].value == pytest.approx(keel_m, abs=1e-3)
    tip_m = (30 - beam.draught_m) * math.cos(heel) - 20 * math.sin(heel)
    assert tightest(plan)[HOOK].value == pytest.approx(tip_m - 6 - 8 - 4.8, abs=1e-3)


@pytest.mark.parametrize(("level", "lost_m"), [(False, 4.0), (True, 0.0)])
def test_the_load_sinks_with_the_tip_unless_the_crane_luffs_level(level, lost_m):
    chart = [{"radius_m": r, "swl_t": 100.0, "tip_height_m": z} for r, z in ((20, 30), (30, 26))]
    lift = at_the_quay(
        tide=None,
        berth={"seabed_m": -6},
        vessel={"crane": {"load_chart": chart, "level_luffing": level}},
        moves=[*FEATHER[:2], {"radius_m": 30}],
    )
    found = tightest(plan_lift(lift))
    assert found[QUAY].value == pytest.approx(4.8 - lost_m, abs=2e-3)
    assert found[HOOK].value == pytest.approx(26 - 7 - 8 - 4.8 - (4 - lost_m), abs=2e-3)


def test_a_load_from_the_hold_must_clear_the_deck_and_the_stand_that_it_is_landed_on():
    hold = {"hook_t": 0.01, "support": "deck", "vcg_m": 3.5}
    stand = {"hook_t": 0.0, "support": "deck", "vcg_m": 14.0, "support_m": 12.5}
    lift = at_the_quay(crane={"slew_deg": 0}, moves=[hold, {"hoist_m": 12}, {"slew_deg": 10}])
    assert tightest(plan_lift(lift))[DECK].value == pytest.approx(2 + 12 - D, abs=2e-3)
    landed = lift.with_changes(moves=[*lift.moves, stand])
    assert tightest(plan_lift(landed))[DECK].value == pytest.approx(2 + 12 - 12.5, abs=2e-3)


def test_a_wide_load_reaches_the_rail_before_its_hook_does():
    lift = at_the_quay(moves={3: {"slew_deg": 40}})
    assert RAIL not in tightest(plan_lift(lift))
    assert RAIL in tightest(plan_lift(lift.with_changes(load={"width_m": 6})))


def test_a_hoist_past_the_tip_is_refused_with_a_berth_or_without():
    assert HOOK in plan_lift(at_the_quay(moves={2: {"hoist_m": 14.5}})).refusal
    with pytest.raises(InputError, match=r"moves\[3\]: hoist_m 15 takes the hook past"):
        box_barge().with_changes(moves=[{"hook_t": 10}, {"hoist_m": 15}, {"hoist_m": 15}])
    box_barge().with_changes(moves=[{"hook_t": 10}, {"hoist_m": -60}, {"hoist_m": 70}])


@pytest.mark.parametrize(
    ("changes", "name", "note"),
    [
        ({"berth": {"seabed_m": None}}, KEEL, "needs the berth's seabed_m"),
        ({"berth": {"rail_m": None}}, RAIL, "needs the berth's rail_m"),
        ({"berth": {"quay_m": None}}, DECK, "needs the berth's quay_m"),
        ({"load": {"height_m": None}}, HOOK, "needs the load's height_m"),
        ({"moves": {1: {"support": "barge"}}}, DECK, "needs support_m"),
        ({"crane": {"hook_t": 0.01}}, DECK, "needs the height of a load that hangs at the start"),
        ({"tide": {"start": hours(3)}, "berth": {"seabed_m": -9}}, KEEL, "the lift outlasts"),
    ],
)
def test_a_height_that_lacks_its_data_is_not_checked(changes, name, note):
    check = tightest(plan_lift(at_the_quay(**changes)))[name]
    assert check.status == "not checked" and check.note.startswith(note)


def test_high_and_low_waters_are_joined_by_a_cosine():
    table = [{"time": hours(0), "height_m": 5.0}, {"time": hours(6), "height_m": 1.0}]
    lift = at_the_quay(tide={"table": table, "curve": "cosine"})
    assert [lift.tide_m(3600 * k) for k in (0, 2, 3, 4, 7)] == pytest.approx([5, 4, 3, 2, 1])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"tide": {"start": hours(5)}}, "is off the table"),
        ({"tide": {"start": 5}}, "give a date and a time"),
        ({"tide": {"start": "2027-03-01T12:00:00Z"}}, "offset from UTC, or none"),
        ({"tide": {"table": {1: {"time": hours(-6)}}}}, 'Say curve = "cosine"'),
        ({"tide": {"table": {1: {"time": hours(0)}}}}, "must rise"),
        ({"tide": {"curve": "cosine"}}, "high and low waters in turn"),
        ({"berth": {"seabed_m": 8}}, "a charted depth of 8 m is -8"),
    ],
)
def test_a_bad_tide_or_berth_names_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        at_the_quay(**changes)


def with_table(folder, text):
    (folder / "tide.csv").write_text(text, "utf-8")
    lift = folder / "lift.toml"
    lift.write_text('format = 1\nextends = "quay-on-the-ebb"\n[tide]\ntable = "tide.csv"\n')
    return load_scenario(lift)


@pytest.mark.parametrize(
    "text",
    [
        "time,height_m\n2027-03-01T07:40:00,4.4\n2027-03-01T13:55:00,0.6\n",
        "Port of Nowhere\n\nDate;Time;Height (m)\n2027/03/01;7:40;4,40\n2027/03/01;13:55;0,600\n",
        "Level [cm]\tDate time\tKind\n440\t1 March 2027 7:40 AM\n60\tMar 1, 2027 1:55 PM\tLW\n",
    ],
)
def test_a_tide_table_is_read_as_people_save_it(tmp_path, text):
    table = with_table(tmp_path, text).tide.table
    assert [row.time for row in table] == [hours(-13 / 3), hours(23 / 12)]
    assert [row.height_m for row in table] == pytest.approx([4.4, 0.6])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,height\n01/03/2027 07:40,4.4\n", "row 2: .* with the year first"),
        ("time,height (fathoms)\n", "in m, cm, mm or ft"),
        ("time,height\n2027-03-01 07:40,4,4\n", "row 2: has more cells"),
        ("time,height\n2027-03-01 07:40,4 ft\n", "not a number in its column's unit"),
        ("when,how high\n", "no row has the headers"),
    ],
)
def test_a_doubtful_tide_table_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        with_table(tmp_path, text)


def test_an_approved_plan_is_for_its_own_tide():
    lift = at_the_quay()
    with pytest.raises(InputError, match="What differs: tide"):
        approve(lift, plan_lift(lift)).applied_to(lift.with_changes(tide={"start": hours(1)}))


def test_the_shipped_lift_on_the_ebb_has_a_window_and_passes_in_the_loop():
    scenario = load_scenario("quay-on-the-ebb")
    found = json.loads(craneballast("plan", "quay-on-the-ebb", "--json").stdout)
    first = found["tide_windows"][0]
    assert first["opens"] < scenario.tide.start.isoformat() < first["closes"]
    assert found["steps"][-1]["tide_m"] < found["start"]["tide_m"]
    assert run_lift(scenario).passed
