"""Replay streams: python benchmarks/replay.py

Replays the reference lift and one about ten times as long, each as a command of its own. The short
one runs five times before the long one and five times after, so that both meet the same machine.
"""

import statistics
import tempfile
from pathlib import Path

from measure import Targets, long_lift, measured

with tempfile.TemporaryDirectory() as folder:
    for turns in (1, 13):
        measured("run", long_lift(folder, turns), "--in-process", "--out", Path(folder, str(turns)))
    shorts = [measured("replay", Path(folder, turns)) for turns in ["1"] * 5 + ["13"] + ["1"] * 5]
long, short = shorts.pop(5), shorts[0]
short_s = statistics.mean(each.wall_s for each in shorts)
for replay, wall_s in ((short, short_s), (long, long.wall_s)):
    print(f"{replay.answer['ticks']:,} ticks: {wall_s:.1f} s, {replay.peak_mb:.0f} MB")

targets, length = Targets(), long.answer["ticks"] / short.answer["ticks"]
targets.show("differences", sum(each.answer["differences"] for each in (long, *shorts)), most=0)
targets.show(f"time, at {length:.1f} times the length", long.wall_s / short_s, most=1.2 * length)
targets.show("memory, long over short", long.peak_mb / short.peak_mb, most=1.05)
targets.finish()
