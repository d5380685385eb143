"""The procedure: its stages, their rehearsal with no controller, and the printed page."""

import math
import re
from dataclasses import replace
from itertools import pairwise

import openpyxl
import pytest

from ballast_console._plans._procedure import check_procedure_path, write_procedure
from ballast_console._plans._procedure._document import work_stages
from ballast_console._plans._procedure._figures import stage_figures, total_weight, weight_list
from ballast_console._plans._procedure._rehearsal import rehearse
from ballast_controller.planning import plan_lift
from ballast_core import InputError
from ballast_core.vessel import Ship, load_scenario
from stability.test_whole_way import CASES
from support import craneballast, scenario_with
from vessels import copy_of, edit
from view.browsers import SCRIPT, opened

# 55 t lifted and set down on the beam heels the barge by three times its tolerance.
ON_THE_BEAM = {
    "crane": {"slew_deg": 80, "radius_m": 20},
    "moves": [{"hook_t": 55}, {"slew_deg": 60}, {"hook_t": 0}],
}


@pytest.fixture(scope="module")
def beam():
    scenario = scenario_with("barge", **ON_THE_BEAM)
    plan = plan_lift(scenario)
    return scenario, plan, work_stages(scenario, plan)


def test_a_hoist_is_cut_into_parts_that_are_safe_in_either_order(beam):
    scenario, plan, stages = beam
    ship, hoist = Ship(scenario), [stage for stage in stages if stage.move == 1]
    assert abs(ship.floating(ship.start_t, hoist[-1].pose).heel_deg) > 2 and len(hoist) > 2
    for before, stage in pairwise(stages):
        for contents_t, pose in ((before.contents_t, stage.pose), (stage.contents_t, before.pose)):
            assert abs(ship.floating(contents_t, pose).heel_deg) < 2
    assert stages[-1].contents_t == pytest.approx(list(plan.steps[-1].tanks_t.values()))
    assert sum(bool(stage.holds) for stage in hoist) == 2


@pytest.mark.parametrize("first", ["crane", "pumps"])
@pytest.mark.parametrize(
    "name", [None, "deck-to-deck", "ring-main", "dump-tanks", "quay-on-the-ebb"]
)
def test_a_crew_who_follow_it_stay_inside_the_stop_work_limits(beam, name, first):
    scenario = load_scenario(name) if name else beam[0]
    stages = work_stages(scenario, plan_lift(scenario)) if name else beam[2]
    assert rehearse(scenario, stages, first).trouble is None


def test_the_rehearsal_fails_a_procedure_that_leaves_out_the_pumping(beam):
    scenario, _, stages = beam
    dry = [replace(stage, pumpings=()) for stage in stages]
    assert "left its stop-work limits" in rehearse(scenario, dry, "crane").trouble


def test_the_figures_are_those_of_a_box_barge(beam):
    scenario, _, stages = beam
    start, *_, end = rows = stage_figures(scenario, stages)
    assert total_weight(list(weight_list(scenario))).mass_t == pytest.approx(900 + 260 + 421 + 700)
    tank, target = scenario.vessel.tanks[0], start.tanks[0]
    area_m2 = (tank.x_max_m - tank.x_min_m) * (tank.y_max_m - tank.y_min_m) * tank.permeability
    assert target.sounding_m == pytest.approx(40 / 1.025 / area_m2)
    assert target.percent == pytest.approx(100 * target.sounding_m / (tank.z_max_m - tank.z_min_m))
    aft_m, _, forward_m = end.draughts_m
    assert forward_m - aft_m == pytest.approx(60 * math.tan(math.radians(end.trim_deg)), abs=1e-3)
    assert max(row.swl_share for row in rows) == pytest.approx(55 / 80)


def test_nobody_s_own_file_is_replaced(beam, tmp_path):
    for name in ("mine.html", "mine.xlsx"):
        (tmp_path / name).write_text("mine")
        with pytest.raises(InputError, match="give another name"):
            check_procedure_path(tmp_path / name)
    with pytest.raises(InputError, match="prints to PDF"):
        check_procedure_path(tmp_path / "new.pdf")
    write_procedure(*beam[:2], [tmp_path / "ours.xlsx"])
    check_procedure_path(tmp_path / "ours.xlsx")


