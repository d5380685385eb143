"""The report and the dashboard in Chromium."""

import csv
import http.client
import json
import re
import subprocess
import threading
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from brokers import background, wait_for
from support import craneballast
from vessels import copy_of, edit
from view.browsers import FORMULA, SCRIPT, opened


@pytest.fixture(scope="module")
def lift(tmp_path_factory):
    """The barge, with two of the tanks that it pumps named to do harm."""
    path = copy_of(tmp_path_factory.mktemp("ship"), "barge", "barge")
    for old, new in (("1P", SCRIPT), ("2S", FORMULA)):
        edit(path.with_name("tanks.csv"), old, new)
        edit(path, f"{old} =", f'"{new}" =')
    edit(path, "slew_deg = 0", "slew_deg = -25\nhook_t = 45")
    edit(path, "hook_t = 60", "hook_t = 46")
    others = ["1S", "2P", "3P", "3S", "4P", "4S"]
    edit(path, "[target]", f"[ballasting]\nlocked_tanks = {others}\n[target]")
    return path


def test_names_stay_text_in_the_terminal_and_in_every_csv(lift, tmp_path):
    shown = craneballast("plan", lift, "--csv", "crew.csv", cwd=tmp_path).stdout
    assert SCRIPT in shown and FORMULA in shown
    craneballast("run", lift, "--in-process", "--out", ".", cwd=tmp_path)
    craneballast("replay", ".", "--csv", "export.csv", cwd=tmp_path)
    for name in ("crew.csv", "timeline.csv", "export.csv"):
        cells = {
            cell for row in csv.reader((tmp_path / name).read_text().splitlines()) for cell in row
        }
        assert any(cell.startswith(f"'{FORMULA}") for cell in cells)
        assert not any(cell.startswith("=") for cell in cells)


@pytest.mark.parametrize("width", [1366, 820])
def test_the_report_s_slider_moves_the_ship_and_its_alarm_is_listed(browser, lift, tmp_path, width):
    craneballast(
        "run", lift, "--in-process", "--fault", "pump_trip,target=P2,at_s=60", "--out", tmp_path
    )
    with opened(browser, (tmp_path / "report.html").as_uri(), width) as page:
        expect(page.locator("#verdict")).to_contain_text("Passed")
        expect(page.locator("#alarms")).to_contain_text("P2")
        expect(page.locator("#tanks")).to_contain_text(SCRIPT)
        water = page.locator(f'#plan-view [data-tank="{FORMULA}"] .water')
        full = float(water.get_attribute("height"))
        page.locator("#slider").fill("400")
        assert float(water.get_attribute("height")) < 0.9 * full


def test_the_plan_s_report_and_the_comparison_open(browser, lift, tmp_path):
    craneballast("plan", lift, "--report", "plan.html", cwd=tmp_path)
    craneballast("compare", lift, "--planner", "moead", "--seeds", 1, cwd=tmp_path)
    with opened(browser, (tmp_path / "plan.html").as_uri()) as page:
        expect(page.locator("#plan")).to_contain_text(SCRIPT)
    with opened(browser, (tmp_path / "comparison.html").as_uri()) as page:
        expect(page.locator(".legendtext")).to_have_text(["exact", "MOEA/D"])


@contextmanager
def live_run(lift, folder, *options):
    arguments = ["run", lift, "--dashboard", "--speed", 3, "--out", folder, *options]
    with background(*arguments, stderr=subprocess.PIPE) as process:
        line = next(line for line in process.stderr if line.startswith("dashboard: "))
        reader = threading.Thread(target=process.stderr.read, daemon=True)
        reader.start()
        try:
            yield process, line.split()[1]
        finally:
            process.terminate()
            reader.join(30)


def ask(url, path, method="GET", **headers):
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=30)
    connection.request(method, path, headers=headers)
    answer = connection.getresponse()
    return answer.status, json.loads(answer.read())


def test_an_operator_sees_tanks_and_an_alarm_holds_the_crane_and_sees_data_go_stale(
    browser, lift, tmp_path
):
    fault = ["--fault", "pump_trip,target=P2,at_s=40"]
    with live_run(lift, tmp_path, *fault) as (process, url), opened(browser, url, 820) as page:
        assert urlsplit(url).hostname == "127.0.0.1"
        assert page.locator("#plan-card").bounding_box()["width"] > 750
        expect(page.locator("#tanks")).to_contain_text(SCRIPT)
        tank = page.locator(f'#tanks [data-tank="{FORMULA}"] span')
        expect(tank).to_contain_text("110 t")
        expect(page.locator('[data-alarm="pump_trip"]')).to_contain_text("P2")
        wait_for(lambda: int(tank.text_content().split()[0]) < 107, "the tank to empty")

        token = {"Authorization": "Bearer " + url.partition("#token=")[2]}
        assert ask(url, "/api/actions/stop", "POST")[0] == 401
        assert ask(url, "/api/actions/stop", "POST", Authorization="Bearer wrong")[0] == 401
        assert (
            ask(url, "/api/actions/stop", "POST", Origin="http://elsewhere.test", **token)[0] == 403
        )
        assert ask(url, "/api/state", Host="elsewhere.test")[0] == 403
        expect(page.locator("#mode")).to_have_text("active")

        def slew_deg():
            page.wait_for_timeout(2000)
            return ask(url, "/api/state")[1]["frame"]["slew_deg"]

        page.get_by_role("button", name="Hold").click()
        expect(page.locator('[data-permit="0"]')).to_have_attribute("aria-label", "held")
        held_deg = slew_deg()
        assert slew_deg() == pytest.approx(held_deg, abs=0.15)
        page.get_by_role("button", name="Resume…").click()
        page.get_by_role("button", name="Yes, resume").click()
        wait_for(lambda: slew_deg() < held_deg - 0.5, "the crane to go on")
        process.terminate()
        expect(page.locator("#plan-card")).to_have_attribute("data-stale", re.compile("."))


def test_a_recording_plays_on_the_dashboard_with_no_controls(browser, lift, tmp_path):
    craneballast("run", lift, "--in-process", "--out", tmp_path)
    with (
        background(
            "dashboard", tmp_path, "--port", 0, "--speed", 200, stdout=subprocess.PIPE
        ) as process,
        opened(browser, process.stdout.readline().strip()) as page,
    ):
        expect(page.locator("#banner")).to_contain_text("Lift complete")
        expect(page.locator('[data-reading="Slew"] b')).to_contain_text(
            re.compile(r"−(90.[01]|89.9)°")
        )
        assert page.locator("header button, #confirm").count() == 0


def test_a_followed_plan_stands_beside_the_run_with_its_load_on_deck(browser, tmp_path):
    craneballast("plan", "deck-to-deck", "--save", "plan.json", cwd=tmp_path)
    follow = "--follow", "plan.json", "--in-process", "--out", "run"
    refused = craneballast("run", "barge", *follow, cwd=tmp_path)
    assert refused.returncode == 2 and "made for other inputs" in refused.stderr
    assert craneballast("run", "deck-to-deck", *follow, cwd=tmp_path).returncode == 0
    plan = json.loads((tmp_path / "plan.json").read_text())
    with opened(browser, (tmp_path / "run" / "report.html").as_uri()) as page:
        section = page.locator("#followed")
        expect(section).to_contain_text(plan["fingerprint"])
        expect(section.locator("tbody").first.locator("tr")).to_have_count(len(plan["steps"]))
        expect(section).not_to_contain_text("not reached")
        expect(page.locator('[data-part="deck-load"]')).to_have_count(1)
