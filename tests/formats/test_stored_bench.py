"""A run worked by hand, its saved scenario, and a recording in parts all open whole."""

from pathlib import Path

from ballast_console._clients import find_run
from ballast_core.vessel import load_scenario
from ballast_core.wire import Recording

SAMPLES = Path(__file__).parent / "3" / "bench"


def test_a_recording_and_its_saved_scenario_hold_the_same_requests():
    recording = Recording(SAMPLES / "by-hand.jsonl.gz")
    script = load_scenario(SAMPLES / "by-hand.toml").instructor
    assert tuple(recording.instructions()) == script and len({e.action for e in script}) == 9
    assert len(list(recording)) == 7 and recording.ended
    assert script[0].fault().when == "hook_t > 1" and recording.bench["plant_run"] == "simulator"


def test_the_parts_of_a_recording_are_one_run_on_one_clock():
    run = find_run([SAMPLES / f"part-{number}.jsonl.gz" for number in (2, 1)])
    assert [tick.time_s for tick in run] == [0.2, 0.4, 0.6, 0.8, 1.0, 1.2]
