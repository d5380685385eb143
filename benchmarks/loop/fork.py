"""A fork costs no more than simulating that far: python -m benchmarks.loop.fork

Runs the reference lift for 15 minutes with its evidence kept, as the pytest fixture does, and forks
it. Each is timed in processor seconds, five times in turn.
"""

import statistics
import tempfile
import time

from benchmarks.measure import Targets

from ballast_console.bench import Bench

ratios = []
for _ in range(5):
    with tempfile.TemporaryDirectory() as folder, Bench(out=folder) as bench:
        began_s = time.process_time()
        lift = bench("slew-800t")
        lift.run_for(15 * 60)
        simulated_s = time.process_time()
        assert lift.fork().ship == lift.ship and lift.ship.time_s == 15 * 60
        forked_s = time.process_time()
    print(f"simulating {simulated_s - began_s:.2f} s, forking {forked_s - simulated_s:.2f} s")
    ratios.append((forked_s - simulated_s) / (simulated_s - began_s))

targets = Targets()
targets.show("a fork, over simulating that far", statistics.median(ratios), most=1.0)
targets.finish()
