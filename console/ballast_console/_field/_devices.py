"""Where each of a tag map's devices is, and the clients or servers for them."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ballast_bridges._device import (
    MODBUS_PORTS,
    OPCUA_PORTS,
    TIMEOUT_S,
    Channel,
    Endpoint,
    Network,
    PlcServer,
    Port,
    SerialPort,
    parse_endpoint,
    parse_network,
)
from ballast_bridges._tagmap import MAIN, Layout, ModbusSettings, Raws
from ballast_core import InputError, require_extra
from ballast_core._model import unknown

if TYPE_CHECKING:
    from ballast_bridges._opcua import Security

# A silent unit holds up the others on its line for this long, which their commands must outlive.
_SHARED_TIMEOUT_S = 0.25

ServerMaker = Callable[[Layout, Raws, Callable[[Raws], None]], PlcServer]


@dataclass(frozen=True)
class DeviceAccess:
    """What the command line says of the way to the devices."""

    main: SerialPort
    """Its `device` is any address; the rest counts if that is a serial port."""
    moved: Sequence[str] = ()
    """NAME=ADDRESS, for devices that are not where the map says."""
    local_echo: bool = False
    security: "Callable[[Path | None], Security] | None" = None
    """Of OPC UA sessions, given a device's own trusted certificate if it has one."""


def _addresses(layout: Layout, access: DeviceAccess) -> dict[str, SerialPort]:
    devices = layout.map.devices
    moved = {}
    for text in access.moved:
        name, equals, address = text.partition("=")
        if not (equals and address) or name not in devices:
            cause = unknown("device", name, list(devices)) if equals else "write NAME=ADDRESS"
            raise InputError(f"--device: {cause}")
        if address.lower().startswith("opc.") != (layout.bus(name) == "opcua"):
            raise InputError(f"--device: {name!r} has another protocol in {layout.source}")
        moved[name] = address
    found = {}
    for name in layout.devices:
        own = devices.get(name)
        if own and (where := moved.get(name, own.address)):
            found[name] = SerialPort(where, own.baud, own.parity, own.stop_bits)
        else:
            found[name] = access.main
    return found


def unused_addresses(layout: Layout, access: DeviceAccess, option: str | None) -> list[str]:
    """A remark on each address that no tag lies at. `option` gave the main one, if any did."""
    used = _addresses(layout, access)
    remarks = [
        f"--device {text} is not used: that device has no tags"
        for text in access.moved
        if text.partition("=")[0] not in used
    ]
    if option and not any(each is access.main for each in used.values()):
        remarks.append(
            f"{option} is not used: each device in {layout.source} has its own address, which "
            "--device NAME=ADDRESS changes"
        )
    return remarks


def _lines(layout: Layout, access: DeviceAccess) -> dict[Endpoint, dict[str, str]]:
    """The devices at each endpoint, with their addresses as they were given."""
    lines: dict[Endpoint, dict[str, str]] = {}
    units: dict[tuple[str, int], str] = {}
    for name, address in _addresses(layout, access).items():
        if layout.bus(name) == "opcua":
            endpoint: Endpoint = parse_network(address.device, OPCUA_PORTS)
        else:
            endpoint = parse_endpoint(address, MODBUS_PORTS)
            if endpoint not in lines and str(endpoint) in map(str, lines):
                raise InputError(f"{layout.source}: devices on {endpoint} differ in its settings")
            unit = layout.map.settings(name).unit
            if (other := units.setdefault((str(endpoint), unit), name)) != name:
                both = " and ".join(repr(each) if each else "--plc" for each in (other, name))
                raise InputError(f"{layout.source}: {both} are both unit {unit} at {endpoint}")
        lines.setdefault(endpoint, {})[name] = address.device
    return lines


def _security(layout: Layout, access: DeviceAccess, device: str) -> "Security":
    require_extra("asyncua", "opcua")
    from ballast_bridges._opcua import Security

    trust = layout.map.devices[device].opcua_trust if device else None
    if access.security:
        return access.security(Path(str(layout.source)).parent / trust if trust else None)
    if trust:
        raise InputError(f"{layout.source}: a device with opcua_trust needs `bridge opcua`")
    return Security()


def _settings(layout: Layout, access: DeviceAccess, device: str) -> ModbusSettings:
    settings = layout.map.settings(device)
    on_main_line = device == MAIN or layout.map.devices[device].address is None
    if access.local_echo and on_main_line:
        return settings.model_copy(update={"local_echo": True})
    return settings


def open_lines(layout: Layout, access: DeviceAccess) -> list[dict[str, Port]]:
    """A port for each device, in groups that must take turns. None is connected yet."""
    groups: list[dict[str, Port]] = []
    for endpoint, devices in _lines(layout, access).items():
        if isinstance(endpoint, Network) and endpoint.scheme in OPCUA_PORTS:
            securities = {name: _security(layout, access, name) for name in devices}
            from ballast_bridges._opcua import OpcUaPort

            groups += [{name: OpcUaPort(url, securities[name])} for name, url in devices.items()]
            continue
        require_extra("pymodbus", "modbus")
        from ballast_bridges._modbus import ModbusPort

        settings = {name: _settings(layout, access, name) for name in devices}
        if isinstance(endpoint, Network) and endpoint.scheme == "tcp":
            groups += [{name: ModbusPort(endpoint, own)} for name, own in settings.items()]
        else:
            timeout_s = _SHARED_TIMEOUT_S if len(devices) > 1 else TIMEOUT_S
            line = ModbusPort(
                endpoint, max(settings.values(), key=lambda s: s.local_echo), timeout_s
            )
            groups.append({name: line.beside(own) for name, own in settings.items()})
    return groups


@contextmanager
def open_channels(
    layout: Layout, access: DeviceAccess, *, framed: bool
) -> Iterator[dict[str, Channel]]:
    """Each group gets a thread, but for that of a `framed` PLC, which the bridge itself works."""
    channels: dict[str, Channel] = {}
    with ExitStack() as stack:
        for ports in open_lines(layout, access):
            inline = framed and MAIN in ports
            worker = None if inline else stack.enter_context(ThreadPoolExecutor(1, "device"))
            channels |= {name: Channel(port, worker) for name, port in ports.items()}
        yield channels


def server_makers(layout: Layout, access: DeviceAccess) -> list[ServerMaker]:
    """One for each endpoint."""
    makers: list[ServerMaker] = []
    for endpoint, devices in _lines(layout, access).items():
        if isinstance(endpoint, Network) and endpoint.scheme in OPCUA_PORTS:
            security = _security(layout, access, MAIN)
            from ballast_bridges._opcua import OpcUaServer

            makers.append(partial(OpcUaServer, str(endpoint), security, devices=tuple(devices)))
        else:
            require_extra("pymodbus", "modbus")
            from ballast_bridges._modbus import ModbusServer

            makers.append(partial(ModbusServer, endpoint, devices=tuple(devices)))
    return makers
