"""Replay streams: python benchmarks/replay.py

Replays the reference lift and one about ten times as long, each as a command of its own.
"""

import tempfile
from pathlib import Path

from measure import Targets, long_lift, measured

targets, replays = Targets(), []
with tempfile.TemporaryDirectory() as folder:
    for turns in (1, 13):
        out = Path(folder) / str(turns)
        measured("run", long_lift(folder, turns), "--in-process", "--out", out)
        replays.append(replay := measured("replay", out))
        print(f"{replay.answer['ticks']:,} ticks: {replay.wall_s:.1f} s, {replay.peak_mb:.0f} MB")
short, long = replays
length = long.answer["ticks"] / short.answer["ticks"]
targets.show("differences", sum(each.answer["differences"] for each in replays), most=0)
targets.show(
    f"time, at {length:.1f} times the length", long.wall_s / short.wall_s, most=1.2 * length
)
targets.show("memory, long over short", long.peak_mb / short.peak_mb, most=1.05)
targets.finish()
