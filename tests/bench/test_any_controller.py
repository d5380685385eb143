"""Another maker's controller: its evidence, its forks, and a PLC that is judged."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ballast_console.bench import Bench
from ballast_core import InputError
from ballast_core.vessel import load_scenario
from bench import flawed
from brokers import Mosquitto, background
from support import craneballast, free_port
from view.browsers import SCRIPT, opened
from view.conftest import browser  # noqa: F401

ROOT, CASES = Path(__file__).parents[2], Path(__file__).parent / "cases"


def program(flaw):
    return f'"{sys.executable}" "{flawed.__file__}" {flaw} {{host}} {{port}}'


def test_the_walk_through_leads_from_a_controller_to_a_report(tmp_path, browser):  # noqa: F811
    page = (ROOT / "docs" / "testing.md").read_text("utf-8")
    section = page.split("## From your controller to a report")[1].split("\n## ")[0]
    shutil.copy(flawed.EXAMPLE, tmp_path / "mine.py")
    ran = 0
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", section, re.M | re.S):
        if language == "toml":
            (tmp_path / block.split()[1]).write_text(block, "utf-8")
        for line in re.findall(r"^craneballast (.*)", block.replace("\\\n", " "), re.M):
            words = shlex.split(line.replace('"python ', f"\"'{sys.executable}' "), comments=True)
            done, ran = craneballast(*words, cwd=tmp_path), ran + 1
            assert done.returncode == line.endswith("# exits 1"), done.stdout + done.stderr
    assert ran == 3
    with opened(browser, (tmp_path / "evidence" / "suite.html").as_uri()) as report:
        text = report.inner_text("body")
        assert "10 of 10 passed" in text and "1.4.2" in text and "SHA-256" in text
        assert report.locator(".plots svg .js-line").count() == 60
        for link in report.get_by_text("The run's own report").all():
            assert (tmp_path / "evidence" / link.get_attribute("href")).is_file()


def test_a_malformed_command_is_shown_with_its_field_and_names_stay_text(tmp_path, browser):  # noqa: F811
    (tmp_path / "lift.toml").write_text(
        f'format = 1\nname = "{SCRIPT}"\nextends = "slew-800t"\n[simulation]\nstall_s = 3\n'
    )
    done = craneballast(
        "test", "lift.toml", "--controller", program("NegativePermit"), cwd=tmp_path
    )
    assert done.returncode == 1 and "slew_minus_deg_s is -0.5" in done.stdout
    [suite] = tmp_path.glob("runs/*/suite.html")
    assert {"recording.jsonl", "report.html"} < {p.name for p in suite.with_name("lift").iterdir()}
    with opened(browser, suite.as_uri()) as report:
        assert SCRIPT in report.inner_text("body") and "0 of 1 passed" in report.inner_text("h1")
        assert "slew_minus_deg_s is -0.5" in report.locator("tr.unmet").first.inner_text()


def test_a_program_forks_if_it_repeats_and_otherwise_says_why_not():
    with Bench(controller=program("Sound"), timeout_s=90) as bench:
        lift = bench("slew-800t")
        lift.run_for(4)
        assert lift.fork().run_for(2).hook_t == lift.run_for(2).hook_t > 0
    with Bench(controller=program("Erratic"), timeout_s=90) as bench:
        lift = bench("slew-800t")
        lift.run_for(4)
        with pytest.raises(InputError, match=r"needs a controller that repeats.*differently"):
            lift.fork()


def test_a_controller_that_the_bench_did_not_start_cannot_fork(tmp_path):
    with Mosquitto(tmp_path) as broker:
        for speed, cause in ((None, "was not started by the bench"), (5, "runs in real time")):
            with Bench(broker=broker.url, speed=speed) as bench:
                with pytest.raises(InputError, match=f"needs a controller that repeats.*{cause}"):
                    bench("barge").fork()
                with pytest.raises(InputError, match="needs our controller in this process"):
                    bench("barge").inject("controller_restart")


def test_plc_judges_what_its_scenario_expects_and_leaves_a_report(tmp_path):
    lift, tags = CASES / "plc-expect.toml", tmp_path / "tags.toml"
    craneballast("bridge", "tagmap", lift, "--kind", "listen", "--attitude", "plc", "--out", tags)
    devices = [f"--device={n}=tcp://127.0.0.1:{free_port()}" for n in ("crane", "ballast")]
    done = craneballast("plc", lift, "--tags", tags, *devices, "--speed", 50, "--out", tmp_path)
    assert done.returncode == 1 and "No pump_trip alarm was raised" in done.stdout, done.stderr
    assert "Failed its test" in (tmp_path / "report.html").read_text("utf-8")


def test_test_serves_opc_ua_and_fails_a_plc_that_nobody_writes_to(tmp_path):
    where = [f"--opcua=opc.tcp://127.0.0.1:{free_port()}", f"--nmea=tcp://127.0.0.1:{free_port()}"]
    done = craneballast("test", CASES / "brief.toml", *where, "--timeout-s", 1, cwd=tmp_path)
    assert "serving opc.tcp" in done.stderr
    assert done.returncode == 1 and "no command ever came" in done.stdout


def test_a_simulator_is_worked_from_the_command_line(tmp_path):
    def instruct(*words):
        return craneballast(
            "instructor", *words, "--broker", broker.url, "--timeout-s", 90, "--json"
        )

    saved, out = tmp_path / "saved.toml", tmp_path / "out"
    with Mosquitto(tmp_path) as broker:
        where = "--broker", broker.url, "--controller", program("Sound"), "--timeout-s", 90
        files = "--save", saved, "--out", out
        with background("live", "--paused", *where, *files, stdout=subprocess.DEVNULL) as live:
            assert json.loads(instruct("step", "10").stdout)["time_s"] == 2
            state = json.loads(instruct("inject", "pump_weak", "P1", "value=0.25").stdout)
            assert state["paused"] and state["faults"][0]["value"] == 0.25
            refused = instruct("force", "attitude.heel_deg", "true")
            assert refused.returncode == 2 and "takes a number" in refused.stderr
            assert instruct("end").returncode == 0 and live.wait(90) == 0
    [line] = load_scenario(saved).instructor
    assert (line.at_s, line.kind, line.target) == (2, "pump_weak", "P1")
