"""`craneballast plc`"""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ballast_bridges._device import SerialPort
from ballast_bridges._nmea import Sentence
from ballast_console._options import field, loop, shared
from ballast_console._options.loading import Loading
from ballast_console._process import say, stop_on_signals
from ballast_core import InputError


def _address(purpose: str) -> object:
    return typer.Option(metavar="ADDRESS", help=purpose)


def command(
    *,
    scenario: shared.ScenarioArgument = None,
    modbus: Annotated[
        str | None,
        _address(
            f"Serve Modbus: tcp://, rtu+tcp:// or a serial port. Default: {field.LOCAL_MODBUS}"
        ),
    ] = None,
    opcua: Annotated[
        str | None, _address(f"Serve OPC UA instead, as in {field.LOCAL_OPCUA}")
    ] = None,
    nmea: Annotated[
        str | None,
        _address(
            "Send the attitude: serve tcp://, send to udp://, or a serial port. "
            f"Default: {field.LOCAL_NMEA}, unless the tag map has the attitude."
        ),
    ] = None,
    sentence: Annotated[
        Sentence, typer.Option(case_sensitive=False, help="What the motion sensor sends.")
    ] = "PSXN",
    tags: field.TagsOption = None,
    device: field.DeviceOption = None,
    journal: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Keep the ship's state here, and carry on from it."),
    ] = None,
    speed: field.TrialSpeedOption = 1.0,
    seed: shared.SeedOption = None,
    fault: loop.FaultOption = None,
    out: loop.OutOption = None,
    as_json: shared.JsonOption = False,
    baud: field.BaudOption = 19200,
    parity: field.ParityOption = "none",
    stop_bits: field.StopBitsOption = 1,
    own_cert: field.OwnCertOption = None,
    own_key: field.OwnKeyOption = None,
    trust: field.PeerCertOption = None,
    policy: field.PolicyOption = "Basic256Sha256",
    user: field.UserOption = None,
    user_password: field.UserPasswordOption = None,
    loading: Loading,
) -> None:
    """Run the simulated ship behind a Modbus or OPC UA server and an NMEA stream.

    A scenario that has an [expect] is judged by it.
    """
    with stop_on_signals() as stop:
        from ballast_bridges._tagmap import load_layout
        from ballast_console._field import (
            BehindPlc,
            Cabinet,
            DeviceAccess,
            unused_addresses,
        )
        from ballast_console._fmi import Guests
        from ballast_console._live import LiveLift
        from ballast_console._rig import work_and_show
        from ballast_core._model import find_scenario

        line = SerialPort("", baud, parity, stop_bits)
        lift = loop.with_trial(loading.scenario(scenario, as_json=as_json), seed, fault)
        if modbus is not None and opcua is not None:
            raise InputError("give --modbus or --opcua, not both: one PLC obeys one bridge")
        layout = load_layout(tags, lift.vessel, "opcua" if opcua else "modbus", driving=False)
        secured = own_cert or own_key or trust or user or user_password
        if secured and "opcua" not in map(layout.bus, layout.devices):
            raise InputError("the --opcua-… options need --opcua; Modbus has no security")
        access = DeviceAccess(
            line._replace(device=opcua or modbus or field.LOCAL_MODBUS),
            device or (),
            security=partial(
                field.opcua_security, own_cert, own_key, trust, policy, user, user_password
            ),
        )
        given = "--opcua" if opcua else "--modbus" if modbus else None
        for remark in unused_addresses(layout, access, given):
            say(remark)
        target = BehindPlc(Cabinet.of(lift.vessel, layout, access, nmea, sentence), speed, journal)
        running = LiveLift(lift, find_scenario(scenario), target, Guests(()), out, stop=stop)
        passed = work_and_show(running, stop, judged=lift.expect is not None, as_json=as_json)
    raise typer.Exit(0 if passed else 1)
