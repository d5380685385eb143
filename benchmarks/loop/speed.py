"""CPU time of a lift in process, beside the first release: python -m benchmarks.loop.speed [ROUNDS]

The release is unpacked from git. Each round simulates the reference lift once with each, in a
process of its own. The two controllers take different times over the lift, so speed is simulated
seconds for each second of CPU. The ratios are medians over the rounds.
"""

import json
import statistics
import sys

from benchmarks.measure import ROOT, Targets, run_in, unpacked

RELEASE = "2bdfbbf"
LIFT = """
import json, sys, time
import ballast_controller
from ballast_console import run_lift
from ballast_controller.control import Controller
from ballast_core.vessel import load_scenario

assert ballast_controller.__file__.startswith(sys.argv[1]), ballast_controller.__file__
ticks_s, step = [], Controller.step

def timed(*arguments):
    began = time.perf_counter()
    answer = step(*arguments)
    ticks_s.append(time.perf_counter() - began)
    return answer

Controller.step = timed
scenario = load_scenario(sys.argv[1] + "/config/scenarios/slew-800t.toml")
began = time.process_time()
result = run_lift(scenario)
cpu_s = time.process_time() - began
assert result.passed, result.failures
print(json.dumps([result.simulated_s / cpu_s, 1000 * sorted(ticks_s)[len(ticks_s) * 99 // 100]]))
"""


def lift(tree):
    """Times real time, and the controller's tick at the 99th percentile in ms."""
    return json.loads(run_in(tree, "-c", LIFT, str(tree)))


rounds = int(sys.argv[1]) if len(sys.argv) > 1 else 5
with unpacked(RELEASE) as release:
    pairs = [(lift(release), lift(ROOT)) for _ in range(rounds)]

for name, runs in zip((f"release {RELEASE}", "now"), zip(*pairs, strict=True), strict=True):
    print(f"{name}: {statistics.median(run[0] for run in runs):.0f} times real time")
targets = Targets()
ratio = statistics.median(now[0] / then[0] for then, now in pairs)
targets.show("speed over the release's", ratio, least=1.5)
targets.show("tick, 99th percentile, ms", statistics.median(now[1] for _, now in pairs), most=20)
targets.finish()
