"""`craneballast bridge`"""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ballast_bridges._device import NMEA_PORTS, SerialPort, parse_endpoint
from ballast_bridges._nmea import TSS1_SETTLED, Decoder, Sensor, Sentence
from ballast_console._options import field, pairs, shared, with_groups
from ballast_console._options.loading import Loading
from ballast_console._options.service import Service
from ballast_console._options.shared import (
    JsonOption,
    ScenarioArgument,
)
from ballast_console._process import say
from ballast_core import InputError, require_extra
from ballast_core.vessel import Scenario, load_scenario

if TYPE_CHECKING:
    from ballast_bridges._tagmap import Bus
    from ballast_console._field import DeviceAccess

command = typer.Typer(no_args_is_help=True, help="Connect a ship's PLC or motion sensor.")

CheckOption = Annotated[
    bool, typer.Option("--check", help="Show every tag's raw and converted value; write nothing.")
]
ReadOnlyOption = Annotated[
    bool, typer.Option("--read-only", help="Publish telemetry and never write to the PLC.")
]
OutOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Default: standard output.")]


def _sign(value: int) -> int:
    if value not in (1, -1):
        raise typer.BadParameter("must be 1 or -1")
    return value


def _mounting(purpose: str, most_deg: float | None = None) -> object:
    if most_deg is None:
        return typer.Option(help=purpose, callback=_sign, rich_help_panel="Mounting")
    return typer.Option(
        help=purpose, min=-most_deg, max=most_deg, callback=field.finite, rich_help_panel="Mounting"
    )


@command.command()
@with_groups
def modbus(
    *,
    scenario: ScenarioArgument = None,
    plc: Annotated[
        str, typer.Option(metavar="ADDRESS", help="tcp://HOST:PORT, rtu+tcp://… or a serial port.")
    ] = field.LOCAL_MODBUS,
    tags: field.TagsOption = None,
    device: field.DeviceOption = None,
    check: CheckOption = False,
    as_json: JsonOption = False,
    read_only: ReadOnlyOption = False,
    speed: field.TrialSpeedOption = 1.0,
    baud: field.BaudOption = 19200,
    parity: field.ParityOption = "none",
    stop_bits: field.StopBitsOption = 1,
    local_echo: Annotated[
        bool,
        typer.Option(
            "--local-echo", help="The RS-485 adapter echoes.", rich_help_panel="Serial port"
        ),
    ] = False,
    service: Service,
    mqtt: shared.Broker,
    loading: Loading,
) -> None:
    """Bridge a Modbus PLC, over TCP or RTU."""
    require_extra("pymodbus", "modbus")
    from ballast_console._field import DeviceAccess

    access = DeviceAccess(SerialPort(plc, baud, parity, stop_bits), device or (), local_echo)
    lift = loading.scenario(scenario, as_json=as_json)
    _connect(lift, tags, "modbus", access, mqtt, speed, check, read_only, as_json, service)


@command.command()
@with_groups
def opcua(
    *,
    scenario: ScenarioArgument = None,
    plc: Annotated[
        str, typer.Option(metavar="URL", help="opc.tcp://HOST:PORT")
    ] = field.LOCAL_OPCUA,
    tags: field.TagsOption = None,
    device: field.DeviceOption = None,
    check: CheckOption = False,
    as_json: JsonOption = False,
    read_only: ReadOnlyOption = False,
    speed: field.TrialSpeedOption = 1.0,
    own_cert: field.OwnCertOption = None,
    own_key: field.OwnKeyOption = None,
    trust: field.PeerCertOption = None,
    policy: field.PolicyOption = "Basic256Sha256",
    user: field.UserOption = None,
    user_password: field.UserPasswordOption = None,
    service: Service,
    mqtt: shared.Broker,
    loading: Loading,
) -> None:
    """Bridge an OPC UA server."""
    require_extra("asyncua", "opcua")
    from ballast_console._field import DeviceAccess

    security = partial(field.opcua_security, own_cert, own_key, trust, policy, user, user_password)
    access = DeviceAccess(SerialPort(plc), device or (), security=security)
    lift = loading.scenario(scenario, as_json=as_json)
    _connect(lift, tags, "opcua", access, mqtt, speed, check, read_only, as_json, service)


