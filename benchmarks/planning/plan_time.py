"""CPU time of `plan`, beside the second release: python -m benchmarks.planning.plan_time [ROUNDS]

The release is unpacked from git. Each round runs the command once with each, and the ratios are
medians over the rounds.
"""

import json
import resource
import statistics
import sys

from benchmarks.measure import ROOT, Targets, run_in, unpacked

RELEASE = "d8164bb"
LIFTS = ("slew-800t", "ship-shaped", "fifty-tanks")


def planned(tree, lift):
    """CPU seconds, and the answer."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    out = run_in(tree, "-m", "ballast_console", "plan", f"config/scenarios/{lift}.toml", "--json")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, json.loads(out)


rounds, targets = int(sys.argv[1]) if len(sys.argv) > 1 else 7, Targets()
with unpacked(RELEASE) as release:
    for tree in (release, ROOT):  # the first run compiles the sources
        planned(tree, LIFTS[0])
    for lift in LIFTS:
        pairs = [(planned(release, lift), planned(ROOT, lift)) for _ in range(rounds)]
        ratio = statistics.median(now[0] / then[0] for then, now in pairs)
        targets.show(f"{lift}: CPU time over the release's", ratio, most=1.5)
        (_, then), (_, now) = pairs[0]
        above = 100 * (now["water_moved_t"] / then["optimum"]["water_moved_t"] - 1)
        targets.show(f"{lift}: % of water above the release's optimum", above, most=1)
targets.finish()
