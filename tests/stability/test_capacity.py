"""The heaviest load, against closed forms and against lifts just under and over it."""

import json
from xml.etree import ElementTree

import pytest

from ballast_console._plans._capacity import CapacitySearch, write_chart
from ballast_controller.planning import PlannerSettings, plan_lift
from ballast_core.vessel import Scenario, load_scenario
from support import craneballast
from vessels import DISPLACEMENT, B, L, T, box_barge

LIMITS = {"min_gmt_m": 0.15, "min_gml_m": 1.0}
LOCKED = {"locked_tanks": [row + side for row in "AMF" for side in "PS"]}
LOOSE = {
    "draught_m": 4.5,
    "heel_tolerance_deg": 9,
    "trim_tolerance_deg": 9,
    "draught_tolerance_m": 1.5,
}


def capacity(scenario, slew_deg, radius_m):
    return CapacitySearch(scenario, PlannerSettings()).at(slew_deg, radius_m)


def has_plan(scenario, slew_deg, radius_m, load_t):
    lift = {"crane": {"slew_deg": slew_deg, "radius_m": radius_m}, "moves": [{"hook_t": load_t}]}
    try:
        return plan_lift(Scenario.model_validate(dict(scenario) | lift)).refusal is None
    except ValueError as error:
        assert "beyond the load chart" in str(error)
        return False


@pytest.mark.parametrize(
    "name",
    ["barge", "slew-800t", "ship-shaped", "fifty-tanks", "ring-main", "anti-heeling", "dump-tanks"],
)
@pytest.mark.parametrize("stronger", [1, 5])
def test_a_load_just_under_the_figure_has_a_plan_and_one_just_over_has_none(name, stronger):
    data = load_scenario(name).model_dump()
    for point in data["vessel"]["crane"]["load_chart"]:
        point["swl_t"] *= stronger
    scenario = Scenario.model_validate(data)
    place = -60, scenario.vessel.crane.load_chart[1].radius_m
    found = capacity(scenario, *place)
    assert (found.limited_by == "chart") == (stronger == 1)
    assert [has_plan(scenario, *place, share * found.load_t) for share in (0.98, 1.02)] == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("changes", "slew_deg", "kind", "load_t"),
    [
        ({"vessel": {"limits": LIMITS | {"max_kg_m": 7}}}, 0, "stability", DISPLACEMENT / 23),
        ({"vessel": {"limits": LIMITS | {"max_bending_t_m": 2000}}}, 90, "strength", 2000 * 8 / L),
        (
            {"target": LOOSE | {"draught_m": T, "draught_tolerance_m": 0.1}},
            0,
            "ballast",
            0.1 * L * B * 1.025,
        ),
        (
            {"load": {"rigging_t": 5, "dynamic_factor": 3, "contingency_factor": 2}},
            0,
            "chart",
            995 / 2,
        ),
    ],
)
def test_each_limit_gives_its_closed_form(changes, slew_deg, kind, load_t):
    found = capacity(box_barge(**{"target": LOOSE, "ballasting": LOCKED} | changes), slew_deg, 5)
    assert (found.limited_by, found.load_t) == (kind, pytest.approx(load_t * 0.996, rel=0.005))


def test_counter_ballast_is_limited_by_the_loss_of_the_load():
    criteria = [{"name": "heel after loss", "quantity": "loss_heel_deg", "limit": 4.0}]
    scenario = box_barge(criteria=criteria)
    found = CapacitySearch(scenario, PlannerSettings()).at(90, 40, guess_t=85)
    assert found.limited_by == "loss of load"
    assert [has_plan(scenario, 90, 40, k * found.load_t) for k in (0.98, 1.02)] == [True, False]


def test_the_command_gives_json_and_a_chart_and_refuses_a_radius_off_the_chart(tmp_path):
    place, chart = ("--slew-deg", -90, "--radius-m"), tmp_path / "chart.html"
    done = craneballast("capacity", "barge", *place, 25, "--json", "--plot", chart)
    [found] = json.loads(done.stdout)["capacities"]
    assert (done.returncode, found["load_t"], found["limited_by"]) == (0, 62.5, "chart")
    assert ">62.5<" in chart.read_text("utf-8")
    refused = craneballast("capacity", "barge", *place, "nan")
    assert refused.returncode == 2 and "off the load chart" in refused.stderr


def test_the_chart_puts_port_on_the_left_and_keeps_names_as_text(tmp_path):
    scenario = load_scenario("barge").model_copy(update={"name": "<script>&"})
    found = list(CapacitySearch(scenario, PlannerSettings()).over([90], [10, 30]))
    write_chart(scenario, found, ["<b>"], tmp_path / "chart.svg")
    texts = ElementTree.parse(tmp_path / "chart.svg").iterfind(".//{*}text")
    places = {text.text: float(text.get("x")) for text in texts}
    assert places["45.0"] < places["120"] < 430
    assert {"<b>", "In the starting condition of: <script>&"} <= places.keys()


def test_the_chart_states_its_factors_rigging_criteria_and_date(tmp_path):
    lift = tmp_path / "lift.toml"
    load = "[load]\nrigging_t = 3\ncontingency_factor = 1.05\ndynamic_factor = 1.2\n"
    lift.write_text(f'format = 1\nextends = "barge"\nmax_wind_m_s = 12\n{load}')
    place = "--radius-m", 20, "--slew-deg", 0
    done = craneballast("capacity", lift, *place, "--plot", "chart.svg", cwd=tmp_path)
    for text in (done.stdout, (tmp_path / "chart.svg").read_text("utf-8")):
        stated = "3 t of rigging", "factor 1.05", "factor 1.2", "lifting-sheltered", "Made on 20"
        assert all(each in text for each in (*stated, "12 m/s, not checked"))
