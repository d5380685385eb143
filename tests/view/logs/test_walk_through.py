"""The manual's walk from an export to a finding works as it is written."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

from brokers import background
from support import craneballast
from test_tutorial import mend, write

ROOT = Path(__file__).parents[3]
BLOCKS = re.findall(
    r"^```(\w+)\n(.*?)^```", (ROOT / "docs/logs.md").read_text("utf-8"), re.M | re.S
)


def run(folder, line):
    words = shlex.split(line, comments=True)[1:]
    if line.endswith("Ctrl-C"):
        with background(*words, "--port", 0, cwd=folder, stdout=subprocess.PIPE) as process:
            assert process.stdout.readline().startswith("http://127.0.0.1")
        return ""
    done = craneballast(*words, cwd=folder)
    assert done.returncode == int((re.findall(r"# exits (\d)", line) or [0])[0]), done.stderr
    return " ".join((done.stdout + done.stderr).split())


def test_the_walk_through_prints_what_the_page_shows(tmp_path):
    shutil.copy(ROOT / "examples" / "export.csv", tmp_path)
    printed = ""
    for language, block in BLOCKS:
        if language == "sh":
            printed = " ".join(run(tmp_path, line) for line in block.splitlines())
        elif language == "text":
            for line in block.splitlines():
                assert " ".join(line.removesuffix("…").split()) in printed
        else:
            {"toml": write, "diff": mend}[language](tmp_path, block)
    assert "pump_trip" in (tmp_path / "shadow" / "report-view.html").read_text("utf-8")
