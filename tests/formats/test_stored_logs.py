"""A log's map, its recording and a dashboard's history open whole. The samples are never edited."""

import gzip
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from ballast_console._clients import find_run
from ballast_console._options.logs import LogOptions
from ballast_console._replay._logs import read_log
from ballast_console._web._dashboard._history import LiveHistory
from ballast_console._web._report import Findings
from ballast_core.vessel import load_scenario
from formats.test_released import assert_whole

STORED = Path(__file__).parent / "3" / "log"


def test_the_map_keeps_its_meaning():
    paths, options = [STORED / "log.csv", STORED / "motion.nmea"], LogOptions(STORED / "map.toml")
    log = read_log(paths, load_scenario("barge"), options)
    found = [log.series[key].at(np.array([3.0]))[0] for key in ("slew_deg", "hook_t", "heel_deg")]
    assert (
        found == pytest.approx([-1.5, 5, 0.4]) and f"{log.started:%F %T}" == "2026-03-02 08:00:00"
    )


def test_a_log_s_recording_opens_whole():
    path = STORED / "recording.jsonl.gz"
    header, *lines, _ = map(json.loads, gzip.decompress(path.read_bytes()).splitlines())
    run = find_run([path])
    assert_whole(header["log"], run.log.model_dump(mode="json"))
    assert header["format"] == 2 and len(list(run)) == len(lines) and not run.has_controller
    assert Findings(run).logged.peak_deg() == pytest.approx(0.6)


def test_the_history_opens_whole(tmp_path):
    path = Path(shutil.copy(STORED / "history.jsonl", tmp_path))
    _, *lines = map(json.loads, path.read_text("utf-8").splitlines())
    assert_whole(lines, [each.model_dump() for each in LiveHistory(path).events[:-1]])
