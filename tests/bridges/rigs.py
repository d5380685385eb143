"""A PLC, a real server, a real client and a bridge, on a clock that the test turns."""

import subprocess
import tomllib
from contextlib import ExitStack
from itertools import count

from ballast_bridges._device import Channel
from ballast_bridges._device._endpoints import Network, SerialPort
from ballast_bridges._device._station import Station
from ballast_bridges._modbus._client import ModbusPort
from ballast_bridges._modbus._server import ModbusServer
from ballast_bridges._opcua._client import OpcUaPort
from ballast_bridges._opcua._security import Security
from ballast_bridges._opcua._server import OpcUaServer
from ballast_bridges._plc import Bridge, Listener, Plc
from ballast_bridges._tagmap._file import TagMap
from ballast_bridges._tagmap._generate import generate_tag_map
from ballast_bridges._tagmap._layout import CHECKSUM, MAIN, Layout
from ballast_core.vessel import load_scenario
from ballast_core.wire import (
    AttitudeTelemetry,
    CranePermit,
    CraneTelemetry,
    LineUp,
    PumpCommand,
    PumpState,
    PumpsTelemetry,
    TanksTelemetry,
)
from support import free_port, program

SCENARIO = load_scenario()
TANKS = [tank.name for tank in SCENARIO.vessel.tanks]
LINE_UPS = {
    "P1": LineUp(source="TK_6P", destination="TK_6S"),
    "P4": LineUp(source="sea", destination="TK_1C", running=False),
}


def map_data(scenario=SCENARIO, **options):
    return tomllib.loads(generate_tag_map(scenario.vessel, **options))


def layout_of(data, bus="modbus"):
    return Layout(TagMap.model_validate(data), bus, "tags.toml")


def old_plc_map(*, floats=True):
    """Scaled integers, packed bits, coils, both orders swapped, and small requests."""
    data = map_data(attitude=True, gauge="sounding_m", floats=floats)
    data["modbus"] = {
        "unit": 7,
        "byte_order": "little",
        "word_order": "little",
        "max_read_registers": 20,
        "max_write_registers": 6,
        "max_gap": 2,
    }
    status = {"address": 900, "type": "int16", "node": "nsu=urn:yard;i=900"}
    runs = {"address": 901, "type": "int16", "node": "nsu=urn:yard;i=901"}
    for drive in ("crane", "ballast"):
        data[drive]["emergency_stop"] = {**status, "bit": 15, "invert": True}
    data["crane"]["power_ok"] |= {"table": "discrete"}
    data["crane"]["hook_t"] |= {"type": "int16", "scale": 0.1, "invalid": [32767]}
    data["crane"]["slew_deg"] |= {"type": "int32", "scale": 0.01, "sign": -1, "offset": 180}
    data["crane"]["slew_deg"]["valid"] = {**status, "bit": 1}
    data["attitude"]["heel_deg"] |= {"sign": -1, "word_order": "big"}
    data["permit"]["slew_plus_deg_s"] |= {"type": "int16", "scale": 0.001}
    for section, key in (
        ("plc", "heartbeat_ms"),
        ("frame", "checksum"),
        ("frame", "pumps_until_ms"),
    ):
        data[section][key]["type"] = "int32"
    data["pumps"]["P1"]["set_running"] = {**runs, "bit": 15}
    data["pumps"]["P2"]["set_running"] = {**runs, "bit": 0}
    data["pumps"]["P4"]["set_running"] |= {"table": "coil"}
    return data


def wide_plc_map():
    """Every written number of 32 bits and signed, the pumps in another order, and other numbers."""
    data = map_data(attitude=True)
    data["pumps"] = dict(reversed(data["pumps"].items()))
    for number, tank in enumerate(data["tanks"].values()):
        tank["number"] = 32767 - 101 * number
    written = [*data["frame"].values(), *data["permit"].values()]
    written += [p[key] for p in data["pumps"].values() for key in ("set_source", "set_destination")]
    for number, tag in enumerate(written):
        tag |= {"type": "int32", "address": 1000 + 2 * number}
    data["plc"]["known_value"]["type"] = "uint32"
    data["plc"]["accepted"] |= {"type": "int32", "address": 2000}
    return data


