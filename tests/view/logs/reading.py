"""What the tests of logs share."""

from pathlib import Path

import numpy as np

from ballast_console._options.logs import LogOptions
from ballast_console._replay._logs import read_log
from ballast_core.vessel import load_scenario

CASES = Path(__file__).parent / "cases"
BARGE = load_scenario("barge")
CRANE = "Time (s),Slew (deg),Radius (m),Hook load (t)"


def read(folder, *texts, scenario=BARGE, map_text=None, **options):
    """The log whose files hold `texts`."""
    paths = [folder / f"log-{number}.csv" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text, "utf-8")
    if map_text is not None:
        options["map_file"] = folder / "map.toml"
        options["map_file"].write_text(f"format = 1\n{map_text}", "utf-8")
    return read_log(paths, scenario, LogOptions(**options))


def with_columns(headers, *rows):
    """A standing crane, a row a second, with more columns."""
    return "\n".join([f"{CRANE},{headers}", *(f"{k},0,20,5,{row}" for k, row in enumerate(rows))])


def at(log, key, *times_s):
    return log.series[key].at(np.array(times_s, float)).tolist()


def said(log):
    return "\n".join(log.origin.notes)
