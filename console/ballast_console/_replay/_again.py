"""`replay --repeat` and `--save-scenario`, with what they print."""

import tempfile
from pathlib import Path

from ballast_console._clients import RecordedRun
from ballast_console._live import repeat, save_recorded
from ballast_console._process import show, show_json


def repeat_plant(run: RecordedRun, out: Path | None, *, as_json: bool) -> bool:
    """Whether the plant does again just what it did. Only an `out` keeps the new timeline."""
    with tempfile.TemporaryDirectory() as spare:
        found = repeat(run, out or Path(spare))
    if as_json:
        counts = {"ticks": found.ticks, "instructions": found.instructions}
        where = {"out": out and str(found.folder)}
        show_json({"same": not found.difference, "first": found.difference, **counts, **where})
    elif found.difference:
        show(f"The run does not repeat: {found.difference}.")
    else:
        asked = f"{found.instructions} request{'s' * (found.instructions != 1)} of an instructor"
        show(f"The ship repeats exactly, over {found.ticks:,} ticks and {asked}.")
    return not found.difference


def save_as_scenario(run: RecordedRun, path: Path, *, as_json: bool) -> None:
    save_recorded(run, path)
    show_json({"scenario": str(path)}) if as_json else show(str(path))
