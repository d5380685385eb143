"""The reference lift in lockstep: python benchmarks/lockstep.py

Speed is simulated time over the whole command's wall time, with start-up, recording and report.
Then ten seeds give the water and the time of the closed loop.
"""

import statistics
import tempfile
import time
from pathlib import Path

from measure import Targets, measured

from ballast_console import run_lift
from ballast_core.vessel import load_scenario
from brokers import Mosquitto
from support import scenario_with

targets = Targets()
with (
    tempfile.TemporaryDirectory() as folder,
    Mosquitto(Path(folder)) as tuned,
    Mosquitto(Path(folder), ("allow_anonymous true", "set_tcp_nodelay false")) as stock,
):
    for name, options in (
        ("embedded broker", []),
        ("Mosquitto", ["--broker", tuned.url]),
        ("Mosquitto without set_tcp_nodelay", ["--broker", stock.url]),
    ):
        runs = [measured("run", "--out", folder, *options) for _ in range(3)]
        speed = statistics.median(run.answer["simulated_s"] / run.wall_s for run in runs)
        targets.show(f"{name}, times real time", speed, least=60)
        targets.show(f"{name}, largest process, MB", max(run.peak_mb for run in runs), most=250)
    run = measured("run", "--out", folder, "--in-process")
    print(f"in process, the command: {run.answer['simulated_s'] / run.wall_s:.0f} times real time")
    targets.show("in process, MB", run.peak_mb, most=250)
    targets.show("report, MB", (Path(folder) / "report.html").stat().st_size / 1e6, most=8)

began = time.perf_counter()
lifts = [run_lift(load_scenario(), seed=seed) for seed in range(10)]
speed = sum(lift.simulated_s for lift in lifts) / (time.perf_counter() - began)
targets.show("in process, run_lift with no files, times real time", speed, least=400)
for_time = scenario_with(ballasting={"objective": "time"})
quick = [run_lift(for_time, seed=seed) for seed in range(10)]
targets.show("lifts that failed", sum(not lift.passed for lift in lifts + quick), most=0)
targets.show("least water, most moved, t", max(lift.water_moved_t for lift in lifts), most=2100)
targets.show("least water, longest, min", max(lift.lift_time_s for lift in lifts) / 60, most=30)
targets.show("least time, longest, min", max(lift.lift_time_s for lift in quick) / 60, most=19)
targets.show("largest heel, °", max(lift.max_heel_deg for lift in lifts + quick), most=0.5)
targets.finish()
