"""What the benchmarks share. Importing it sets up the path and one thread for numpy."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import COMMAND

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("core", "controller", "simulator", "bridges", "console")


class Measured(NamedTuple):
    answer: dict
    wall_s: float
    memory_mb: dict[str, list[float]]
    """Each process's resident memory, four times a second."""

    @property
    def peak_mb(self):
        return max(map(max, self.memory_mb.values()))


def measured(*arguments):
    """Run a craneballast command with --json, and watch it and its children."""
    memory_mb, began = {}, time.perf_counter()
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        process = psutil.Popen(
            [*COMMAND, *map(str, arguments), "--json"], stdout=out, stderr=errors
        )
        while True:
            with suppress(psutil.Error):
                for each in (process, *process.children()):
                    if "ballast_console" in (words := each.cmdline()):
                        role = (
                            "command"
                            if each is process
                            else words[words.index("ballast_console") + 1]
                        )
                        memory_mb.setdefault(role, []).append(each.memory_info().rss / 1e6)
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                process.wait(0.25)
                break
        wall_s = time.perf_counter() - began
        out.seek(0)
        errors.seek(0)
        if not (text := out.read()):
            sys.exit(errors.read().decode())
    return Measured(json.loads(text), wall_s, memory_mb)


@contextmanager
def unpacked(release):
    """The folder of an earlier commit's files."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder).resolve()


def run_in(tree, *arguments):
    """What Python prints with the packages of that checkout."""
    path = os.pathsep.join(str(tree / package) for package in PACKAGES)
    return subprocess.check_output(
        [sys.executable, *arguments], env=os.environ | {"PYTHONPATH": path}, cwd=tree
    )


def long_lift(folder, times):
    """The reference lift, slewed out and back until it has made `times` quarter turns."""
    moves = ", ".join(f"{{ slew_deg = {90 * (1 - k % 2)} }}" for k in range(times))
    path = Path(folder) / f"lift-{times}.toml"
    path.write_text(f'format = 1\nextends = "slew-800t"\nmoves = [{{ hook_t = 800 }}, {moves}]\n')
    return path


class Targets:
    """Prints each figure beside its target. `finish` exits 1 if one was missed."""

    def __init__(self):
        self._missed = False

    def show(self, name, value, *, least=None, most=None):
        met = value >= least if most is None else value <= most
        bound = f"at least {least:g}" if most is None else f"at most {most:g}"
        print(f"{name}: {value:,.4g}; target {bound}{'' if met else '; MISSED'}", flush=True)
        self._missed |= not met

    def finish(self):
        sys.exit(int(self._missed))