class Equipment:
    """A server that outlives a test, since an OPC UA server is slow to start."""

    def __init__(self, data, bus, *, scheme="tcp", devices=None, security=None, scenario=SCENARIO):
        self.layout, self.bus, self.scenario = layout_of(data, bus), bus, scenario
        self.plc_kind = Plc
        self.on_write = lambda cells: None
        self._security = security or Security()
        self.address = Network("opc.tcp" if bus == "opcua" else scheme, "127.0.0.1", free_port())
        self._ends = [SerialPort(each) for each in devices] if devices else [self.address] * 2
        self._stack = ExitStack()

    def start(self):
        image = Plc(self.scenario, self.layout).scan(0.0, [])
        parts = self.layout, image, lambda cells: self.on_write(cells)
        if self.bus == "opcua":
            server = OpcUaServer(str(self.address), self._security, *parts)
        else:
            server = ModbusServer(self._ends[0], *parts)
        self.server = self._stack.enter_context(server)

    def stop(self):
        self._stack.close()

    def port(self, layout=None, security=None):
        if self.bus == "opcua":
            return OpcUaPort(str(self.address), security or Security())
        return ModbusPort(self._ends[1], (layout or self.layout).map.modbus)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()


class Rig:
    """`plant` holds the fields that the plant reports; `obeyed` is what the PLC has it do."""

    def __init__(
        self, equipment, *, layout=None, security=None, start_ms=0, read_only=False, others=None
    ):
        self.equipment, self.now_s, self.reports, self.latest = equipment, 0.0, [], {}
        scenario = equipment.scenario
        tanks_t = {tank.name: 100.0 for tank in scenario.vessel.tanks}
        self.plant = {
            CraneTelemetry: {"slew_deg": 33.25, "radius_m": 35.0, "hook_t": 800.0},
            AttitudeTelemetry: {"heel_deg": -1.25, "trim_deg": 0.5},
            TanksTelemetry: {"tanks_t": tanks_t, "draught_m": 5.5},
            PumpsTelemetry: {"pumps": {"P1": PumpState(flow_m3_h=0.0)}, "valves": {}},
        }
        self._seq = count(1)
        self.port = equipment.port(layout, security)
        self.restart_plc(start_ms)
        station = Station("bridge", lambda: self.now_s, self.reports.append)
        layout = layout or equipment.layout
        if read_only:
            self.bridge = Listener(scenario, layout, {MAIN: Channel(self.port)}, station)
        else:
            self.bridge = Bridge(scenario, layout, self.port, station, others)

    def restart_plc(self, start_ms=0):
        layout = self.equipment.layout
        self.port.write({layout.cells[CHECKSUM]: 0})  # a PLC starts with no frame in its memory
        self.plc = self.equipment.plc_kind(self.equipment.scenario, layout, start_ms=start_ms)
        self._plc_s, self.equipment.on_write = 0.0, self.plc.take

    def scan(self, *, show=True):
        """One tick of the PLC alone."""
        self.now_s, self._plc_s = round(self.now_s + 0.2, 6), round(self._plc_s + 0.2, 6)
        header = {"run": "plant", "seq": next(self._seq), "time_s": self._plc_s}
        telemetry = [kind(**header, **fields) for kind, fields in self.plant.items()]
        self.image = self.plc.scan(self._plc_s, telemetry)
        if show:
            self.equipment.server.show(self.image)

    def poll(self):
        messages = self.bridge.poll()
        self.latest |= {type(message): message for message in messages}
        return messages

    def tick(self, times=1, *, command=False, show=True):
        for _ in range(times):
            self.scan(show=show)
            self.poll()
            if command:
                self.bridge.offer(self.answers())
            self.bridge.write()

    def answers(self, line_ups=LINE_UPS, **changes):
        def header(kind):
            seen = self.latest[kind]
            own = {"run": "controller", "seq": next(self._seq), "time_s": 0.0, "valid_for_s": 0.8}
            return {**own, "plant_run": seen.run, "plant_time_s": seen.time_s, **changes}

        return [
            PumpCommand(**header(PumpsTelemetry), line_ups=line_ups),
            CranePermit(**header(CraneTelemetry), slew_plus_deg_s=0.25, lower_t_s=2.0),
        ]

    def obeyed(self):
        """The line-ups and the slew permit in force."""
        commands = {type(command): command for command in self.plc.commands()}
        pumps, permit = commands.get(PumpCommand), commands.get(CranePermit)
        return pumps.line_ups if pumps else {}, permit.slew_plus_deg_s if permit else 0.0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.port.close()


def opcua_certificate(folder, name):
    """Made with the command that docs/commissioning.md gives."""
    certificate, key = folder / f"{name}.pem", folder / f"{name}.key"
    subprocess.run(
        [
            *(program("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "730"),
            *("-keyout", key, "-out", certificate, "-subj", f"/CN=craneballast {name}"),
            *("-addext", f"subjectAltName=URI:urn:craneballast:{name},DNS:localhost"),
            "-addext",
            "keyUsage=digitalSignature,nonRepudiation,keyEncipherment,dataEncipherment,keyCertSign",
            *("-addext", "extendedKeyUsage=clientAuth,serverAuth"),
        ],
        check=True,
        capture_output=True,
    )
    return certificate, key