def test_the_document_and_the_workbook_hold_the_same_stages_and_names_stay_text(browser, tmp_path):
    lift = copy_of(tmp_path / "ship", "barge", "barge")
    for old, new in (("1P", SCRIPT), ("1S", "=1+1")):
        edit(lift.with_name("tanks.csv"), old, new)
        edit(lift, f"{old} =", f'"{new}" =')
    short = lift.with_name("short.toml")
    short.write_text(
        f'format = 1\nextends = "{lift.name}"\nmoves = [{{ hook_t = 25 }}]\n'
        "[crane]\nslew_deg = 90\n[load]\ncontingency_factor = 1.1\n"
    )
    files = "--procedure", "lift.html", "--procedure", "lift.xlsx"
    done = craneballast("plan", short, *files, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    book = openpyxl.load_workbook(tmp_path / "lift.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert "=1+1" in [cell.value for cell in cells] and "f" not in {c.data_type for c in cells}
    with opened(browser, (tmp_path / "lift.html").as_uri(), 800) as page:
        assert page.locator("#stages > tbody").count() == book["Stages"].max_row - 1
        assert dict(book["About"].values)["Fingerprint of the inputs"] in page.inner_text("main")
        assert SCRIPT in page.inner_text("#weights") and "Heavy: 27.5 t" in page.inner_text(
            "#checks"
        )
        events = page.inner_text("#contingencies")
        assert all(
            each in events for each in ("P1", "P2", "sticks", "Blackout", "reversed", "lost")
        )
        page.emulate_media(media="print")
        widest = "Math.max(...[...document.querySelectorAll('table')].map((t) => t.scrollWidth))"
        assert page.evaluate(widest) <= 184 / 25.4 * 96 + 1


def test_every_move_is_a_stage_by_its_name_and_a_hold_point_comes_before_the_landing():
    scenario = load_scenario(CASES / "hoist-left-out" / "lift.toml")
    more = [{"wait_s": 30, "name": "inspect"}, {"slew_deg": 100}, {"hook_t": 0}]
    scenario = scenario.with_changes(moves=[*scenario.moves, *more])
    stages = work_stages(scenario, plan_lift(scenario))
    rows = stage_figures(scenario, stages)
    assert {stage.move for stage in stages} == set(range(7))
    words = [(row.crane, row.name) for row in rows]
    hoist, lower = (
        words.index(("Hoist 6 m", "clear the rail")),
        words.index(("Lower to touch down", "")),
    )
    assert "just clear" in stages[hoist - 1].holds[0] and words[hoist + 1][0] == "Slew to 100.0°"
    assert ("Wait 30 s", "inspect") in words and "Before landing" in stages[lower - 1].holds[0]
    assert [rehearse(scenario, stages, first).trouble for first in ("crane", "pumps")] == [None] * 2


def test_the_page_names_criteria_and_an_unchecked_wind_and_draws_its_curves(browser, tmp_path):
    ebb = load_scenario("quay-on-the-ebb")
    scenario = ebb.with_changes(moves=[{"hook_t": 5, "name": SCRIPT}], max_wind_m_s=12)
    assert write_procedure(scenario, plan_lift(scenario), [tmp_path / "lift.html"]) == []
    with opened(browser, (tmp_path / "lift.html").as_uri(), 800) as page:
        text = page.inner_text("main")
        assert "lifting-sheltered" in text and "12.0 m/s (wind: not checked)" in text
        assert "Not checked: heel in the stated wind" in page.inner_text("#findings")
        assert "the lift can start from" in text and SCRIPT in page.inner_text("#stages")
        assert page.locator("#curves polyline.main").count() == 4
        assert not re.search(r"99[89]|inf|nan", page.inner_text("#checks"))


def test_a_procedure_whose_slower_clock_misses_the_tide_fails(tmp_path):
    scenario = load_scenario("quay-on-the-ebb")
    last = plan_lift(scenario).tide_windows[0].closes
    late = scenario.with_changes(tide={"start": last})
    [failure] = write_procedure(late, plan_lift(late), [tmp_path / "lift.xlsx"])
    assert "under-keel clearance fails" in failure
