"""What `replay`, `report` and `dashboard` are given."""

import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ballast_console._clients._run import RecordedRun
from ballast_console._clients._window import Window
from ballast_core import InputError
from ballast_core._approved import ApprovedPlan
from ballast_core._model import validate
from ballast_core.wire import Recording

_SUFFIXES = (".jsonl", ".json", ".jsonl.gz", ".json.gz")


def find_run(paths: Sequence[Path], window: Window | None = None) -> RecordedRun | None:
    """Every recording at `paths` and in those folders; None if they are other kinds of file."""
    notes: list[str] = []
    found = [_recordings(path, notes) for path in dict.fromkeys(paths)]
    if not any(found):
        return None
    if not all(found):
        other = list(dict.fromkeys(paths))[found.index([])]
        raise InputError(f"{other}: is no recording, so it cannot be given beside one")
    parts: list[Recording] = []
    every = (each for some in found for each in some)
    for each in sorted(
        every, key=lambda each: (each.started.timestamp(), each.part, len(each.path.name))
    ):
        if parts and (cause := _stranger(each, parts)):
            notes.append(f"{each.path} is left out: {cause}")
        else:
            parts.append(each)
    return RecordedRun(parts, window, notes)


def _recordings(path: Path, notes: list[str]) -> list[Recording]:
    if not path.is_dir():
        return [Recording(path)] if path.name.lower().endswith(_SUFFIXES) or _is_ours(path) else []
    found, faults = [], []
    for each in sorted(path.iterdir()):
        if each.is_dir() and any(each.glob("recording*.jsonl*")):
            notes.append(f"{each} is left out: it is a run of its own")
        elif each.is_file() and (each.match("recording*.jsonl*") or _is_ours(each)):
            try:
                found.append(Recording(each))
            except InputError as error:  # as after a start with a full disk
                faults.append(error)
    if faults and not found:
        raise faults[0]
    notes += [f"left out: {fault}" for fault in faults]
    return found


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(4096)
    if head.startswith(b"\x1f\x8b"):
        with suppress(zlib.error):
            head = zlib.decompressobj(31).decompress(head, 100)
    return b'{"format"' in head[:16] and b"craneballast recording" in head[:100]


def _stranger(recording: Recording, parts: Sequence[Recording]) -> str | None:
    """Why it cannot follow `parts` in one run."""
    first, start = parts[0], (recording.started, recording.controller_run, recording.part)
    if same := [each for each in parts if (each.started, each.controller_run, each.part) == start]:
        return f"it is a copy of {same[0].path.name}"
    if recording.scenario.vessel != first.scenario.vessel:
        return f"its vessel differs from that of {first.path.name}"
    if recording.scenario.target != first.scenario.target:
        return f"its target differs from that of {first.path.name}"
    if (recording.log is None) != (first.log is None):
        return "only one of the two was made from a ship's log"
    if (recording.bench is None) != (first.bench is None):
        return "one of the two was recorded by the simulator, and the other by its controller"
    return None


def check_speed(speed: float) -> float:
    if not speed > 0:
        raise InputError(f"--speed must be above 0, not {speed:g}; inf is as fast as possible")
    return speed


def followed_plan(run: RecordedRun) -> ApprovedPlan | None:
    """The approved plan that the recorded controller kept to, if any. Raises InputError."""
    stored = run.settings.get("approved")
    return validate(ApprovedPlan, stored, run.path) if stored else None