def _connect(
    lift: Scenario,
    tags: Path | None,
    bus: "Bus",
    access: "DeviceAccess",
    mqtt: shared.Broker,
    speed: float,
    check: bool,
    read_only: bool,
    as_json: bool,
    service: Service,
) -> None:
    from ballast_bridges._tagmap import load_layout, require_drivable
    from ballast_console._field import bridge_plc, check_tags, unused_addresses

    if as_json and not check:
        raise InputError("--json goes with --check")
    layout = load_layout(tags, lift.vessel, bus, driving=False)
    if not read_only and (layout.outputs or not check):
        require_drivable(layout, lift.vessel)
    given = access.main.device not in (field.LOCAL_MODBUS, field.LOCAL_OPCUA)
    for remark in unused_addresses(layout, access, "--plc" if given else None):
        say(remark)
    if check:
        check_tags(lift, layout, access, speed=speed, read_only=read_only, as_json=as_json)
    else:
        bridge_plc(
            lift, layout, access, mqtt.address(), speed=speed, read_only=read_only, service=service
        )


@command.command()
@with_groups
def nmea(
    *,
    scenario: ScenarioArgument = None,
    source: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS",
            help="tcp://HOST:PORT, udp://OUR-ADDRESS:PORT, udp://GROUP:PORT or a serial port.",
        ),
    ] = field.LOCAL_NMEA,
    decode: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Print a JSON line for each valid attitude in a log."),
    ] = None,
    sentence: Annotated[
        Sentence | None, typer.Option(case_sensitive=False, help="Use this sentence only.")
    ] = None,
    allow_no_checksum: Annotated[
        bool, typer.Option("--allow-no-checksum", help="For a sensor that sends none.")
    ] = False,
    tss1_status: Annotated[
        str, typer.Option(metavar="LETTERS", help="The TSS1 status letters that mean good data.")
    ] = TSS1_SETTLED,
    follow: Annotated[
        str | None,
        typer.Option(metavar="SENSOR", help="Of several: its host, source or talker, as in IIXDR."),
    ] = None,
    interface: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Our own address on a multicast group's network."),
    ] = None,
    heel_sign: Annotated[int, _mounting("-1 if the sensor's roll is positive port down.")] = 1,
    trim_sign: Annotated[int, _mounting("-1 if the sensor's pitch is positive bow down.")] = 1,
    yaw_deg: Annotated[float, _mounting("Where its bow mark points; 90 is starboard.", 360)] = 0.0,
    heel_offset_deg: Annotated[float, _mounting("Added to the heel, last.", 45)] = 0.0,
    trim_offset_deg: Annotated[float, _mounting("Added to the trim, last.", 45)] = 0.0,
    speed: field.TrialSpeedOption = 1.0,
    baud: field.BaudOption = 19200,
    parity: field.ParityOption = "none",
    stop_bits: field.StopBitsOption = 1,
    service: Service,
    mqtt: shared.Broker,
    loading: Loading,
) -> None:
    """Bridge a motion sensor: PRDID, PSXN, PASHR, PHTRO, XDR or TSS1."""
    from ballast_bridges._nmea import LineSource, is_group
    from ballast_console._field import bridge_sensor, decode_log

    if not tss1_status or set(tss1_status) - set(TSS1_SETTLED + TSS1_SETTLED.lower()):
        raise InputError(f"--tss1-status takes letters of {TSS1_SETTLED}, in either case")
    mounting = heel_sign, trim_sign, yaw_deg, heel_offset_deg, trim_offset_deg
    decoder = Decoder(Sensor(*mounting, sentence, not allow_no_checksum, tss1_status))
    if decode is not None:
        decode_log(decode, decoder)
        return
    endpoint = parse_endpoint(SerialPort(source, baud, parity, stop_bits), NMEA_PORTS)
    if interface and not is_group(endpoint):
        raise InputError("--interface goes with a multicast group, as in udp://239.192.0.4:60004")
    lines = LineSource(endpoint, interface=interface, checksums=not allow_no_checksum)
    address = mqtt.address()
    bridge_sensor(loading.scenario(scenario), lines, decoder, address, speed, follow, service)


