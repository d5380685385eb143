"""How well `calibrate` finds a ship that differs from her file.

python -m benchmarks.loop.calibrate SEED LOGS

Each log is of a simulated lift at 1 Hz, with drawn habits. GM is up to 30% off her file's, her
pumps give 80% to 110% of their flow, and her weights are a little off centre.
"""

import math
import sys
import tempfile
from multiprocessing import Pool
from pathlib import Path

from benchmarks.measure import Targets

import numpy as np

from ballast_console._clients import Window
from ballast_console._options.logs import LogOptions
from ballast_console._replay import Source, calibrate
from ballast_core._model import draw_habits
from ballast_core.vessel import Ship, load_scenario
from view.logs.simulated import write_log

LIFTS = ("barge", "anti-heeling", "slew-800t")


def one(seed, number):
    base, random = load_scenario(LIFTS[number % len(LIFTS)]), np.random.default_rng([seed, number])
    ship = Ship(base)
    gm_m = float(ship.floating(ship.start_t, base.start).gmt_m)
    plant = {
        "kg_m": gm_m * random.uniform(0.1, 0.3) * random.choice((-1, 1)),
        "pump_factor": random.uniform(0.8, 1.1),
        "tcg_m": gm_m * random.uniform(-1e-3, 1e-3),
    }
    plant = {key: float(value) for key, value in plant.items()}
    habits = draw_habits(random).model_dump(exclude_defaults=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        write_log(base.with_changes(seed=number, plant=plant | {"habits": habits}), path)
        found = calibrate(Source([path], lambda: base, LogOptions(), Window()))
    measured = found.measured
    error_m = measured.kg_error_m - plant["kg_m"]
    flows = [factor / plant["pump_factor"] - 1 for factor in measured.pump_factors.values()]
    closer = found.off_file_deg / found.off_calibrated_deg
    return error_m / (measured.gmt_m + error_m), error_m / measured.sigma_m, closer, flows


if __name__ == "__main__":
    seed, count = map(int, sys.argv[1:])
    with Pool() as pool:
        rows = pool.starmap(one, [(seed, k) for k in range(count)], 1)
    shares, deviations, closer = np.array([row[:3] for row in rows]).T
    flows = np.abs([share for row in rows for share in row[3]])
    targets = Targets()
    targets.show("GM's error, % rms", 100 * math.sqrt(np.mean(shares**2)), most=6)
    targets.show("within 3 deviations, %", 100 * np.mean(abs(deviations) < 3), least=96)
    targets.show("the flows' error, % rms", 100 * math.sqrt(np.mean(flows**2)), most=5)
    print(f"the worst of {len(flows)} flows: {flows.max():.1%}")
    print("times as close to the logged heel:", *np.sort(closer).round(1))
    targets.show("their median", np.median(closer), least=3)
    targets.finish()
