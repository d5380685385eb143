"""Files as each released format stored them. They must open whole, so they are never edited."""

import gzip
import json
import shutil
import tomllib
from pathlib import Path

import pytest

from ballast_bridges._tagmap._generate import load_layout
from ballast_core.vessel import load_scenario
from ballast_core.wire import Recording, encode
from support import craneballast

RELEASED = [Path(__file__).parent / "1"]


@pytest.fixture(params=RELEASED, ids=lambda path: f"format-{path.name}")
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def assert_whole(written, read, where=""):
    """Every value that was written is there. A later release may add keys."""
    if isinstance(written, dict):
        for key, value in written.items():
            assert_whole(value, read[key], f"{where}.{key}")
    elif isinstance(written, list):
        for value, found in zip(written, read, strict=True):
            assert_whole(value, found, where)
    else:
        assert read == written, where


def keys_of(path, *but):
    keys = tomllib.loads(path.read_text("utf-8"))
    return {key: value for key, value in keys.items() if key not in ("format", *but)}


def test_the_scenario_its_criteria_and_its_vessel_open_whole(stored):
    read = load_scenario(stored / "lift.toml").model_dump(mode="json")
    assert_whole(keys_of(stored / "lift.toml", "vessel", "criteria"), read)
    assert_whole(keys_of(stored / "criteria.toml"), read)
    tables = ("hydrostatics", "tanks", "weights", "booklet")
    assert_whole(keys_of(stored / "vessel.toml", *tables), read["vessel"])
    assert len(read["vessel"]["tanks"]) == 8
    assert [each["mass_t"] for each in read["vessel"]["weights"]] == [900, 260, 421]
    assert craneballast("test", stored / "lift.toml", cwd=stored).returncode == 0


def test_the_tag_map_opens_whole(stored):
    vessel, written = load_scenario(stored / "lift.toml").vessel, keys_of(stored / "tags.toml")
    for bus in ("modbus", "opcua"):
        tag_map = load_layout(stored / "tags.toml", vessel, bus).map
        assert_whole(written, tag_map.model_dump(mode="json"))


def test_the_recording_opens_whole(stored):
    path = stored / "recording.jsonl.gz"
    header, *lines, _ = map(json.loads, gzip.decompress(path.read_bytes()).splitlines())
    recording = Recording(path)
    assert_whole(header["scenario"], recording.scenario.model_dump(mode="json"))
    for line, tick in zip(lines, recording, strict=True):
        read = {
            side: [{each.topic: json.loads(encode(each))} for each in messages]
            for side, messages in (("in", tick.inbox), ("out", tick.outbox))
        }
        assert_whole(line, {"time_s": tick.time_s, **read})
    assert recording.ended and len(lines) == 421
    # Its commands are not compared: a later release, or another processor, may plan differently.
    assert json.loads(craneballast("replay", path, "--json").stdout)["ticks"] == 421
    assert craneballast("report", path).returncode == 0


@pytest.mark.parametrize("number", ["2", "3"])
def test_a_campaign_of_a_later_format_carries_on(number, tmp_path):
    folder = shutil.copytree(Path(__file__).parent / number / "campaign", tmp_path / "campaign")
    before = (folder / "results.jsonl").read_text()
    done = craneballast("campaign", "deck-to-deck", "--seed", 7, "--lifts", 2, "--out", folder)
    assert "1 of 2 lifts are in" in done.stderr
    assert (after := (folder / "results.jsonl").read_text()).startswith(before)
    assert after.count("\n") == 2


def test_the_campaign_carries_on(stored):
    results = stored / "campaign" / "results.jsonl"
    before = results.read_text()
    done = craneballast("campaign", "lift.toml", "--lifts", 3, "--out", "campaign", cwd=stored)
    assert done.returncode == 0 and "2 of 3 lifts are in" in done.stderr
    assert results.read_text().startswith(before) and results.read_text().count("\n") == 3
