"""A day's log, and a seek in a long recording: python -m benchmarks.loop.logs [read] [seek]

`read` writes a day of 100 tags at 1 Hz for the `fifty-tanks` vessel, with a column for each tag and
with a row for each tag and time. Each is read in a process of its own, by us and by pandas, which
also parses the times. All 100 tags are ones that we use. Times are CPU times, without the imports.

`seek` calls up 200 random moments of a recording of two hours, and of one of a quarter.
"""

import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measure import Targets

import numpy as np

from ballast_console import run_lift
from ballast_console._clients import find_run
from ballast_console._web._dashboard._playback import RecordingFeed
from ballast_core.vessel import Ship, load_scenario
from support import scenario_with

DAY_S, TAGS = 86_400, 100
MEASURE = """
import json, sys, time
{}
began = time.process_time()
{}
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(json.dumps([time.process_time() - began, int(peak.split()[1]) * 1024 / 1e6]))
"""
OURS = MEASURE.format(
    """from pathlib import Path
from ballast_console._clients import Window
from ballast_console._options.logs import LogOptions
from ballast_console._replay import Source
from ballast_core.vessel import load_scenario
scenario = load_scenario("fifty-tanks")""",
    f"""log = Source([Path(sys.argv[1])], lambda: scenario, LogOptions(), Window()).log
assert len(log.origin.tags) == {TAGS} and log.span_s == {DAY_S - 1}""",
)
PANDAS = MEASURE.format("import pandas", 'pandas.to_datetime(pandas.read_csv(sys.argv[1])["Time"])')


def write_day(wide, long):
    scenario, rng = load_scenario("fifty-tanks"), np.random.default_rng(0)
    tanks, wave = Ship(scenario).tanks, np.sin(np.arange(DAY_S) / 900)
    columns = {"Slew (deg)": 90 * wave, "Radius (m)": 40 + wave, "Hook load (t)": 500 + 400 * wave}
    columns |= {"Heel (deg)": 0.3 * wave, "Trim (deg)": 0.1 * wave}
    for name, capacity_t in zip(tanks.names, tanks.capacity_t, strict=True):
        columns[f"{name} (t)"] = capacity_t * (0.4 + 0.1 * wave)
    for name in tanks.names[: TAGS - len(columns)]:
        columns[f"{name} valve position (%)"] = 50 + 40 * wave
    table = np.column_stack([*columns.values()]) + rng.normal(0, 0.01, (DAY_S, TAGS))
    stamps = (np.datetime64("2026-03-02T00:00:00") + np.arange(DAY_S)).astype(str)
    with wide.open("w") as by_column, long.open("w") as by_row:
        print("Time", *columns, sep=",", file=by_column)
        print("Tag,Time,Value", file=by_row)
        for stamp, row in zip(stamps.tolist(), table, strict=True):
            cells = [f"{value:.3f}" for value in row.tolist()]
            print(stamp, *cells, sep=",", file=by_column)
            by_row.writelines(f"{n},{stamp},{c}\n" for n, c in zip(columns, cells, strict=True))


def read(folder, targets):
    wide, long = folder / "wide.csv", folder / "long.csv"
    write_day(wide, long)
    for path in (wide, long):
        ours, theirs = (
            subprocess.run([sys.executable, "-c", code, path], capture_output=True, check=True)
            for code in (OURS, PANDAS)
        )
        (ours_s, ours_mb), (pandas_s, _) = json.loads(ours.stdout), json.loads(theirs.stdout)
        size = f"{path.name}, {path.stat().st_size / 1e6:.0f} MB"
        print(f"{size}: {ours_s:.1f} s, and pandas {pandas_s:.1f} s")
        targets.show("  time, over that of pandas", ours_s / pandas_s, most=5)
        targets.show("  memory, MB", ours_mb, most=500)
        targets.show("  lines of progress", ours.stderr.count(b"%\n"), least=5)


def seek(folder, targets):
    feeds = []
    for wait_s in (870, 7170):
        out = folder / f"{wait_s}"
        lift = scenario_with("barge", moves=[{"wait_s": wait_s}], simulation={"stall_s": 8000})
        run_lift(lift, out=out)
        feeds.append(RecordingFeed(find_run([out]), 1.0))
        began = time.process_time()
        feeds[-1].pour()
        end_s = feeds[-1].state()["playback"]["end_s"]
        print(f"{end_s / 60:.0f} min are read ahead in {time.process_time() - began:.1f} s")
    rng, took_s = random.Random(0), ([], [])
    for _ in range(200):
        for feed, times_s in zip(feeds, took_s, strict=True):
            at_s = rng.uniform(0, feed.state()["playback"]["end_s"])
            began = time.process_time()
            feed.steer(at_s, None, False)
            feed.state(), feed.trend(), feed.history()
            times_s.append(time.process_time() - began)
    short_s, long_s = map(statistics.mean, took_s)
    print(
        f"a seek takes {1e3 * short_s:.1f} ms in the short one, {1e3 * long_s:.1f} ms in the long"
    )
    targets.show("seek, long over short", long_s / short_s, most=1.5)


if __name__ == "__main__":
    targets = Targets()
    with tempfile.TemporaryDirectory() as name:
        for part in sys.argv[1:] or ("read", "seek"):
            {"read": read, "seek": seek}[part](Path(name), targets)
    targets.finish()
