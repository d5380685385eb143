"""`craneballast test` and `schema`."""

import json
import sys
import tomllib
from pathlib import Path
from typing import get_args
from xml.etree import ElementTree

import jsonschema
import pytest

from ballast_console import run_lift
from ballast_console._bench._schemas import documents
from ballast_console._bench._suite import find_cases
from ballast_console._bench._verdict import unmet
from ballast_controller.control import ControllerSettings
from ballast_core._model._lift._trial import Expect, FaultKind
from ballast_core._model._shipped import shipped_folder
from ballast_core.wire import topic_prefix
from ballast_core.wire._messages._types import MESSAGE_TYPES
from brokers import embedded_broker
from support import craneballast, scenario_with

CASES = find_cases([], None)
HARM = shipped_folder() / "scenarios" / "harm"
EXAMPLE = Path(__file__).parents[2] / "examples" / "controller.py"
EXAMPLE_COMMAND = f'"{sys.executable}" "{EXAMPLE}" {{host}} {{port}}'


def test_each_kind_of_fault_has_a_scenario():
    cases = [*CASES, *find_cases([str(HARM)], None)]
    kinds = {fault.kind for case in cases for fault in case.scenario.faults}
    assert kinds == set(get_args(FaultKind))


def test_the_shipped_scenarios_of_wrong_wiring_and_a_restart_pass(tmp_path):
    done = craneballast("test", HARM, cwd=tmp_path)
    assert done.returncode == 0, done.stdout


def test_every_shipped_scenario_passes(tmp_path):
    done = craneballast("test", shipped_folder() / "scenarios" / "faults", cwd=tmp_path)
    suite = ElementTree.parse(tmp_path / "junit.xml").find("testsuite")
    assert done.returncode == 0, done.stdout
    assert (suite.get("tests"), suite.get("failures")) == (str(len(CASES)), "0")
    assert [entry.get("name") for entry in suite] == [case.name for case in CASES]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_controller_that_answers_and_does_nothing_fails(case):
    limits = case.scenario.simulation.model_copy(update={"stall_s": 10})
    idle = ControllerSettings(advisory=True, armed=False)
    plant = case.scenario.model_copy(update={"simulation": limits})
    result = run_lift(plant, idle).model_copy(update={"alarms": []})
    assert unmet(case.scenario.expect, result)


def test_a_silent_controller_fails_and_the_junit_file_says_why(tmp_path):
    with embedded_broker() as url:
        done = craneballast(
            "test", "barge", "--broker", url, "--timeout-s", 1, "--json", cwd=tmp_path
        )
    assert done.returncode == 1 and json.loads(done.stdout)["failed"] == 1
    failure = ElementTree.parse(tmp_path / "junit.xml").find(".//failure")
    assert "The controller did not answer at 0.2 s" in failure.get("message")


def test_the_example_controller_lifts_in_lockstep_and_in_real_time(tmp_path):
    assert "ballast_" not in EXAMPLE.read_text()
    done = craneballast("test", "slew-800t", "--controller", EXAMPLE_COMMAND, cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    (tmp_path / "short.toml").write_text(
        'format = 1\nextends = "slew-800t"\nmoves = [{ hook_t = 90 }]'
    )
    done = craneballast(
        "test", ".", "--controller", EXAMPLE_COMMAND, "--speed", 10, "--json", cwd=tmp_path
    )
    [found] = json.loads(done.stdout)["scenarios"]
    assert found["passed"] and found["run"]["realtime"]["answered"] > 50


@pytest.fixture(scope="module")
def stopped():
    fault = {"kind": "emergency_stop", "at_s": 30}
    return run_lift(scenario_with("barge", faults=[fault], simulation={"stall_s": 5}))


@pytest.mark.parametrize(
    ("expect", "sentence"),
    [
        ({}, None),
        ({"alarms": ["emergency_stop"], "alarm_within_s": 1, "stop_within_s": 1}, None),
        ({"completed": True}, "The lift stalled"),
        ({"in_tolerance": False}, "was expected to leave it"),
        ({"max_heel_deg": 0.001}, "The largest heel was"),
        ({"max_trim_deg": 0.001}, "The largest trim was"),
        ({"stable": False}, "one was expected to fail"),
        ({"max_holds": 0}, "The number of holds was 1"),
        ({"max_lift_time_s": 10}, "The lift's time was"),
        ({"alarms": ["pump_trip:P1"]}, "No pump_trip:P1 alarm"),
        ({"alarms": ["emergency_stop"], "alarm_within_s": 0.01}, "not within 0.01 s"),
        ({"no_other_alarms": True}, "Unexpected alarms: emergency_stop"),
    ],
)
def test_each_expectation_can_fail(stopped, expect, sentence):
    found = unmet(Expect(**{"completed": False} | expect), stopped)
    assert [sentence in each for each in found] == ([True] if sentence else [])


def test_an_overfill_a_stale_command_and_a_shut_in_pump_always_fail(stopped):
    expect = Expect(completed="either", in_tolerance="or_alarm")

    def verdict(**changes):
        return " ".join(unmet(expect, stopped.model_copy(update=changes)))

    assert verdict() == "" and "shut valves" in verdict(shut_in_pumps=1)
    assert "no command sent it" in verdict(unannounced_t=9.0)
    assert "fill limit" in verdict(overfills=1) and "Stale" in verdict(stale_commands_obeyed=1)


def test_the_schemas_take_every_shipped_file_and_refuse_a_misspelt_key(tmp_path):
    assert craneballast("schema", cwd=tmp_path).returncode == 0
    for kind, patterns in {
        "vessel": ["vessels/*/vessel.toml", "template/vessel.toml"],
        "scenario": ["scenarios/**/*.toml", "template/lift.toml"],
        "criteria": ["criteria/*.toml"],
        "tagmap": ["tagmaps/*.toml"],
    }.items():
        schema = json.loads((tmp_path / "schemas" / f"{kind}.schema.json").read_text())
        jsonschema.Draft202012Validator.check_schema(schema)
        validator = jsonschema.Draft202012Validator(schema)
        for path in (path for pattern in patterns for path in shipped_folder().glob(pattern)):
            # JSON has no dates, so a validator of TOML is given them as text.
            keys = tomllib.loads(path.read_text("utf-8"))
            data = json.loads(json.dumps(keys, default=lambda date: date.isoformat()))
            validator.validate(data)
            assert not validator.is_valid(data | {"nmae": "x"}) and not validator.is_valid(
                {"format": 1}
            )


def test_the_asyncapi_document_describes_what_is_on_the_wire():
    document, seen = documents()["asyncapi.json"], {}
    addresses = {channel["address"] for channel in document["channels"].values()}
    assert addresses == {topic_prefix("{vessel}") + topic for topic in MESSAGE_TYPES}
    lift = scenario_with("barge", moves=[{"hook_t": 5}])
    run_lift(
        lift, on_tick=lambda _, *lists: seen.update({type(m): m for each in lists for m in each})
    )
    assert len(seen) == 8
    for kind, message in seen.items():
        payload = document["components"]["messages"][kind.__name__]["payload"]
        jsonschema.validate(
            message.model_dump(mode="json"), payload | {"components": document["components"]}
        )
