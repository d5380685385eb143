"""Helpers that tests in several folders share."""

import os
import shutil
import socket
import subprocess
import sys

import pytest

from ballast_core.vessel import Scenario, load_scenario

COMMAND = [sys.executable, "-m", "ballast_console"]


def craneballast(*arguments, timeout=540, **options):
    """Run the command as a user would."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        timeout=timeout,
        **options,
    )


def program(name):
    """The path of a system program. Without it the test skips, but fails in CI."""
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin:/usr/local/sbin")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def scenario_with(base=None, **changes):
    """A shipped scenario with keys changed. A dict merges into the table of that name."""
    data = load_scenario(base).model_dump()
    for key, value in changes.items():
        merge = isinstance(value, dict) and isinstance(data.get(key), dict) and key != "ballast_t"
        data[key] = {**data[key], **value} if merge else value
    return Scenario.model_validate(data)
