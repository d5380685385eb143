"""How well GM is measured.

python -m benchmarks.loop.stiffness SEED LIFTS

Healthy lifts are drawn as in a campaign, with habits, waves and wind. Every third is on the tender
ship. In every fifth her GM is 45% below the file's at its least, and the delay of `gm_low` counts
from when the crane has first heeled her by a fifth of her tolerance, had no pump run.
"""

import math
import sys
from multiprocessing import Pool

from benchmarks.measure import Targets

import numpy as np

from ballast_console._campaign._draw import draw, with_keys
from ballast_core.vessel import Pose, Ship, load_scenario
from control.rig import Rig

STIFF = ("barge", "ring-main", "anti-heeling", "dump-tanks", "slew-800t", "ship-shaped")


def lift(seed, number):
    tender, low = number % 3 == 0, number % 5 == 0
    base = load_scenario("heavy-lift" if tender else STIFF[(number - number // 3) % len(STIFF)])
    keys = draw(base, seed, number) | {"faults": [], "operator": [], "expect": None}
    keys["plant"] |= {"restraints": [], "load": {}}
    keys["plant"].pop("moves", None)
    ship = Ship(base)
    poses = enumerate(base.waypoints())
    gm_m = min(float(ship.during(k).floating(ship.start_t, pose).gmt_m) for k, pose in poses)
    if low:
        keys["plant"]["kg_m"] = 0.45 * gm_m
    rig, heeled_s = Rig(with_keys(base, keys)), math.inf
    start_deg = float(ship.floating(ship.start_t, base.start).heel_deg)
    while not rig.plant.finished:
        rig.sent.clear()
        rig.tick()
        if low and heeled_s == math.inf:
            heel_deg = ship.floating(ship.start_t, Pose(*rig.plant.state()[1:4])).heel_deg
            if abs(heel_deg - start_deg) > base.target.heel_tolerance_deg / 5:
                heeled_s = rig.plant.time_s
    result = rig.plant.result()
    measured, found = result.measured, [a.time_s for a in result.alarms if a.code == "gm_low"]
    error_m = measured.kg_error_m - rig.scenario.plant.kg_m
    delay_s = min(found) - heeled_s if found else math.inf
    return tender, low, error_m / (measured.gmt_m + error_m), error_m / measured.sigma_m, delay_s


if __name__ == "__main__":
    seed, count = map(int, sys.argv[1:])
    with Pool() as pool:
        rows = np.array(pool.starmap(lift, [(seed, k + 1) for k in range(count)], 1))
    tender, low, shares, deviations, delays_s = rows.T
    targets = Targets()
    for name, chosen, most in (("stiff", tender == 0, 5), ("tender", tender == 1, 8)):
        rms = 100 * math.sqrt(np.mean(shares[chosen] ** 2))
        targets.show(f"GM's error in {chosen.sum()} {name} lifts, % rms", rms, most=most)
    targets.show("within 3 deviations, %", 100 * np.mean(abs(deviations) < 3), least=98)
    print("45% low, seconds to gm_low:", *np.sort(delays_s[low == 1]).round())
    targets.show("the longest of them", delays_s[low == 1].max(), most=150)
    targets.show("gm_low in other lifts", np.sum(delays_s[low == 0] < math.inf), most=0)
    targets.finish()
