"""Our FMUs under FMPy, and other makers' FMUs in our loop."""

import json
import subprocess
import sys
from pathlib import Path

import fmpy
import pytest
from fmpy.fmi2 import FMU2Slave
from fmpy.validation import validate_fmu

from support import craneballast

HULL_MAP = (Path(__file__).parents[1] / "formats" / "2" / "hull-fmu.toml").read_text()
SHORT = 'format = 1\nextends = "barge"\nmoves = [{ hook_t = 25 }]\n[crane]\nslew_deg = 90\n'
SWITCH_MAP = """format = 1
fmu = "HeelSwitch.fmu"
role = "controller"
[inputs]
"attitude.heel_deg" = { variable = "list", unit = "rad" }
[outputs]
"order.P1.running" = "pump"
"order.P1.source" = { constant = "2P" }
"order.P1.destination" = { constant = "2S" }
"permit.hoist_t_s" = { variable = "hoist", unit = "kg/s" }
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("fmus")
    for script in (Path(__file__).parent / "fmus").glob("*.py"):
        build = [sys.executable, "-m", "pythonfmu", "build", "-f", script, "-d", path]
        subprocess.run(build, check=True, capture_output=True)
    (path / "short.toml").write_text(SHORT)
    return path


def with_map(folder, text, command="run", scenario="short.toml"):
    (folder / "map.toml").write_text(text)
    options = ["--in-process"] if command == "run" else ["--jobs", 1]
    return craneballast(command, scenario, "--fmu", "map.toml", "--json", *options, cwd=folder)


def started(path):
    description = fmpy.read_model_description(path)
    unit = FMU2Slave(
        guid=description.guid,
        unzipDirectory=fmpy.extract(path, path.with_suffix("")),
        modelIdentifier=description.coSimulation.modelIdentifier,
        instanceName=path.stem,
    )
    unit.instantiate()
    unit.setupExperiment(startTime=0)
    unit.enterInitializationMode()
    unit.exitInitializationMode()
    return unit, {each.name: each for each in description.modelVariables}


def connection(source, sink):
    """A function that copies to each input of `sink` the output of `source` with its name."""
    links = [
        (
            getattr(source[0], f"get{kind}"),
            [source[1][each.name].valueReference for each in inputs],
            getattr(sink[0], f"set{kind}"),
            [each.valueReference for each in inputs],
        )
        for kind in ("Real", "Integer", "Boolean", "String")
        if (inputs := [v for v in sink[1].values() if (v.causality, v.type) == ("input", kind)])
    ]

    def copy():
        for get, outputs, put, inputs in links:
            put(inputs, [v.decode() if isinstance(v, bytes) else v for v in get(outputs)])

    return copy


@pytest.mark.parametrize("scenario", ["slew-800t", "ring-main"])
def test_both_units_are_valid_and_complete_the_lift_together_under_fmpy(tmp_path, scenario):
    for part in ("plant", "controller"):
        assert craneballast("fmu", part, scenario, cwd=tmp_path).returncode == 0
        assert validate_fmu(tmp_path / f"{part}.fmu") == []
    plant, controller = started(tmp_path / "plant.fmu"), started(tmp_path / "controller.fmu")
    sense, command = connection(plant, controller), connection(controller, plant)
    verdict = [plant[1][name].valueReference for name in ("run.finished", "run.passed")]
    assert plant[1]["true.heel_deg"].unit == "deg"
    tick = 0
    while not plant[0].getBoolean(verdict)[0]:
        plant[0].doStep(0.2 * tick, 0.2)
        sense()
        controller[0].doStep(0.2 * tick, 0.2)
        command()
        tick += 1
    assert plant[0].getBoolean(verdict)[1] and tick > 500


def test_commands_expire_in_the_plant_s_unit_when_their_stamp_stops(folder):
    craneballast("fmu", "plant", "short.toml", cwd=folder)
    unit, variables = started(folder / "plant.fmu")
    stamp, hoist, hook = (
        variables[name].valueReference
        for name in ("permit.stamp_s", "permit.hoist_t_s", "crane.hook_t")
    )
    loads_t = []
    for tick in range(150):
        unit.setReal([stamp, hoist], [0.2 * min(tick, 50), 0.5])
        unit.doStep(0.2 * tick, 0.2)
        loads_t += unit.getReal([hook])
    assert 3 < loads_t[75] == pytest.approx(loads_t[-1], abs=0.4)


def test_our_own_controller_comes_back_in_with_no_wiring(folder):
    craneballast("fmu", "controller", "short.toml", cwd=folder)
    done = with_map(folder, 'format = 1\nfmu = "controller.fmu"\nrole = "controller"', "test")
    assert done.returncode == 0, done.stderr


def test_another_maker_s_controller_lifts_through_its_map(folder):
    result = json.loads(with_map(folder, SWITCH_MAP).stdout)
    assert result["passed"] and result["water_pumped_t"] > 5


def test_another_maker_s_hull_sets_the_heel(folder):
    (folder / "still.toml").write_text(SHORT.replace("25", "5"))
    result = json.loads(with_map(folder, HULL_MAP, scenario="still.toml").stdout)
    # 5 t at 22 m to port, on top of the 0.01° that she starts with.
    assert result["passed"] and result["water_pumped_t"] == 0
    assert result["end"]["heel_deg"] == pytest.approx(57.296 * 110 * 9806.65 / 2.2e8, abs=0.015)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"rad", sign = -1', '"rad"', "its sign is reversed"),
        ('"N.m", sign = -1', '"N.m"', "its sign is reversed"),
        ('"rad"', '"deg"', "check the units"),
        ('"rad"', '"ft"', "unknown unit 'ft'"),
        ('"phi"', '"Phi"', "did you mean 'phi'"),
        ('"phi"', '"K"', "causality of 'K' is input"),
        ("RollingHull", "missing", "cannot open"),
    ],
)
def test_a_wrong_map_is_refused_before_the_lift(folder, old, new, cause):
    done = with_map(folder, HULL_MAP.replace(old, new))
    assert done.returncode == 2 and cause in done.stderr and "Traceback" not in done.stderr


def test_a_long_step_is_made_as_several_ticks_and_a_control_character_stays_text(folder):
    (folder / "odd.toml").write_text(SHORT.replace("moves", 'name = "Lift\\u0001 <1>"\nmoves'))
    assert craneballast("fmu", "plant", "odd.toml", "--out", "odd.fmu", cwd=folder).returncode == 0
    path = folder / "odd.fmu"
    assert fmpy.read_model_description(path).description.startswith("Lift\\x01 <1>, on")
    fine, coarse = (
        fmpy.simulate_fmu(path, stop_time=4, output_interval=step_s, output=["crane.stamp_s"])
        for step_s in (0.2, 0.5)
    )
    assert len(coarse) == 9 and coarse[-1]["crane.stamp_s"] == fine[-1]["crane.stamp_s"] > 3.7
