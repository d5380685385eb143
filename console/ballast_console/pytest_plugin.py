"""The `bench` fixture, and the options that choose its controller.

pytest imports this in every project that has craneballast installed, so it imports nothing more
of ours until a test uses the fixture.
"""

import re
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from ballast_console.bench import Bench

_REPEATED: dict[str, Any] = {"action": "append", "default": []}
_OPTIONS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "controller": ("COMMAND", "Start this program for each lift. Repeatable.", _REPEATED),
    "broker": ("URL", "The broker that the controller is on.", {}),
    "password_file": ("FILE", "The password of the broker's user.", {"type": Path}),
    "ca_file": ("FILE", "Who signed the broker's certificate.", {"type": Path}),
    "fmu": ("MAP", "An FMU that is the controller, or the hull. Repeatable.", _REPEATED),
    "modbus": ("ADDRESS", "Serve the ship as a Modbus PLC.", {}),
    "opcua": ("ADDRESS", "Serve the ship as an OPC UA PLC.", {}),
    "tags": ("FILE", "That PLC's tag map.", {}),
    "device": ("NAME=ADDRESS", "Move one of the map's devices. Repeatable.", _REPEATED),
    "nmea": ("ADDRESS", "Where the motion sensor is served, beside a PLC.", {}),
    "speed": ("N", "Run in real time, N times as fast.", {"type": float}),
    "timeout_s": ("S", "Give up a silent controller.", {"type": float, "default": 15.0}),
    "out": ("DIR", "Keep the evidence here. Default: the test's tmp_path.", {"type": Path}),
}
_FOLDER = pytest.StashKey[Path]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("craneballast", "the controller that the `bench` fixture tests")
    for name, (metavar, purpose, more) in _OPTIONS.items():
        group.addoption(f"--bench-{name.replace('_', '-')}", metavar=metavar, help=purpose, **more)


@pytest.fixture
def bench(request: pytest.FixtureRequest, tmp_path: Path) -> Iterator["Bench"]:
    """Call it with a scenario's name or path to start a lift, which ends with the test."""
    from ballast_console.bench import Bench
    from ballast_core import InputError
    from ballast_core.wire import BrokerAddress

    given = {name: request.config.getoption(f"bench_{name}") for name in _OPTIONS}
    out, own = given.pop("out"), re.sub(r"[^\w.-]+", "-", request.node.nodeid).strip("-.")
    folder = request.node.stash[_FOLDER] = out / own[-200:] if out else tmp_path / "bench"
    files = given.pop("password_file"), given.pop("ca_file")
    try:
        given["broker"] = given["broker"] and BrokerAddress.parse(given["broker"], *files)
        made = Bench(devices=given.pop("device"), out=folder, **given)
    except InputError as error:
        raise pytest.fail.Exception(f"the --bench options: {error}", pytrace=False) from None
    request.node.user_properties.append(("evidence", str(folder)))
    with made:
        yield made


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item,
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed and _FOLDER in item.stash:
        report.sections.append(("bench", f"Recordings and reports are in {item.stash[_FOLDER]}"))
    return report