@command.command()
def tagmap(
    scenario: ScenarioArgument = None,
    out: OutOption = None,
    gauge: Annotated[
        Literal["mass", "volume", "sounding", "ullage", "pressure"],
        typer.Option(help="What the PLC gives for each tank."),
    ] = "mass",
    attitude: Annotated[
        Literal["nmea", "plc"], typer.Option(help="Where heel and trim come from.")
    ] = "nmea",
    kind: Annotated[
        Literal["frame", "listen", "coils"],
        typer.Option(
            help="For a PLC that takes our frame, or an existing one to hear or to drive."
        ),
    ] = "frame",
    floats: Annotated[
        bool, typer.Option("--floats", help="Write the frame's permit as floats, not integers.")
    ] = False,
    io_list: Annotated[
        Path | None, typer.Option("--from", metavar="FILE", help="A PLC's I/O list: CSV or xlsx.")
    ] = None,
    first_address: Annotated[
        int, typer.Option(min=0, max=1, help="Where that list counts from, if not from 40001.")
    ] = 0,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="That list's code page, such as cp1252.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=HEADER", help="Name a column of that list, as in divisor=Gain."),
    ] = None,
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="HEADER", help="Leave out a column of that list.")
    ] = None,
    unit: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=UNIT", help="For a row that has none, as in crane.hook_t=kN."),
    ] = None,
) -> None:
    """Write a tag map for the scenario's vessel, to use as it is or to edit."""
    from ballast_bridges._drafting import map_from_io_list, pattern_map
    from ballast_bridges._tagmap import QUANTITIES, generate_tag_map

    if io_list and (gauge, attitude, kind, floats) != ("mass", "nmea", "frame", False):
        raise InputError("with --from, the list decides: leave out the options that describe a PLC")
    if not io_list and (first_address or encoding or column or ignore or unit):
        raise InputError(
            "--first-address, --encoding, --column, --ignore and --unit go with --from"
        )
    if floats and kind != "frame":
        raise InputError("--floats goes with --kind frame")
    quantity = next(each for each in QUANTITIES if each.startswith(gauge))
    lift, in_plc = load_scenario(scenario), attitude == "plc"
    if io_list:
        text, remarks = map_from_io_list(
            io_list,
            lift.vessel,
            first_address=first_address,
            encoding=encoding,
            columns=pairs("--column", column, "NAME=HEADER"),
            ignore=ignore or (),
            units=pairs("--unit", unit, "KEY=UNIT"),
        )
        say("\n".join(remarks))
    elif kind == "frame":
        text = generate_tag_map(lift.vessel, gauge=quantity, attitude=in_plc, floats=floats)
    else:
        text = pattern_map(lift, gauge=quantity, attitude=in_plc, driven=kind == "coils")
    _deliver(text.encode(), out)


@command.command()
def program(
    scenario: ScenarioArgument = None,
    tags: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The tag map. Default: what `bridge tagmap` writes."),
    ] = None,
    out: OutOption = None,
) -> None:
    """Write a PLC's frame check, expiry and safe state in IEC 61131-3 Structured Text."""
    from ballast_bridges._program import program_for

    vessel = load_scenario(scenario).vessel
    _deliver(program_for(vessel, tags).encode(), out)
    if tags is None:
        say("this is for the map that `bridge tagmap` writes: give that to the bridge with --tags")


def _deliver(text: bytes, out: Path | None) -> None:
    if out is None:
        typer.echo(text, nl=False)  # as bytes, since the file is UTF-8 whatever the console is
        return
    try:
        with out.open("xb") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{out}: exists already, and is left as it is") from None
    say(f"wrote {out}")
