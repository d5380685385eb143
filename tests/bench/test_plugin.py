"""The pytest plugin, as a user's project runs it."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from ballast_console._clients import find_run
from ballast_console._live import repeat
from brokers import Mosquitto, background
from support import free_port

ROOT, CASES = Path(__file__).parents[2], Path(__file__).parent / "cases"
OURS = f'"{sys.executable}" -m ballast_console'
PLUGIN = "ballast_console.pytest_plugin"


def run_pytest(folder, *options):
    # With -p it loads once, whether or not its entry point is installed.
    command = [sys.executable, "-m", "pytest", "-p", PLUGIN, "-q", *map(str, options)]
    env = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST_")}
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, encoding="utf-8")


def passes_with_evidence(folder, *options):
    for name in ("lift_tests.py", "brief.toml"):
        shutil.copy(CASES / name, folder)
    done = run_pytest(folder, "lift_tests.py", "--bench-out=kept", *options)
    assert done.returncode == 0 and "1 passed" in done.stdout, done.stdout + done.stderr
    [run] = (folder / "kept").glob("*/brief")
    assert "Passed in simulation" in (run / "report.html").read_text("utf-8")
    assert repeat(find_run([run]), folder / "again").difference is None


def test_it_is_an_entry_point_and_loads_nothing_heavy():
    points = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]
    assert points["pytest11"] == {PLUGIN: PLUGIN}
    code = f"import sys, {PLUGIN}; print({{'numpy', 'pydantic', 'typer'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_manual_s_test_works_as_written_and_a_wrong_one_fails(tmp_path):
    page = (ROOT / "docs" / "bench.md").read_text("utf-8")
    [code] = re.findall(r"^```python\n(def test_.*?)^```", page, re.M | re.S)
    wrong = "def test_wrong(bench):\n    bench('barge').run_until(lambda s: s.alarms, within_s=1)\n"
    (tmp_path / "test_lift.py").write_text(f"{code}\n\n{wrong}")
    said = run_pytest(tmp_path).stdout
    assert "1 failed, 1 passed" in said and "FAILED test_lift.py::test_wrong" in said, said
    assert "did not hold within 1 s" in said and "Recordings and reports are in" in said


def test_one_file_passes_in_process(tmp_path):
    passes_with_evidence(tmp_path)


def test_the_same_file_passes_over_mosquitto(tmp_path):
    with Mosquitto(tmp_path) as broker:
        where = "--broker", broker.url, "--out", tmp_path / "controller"
        with background("controller", "barge", "--arm", *where, stderr=subprocess.DEVNULL):
            passes_with_evidence(tmp_path, f"--bench-broker={broker.url}", "--bench-timeout-s=90")


def test_the_same_file_passes_through_the_modbus_bridge(tmp_path):
    shared = "{scenario} --broker {broker} --speed {speed}"
    with Mosquitto(tmp_path) as broker:
        passes_with_evidence(
            tmp_path,
            f"--bench-modbus=tcp://127.0.0.1:{free_port()}",
            f"--bench-nmea=tcp://127.0.0.1:{free_port()}",
            f"--bench-broker={broker.url}",
            f"--bench-controller={OURS} bridge modbus {shared} --plc {{plc}}",
            f"--bench-controller={OURS} bridge nmea {shared} --source {{nmea}}",
            f"--bench-controller={OURS} controller {shared} --arm --out controller",
            "--bench-speed=2",
            "--bench-timeout-s=90",
        )


@pytest.mark.parametrize("option", ["--bench-speed=5", "--bench-tags=tags.toml"])
def test_options_that_do_not_go_together_are_an_error_that_names_the_cause(tmp_path, option):
    (tmp_path / "test_it.py").write_text("def test_it(bench):\n    pass\n")
    done = run_pytest(tmp_path, option)
    assert "1 error" in done.stdout and " need" in done.stdout and not done.stderr
