"""The instructor's page, in a real browser."""

import re
import subprocess
from pathlib import Path

from playwright.sync_api import expect

from ballast_console import run_lift
from ballast_core.vessel import load_scenario
from brokers import background
from support import craneballast
from view.browsers import opened
from view.conftest import browser  # noqa: F401


def step(page, shown):
    page.click("#step-10")
    expect(page.locator("#time")).to_have_text(shown)


def work(page):
    step(page, "0:10.0")
    page.select_option("#inject [name=kind]", "pump_trip")
    page.select_option("#inject [name=target]", "P1")
    page.click("#inject button")
    page.select_option("#force [name=signal]", "attitude.heel_deg")
    page.fill("#force [name=value]", "maybe")
    page.click("#force button")
    expect(page.locator("#notice")).to_contain_text("value")
    page.fill("#force [name=value]", "0.3")
    page.click("#force button")
    page.fill("#weather [name=wind_heel_t_m]", "40")
    page.click("#weather button")
    step(page, "0:20.0")
    expect(page.locator("#alarms")).to_contain_text("pump_trip")
    expect(page.locator("#truth tr").first.locator("td").nth(2)).to_have_text("0.30")
    page.click("#faults button")
    page.click("#forced button")
    page.locator("#levers [name=slew]").fill("-0.5")
    page.select_option("#pump [name=target]", "P2")
    page.select_option("#pump [name=destination]", "3S")
    page.get_by_role("button", name="Run", exact=True).click()
    step(page, "0:30.0")
    expect(page.locator("#driver")).to_have_text("in your hands")
    expect(page.locator("#pumps")).to_contain_text("1P → 3S")
    page.click("#hand-back")
    page.click("#pump-back")
    page.select_option("#speed", "10")
    page.click("#pause")
    expect(page.locator("#time")).not_to_have_text(re.compile("0:3[0-3]"))
    page.click("#pause")
    expect(page.locator("#running")).to_have_text("paused")


def test_a_run_worked_from_the_page_replays_to_the_same_timeline(tmp_path, browser):  # noqa: F811
    out, saved = tmp_path / "out", tmp_path / "saved.toml"
    options = Path(__file__).parent / "cases" / "short.toml", "--page", "--paused", "--out", out
    with background("live", *options, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL) as live:
        url = next(line for line in live.stderr if "page:" in line).split()[-1]
        assert url.startswith("http://127.0.0.1:")
        with opened(browser, url.partition("#")[0]) as onlooker:
            onlooker.click("#step")
            expect(onlooker.locator("#notice")).to_contain_text("token is missing")
        with opened(browser, url) as page:
            work(page)
            with page.expect_download() as download:
                page.click("#save")
            download.value.save_as(saved)
            page.click("#end")
            assert live.wait(90) == 0
    done = craneballast("replay", out, "--repeat", "--out", tmp_path / "again")
    assert done.returncode == 0 and "9 requests" in done.stdout, done.stdout + done.stderr
    worked = (out / "timeline.csv").read_text()
    assert (tmp_path / "again" / "timeline.csv").read_text() == worked
    as_long = {"max_time_s": worked.count("\n") - 2}
    run_lift(load_scenario(saved).with_changes(simulation=as_long), out=tmp_path / "scripted")
    assert (tmp_path / "scripted" / "timeline.csv").read_text() == worked
