"""Write a tag map for any vessel, with Modbus addresses and OPC UA nodes side by side."""

import json
import math
import tomllib
from pathlib import Path

from ballast_bridges._tagmap._file import FORMAT, SPEEDS, Quantity, TagMap
from ballast_bridges._tagmap._layout import Bus, Layout
from ballast_bridges._tagmap._needs import check_names, why_not_drivable
from ballast_bridges._tagmap._tags import FORMATS, Kind, Table
from ballast_core import InputError
from ballast_core._model import read_toml, validate
from ballast_core.vessel import Vessel

_SEA_NUMBER = 9999

_HEADER = """\
# Tag map for {vessel}. Change each tag to where and how your PLC keeps that value.
# Addresses count from 0, as on the wire: holding register 40001 is address 0.
# A value is sign * scale * raw + offset, in the unit that its key names.
format = {format}

[modbus]
unit = 1
byte_order = "big"
word_order = "big"  # "little" if the low word comes first"""


class _Memory:
    """Hands out addresses with no gaps, so that few requests cover them."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._address = 0

    def tag(
        self,
        key: str,
        kind: Kind,
        node: str,
        *,
        index: int | None = None,
        scale: float | None = None,
        note: str = "",
    ) -> str:
        table = "" if self._table == "holding" else f'table = "{self._table}", '
        element = "" if index is None else f", index = {index}"
        scaled = "" if scale is None else f"scale = {scale!r}, "
        line = (
            f'{key} = {{ {table}address = {self._address}, type = "{kind}", {scaled}'
            f'node = "ns=2;s={node}"{element} }}'
        )
        self._address += FORMATS[kind].size // 2
        return f"{line}  # {note}" if note else line

    def section(self, name: str, note: str, *tags: tuple[str, Kind, str]) -> list[str]:
        lines = [self.tag(key, kind, f"{name}.{key}", note=why) for key, kind, why in tags]
        return ["", f"[{name}]  # {note}", *lines]


def finest_scale(most: float) -> float:
    """The least power of ten at which `most` still fits a signed 16-bit register."""
    return float(f"1e{math.ceil(math.log10(most / 32767))}")


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def generate_tag_map(
    vessel: Vessel, *, gauge: Quantity = "mass_t", attitude: bool = False, floats: bool = False
) -> str:
    """The text of a map for a PLC that takes our frame.

    With `attitude`, heel and trim come from the PLC and not NMEA. The permit is in scaled integers,
    whose checksum any PLC can compute, unless `floats` is set.
    """
    inputs, outputs = _Memory("input"), _Memory("holding")
    switches: list[tuple[str, Kind, str]] = [
        ("emergency_stop", "bool", "true while it is pressed"),
        ("power_ok", "bool", ""),
    ]
    lines = [_HEADER.format(vessel=quoted(vessel.name), format=FORMAT if vessel.pipework else 1)]
    lines += inputs.section(
        "plc",
        "read: proof that the PLC runs, and that it is understood",
        ("heartbeat_ms", "uint32", "its clock"),
        ("known_value", "float32", "always 1234.5678"),
        ("accepted", "uint16", "heartbeat of the last frame taken"),
    )
    lines += outputs.section(
        "frame",
        "written: seals the permit and the pumps' set-points",
        ("heartbeat", "uint16", ""),
        ("pumps_until_ms", "uint32", ""),
        ("crane_until_ms", "uint32", ""),
        ("checksum", "uint32", ""),
    )
    lines += ["", "[permit]  # written: the crane's greatest speeds"]
    for k, name in enumerate(SPEEDS):
        scale = None if floats else finest_scale(vessel.crane.max_rates[k // 2])
        lines.append(
            outputs.tag(name, "float32" if floats else "uint16", f"permit.{name}", scale=scale)
        )
    lines += inputs.section(
        "crane",
        "read",
        ("slew_deg", "float32", "0 astern, 90 to port"),
        ("radius_m", "float32", ""),
        ("hook_t", "float32", ""),
        ("slew_demand_deg_s", "float32", "the driver's levers"),
        ("luff_demand_m_s", "float32", ""),
        ("hook_demand_t_s", "float32", ""),
        *switches,
    )
    lines += inputs.section("ballast", "read", *switches)
    if attitude:
        lines += inputs.section(
            "attitude",
            "read; delete this table if `bridge nmea` gives the attitude",
            ("heel_deg", "float32", "positive port side down"),
            ("trim_deg", "float32", "positive bow down"),
        )
    # Valves are read in every cycle and gauges less often, so each kind lies together.
    indices = range(len(vessel.tanks))
    if vessel.pipework:
        lines += _pipework(vessel, vessel.pipework.valves, inputs, outputs)
        tanks: list[list[str]] = [[] for _ in indices]
    else:
        lines += _pumps(vessel, inputs, outputs)
        lines += ["", "[sea]  # a valve reads 0 when shut and 1 when open"]
        lines += [f"number = {_SEA_NUMBER}", inputs.tag("valve", "float32", "sea.valve")]
        tanks = [
            [f"number = {i + 1}", inputs.tag("valve", "float32", "tanks.valve", index=i)]
            for i in indices
        ]
    for i, tank in enumerate(vessel.tanks):
        lines += ["", f"[tanks.{quoted(tank.name)}]", *tanks[i]]
        lines.append(inputs.tag(gauge, "float32", f"tanks.{gauge}", index=i))
    lines += inputs.section("hull", "read", ("draught_m", "float32", "mean draught"))
    return "\n".join(lines) + "\n"


def _pumps(vessel: Vessel, inputs: _Memory, outputs: _Memory) -> list[str]:
    lines = []
    tags: list[tuple[_Memory, str, Kind]] = [
        (inputs, "source", "uint16"),
        (inputs, "destination", "uint16"),
        (inputs, "running", "bool"),
        (inputs, "tripped", "bool"),
        (inputs, "flow_m3_h", "float32"),
        (outputs, "set_source", "uint16"),
        (outputs, "set_destination", "uint16"),
        (outputs, "set_running", "bool"),
    ]
    for number, pump in enumerate(vessel.pumps, 1):
        lines += ["", f"[pumps.{quoted(pump.name)}]"]
        lines += [memory.tag(key, kind, f"pump{number}.{key}") for memory, key, kind in tags]
    return lines or ["", "[pumps]"]


def _pipework(vessel: Vessel, valves: list[str], inputs: _Memory, outputs: _Memory) -> list[str]:
    lines = []
    for number, pump in enumerate(vessel.pumps, 1):
        tags: list[tuple[_Memory, str, Kind]] = [
            (inputs, "running", "bool"),
            (inputs, "tripped", "bool"),
            (inputs, "flow_m3_h", "float32"),
            (outputs, "set_running", "bool"),
        ]
        if pump.reversible:
            tags += [(inputs, "running_reverse", "bool"), (outputs, "set_reverse", "bool")]
        lines += ["", f"[pumps.{quoted(pump.name)}]"]
        lines += [memory.tag(key, kind, f"pump{number}.{key}") for memory, key, kind in tags]
        if pump.min_speed < 1:
            lines.append(inputs.tag("speed", "float32", f"pump{number}.speed"))
            lines.append(outputs.tag("set_speed", "uint16", f"pump{number}.set_speed", scale=0.001))
    for i, name in enumerate(valves):
        lines += ["", f"[valves.{quoted(name)}]"]
        lines.append(inputs.tag("position", "float32", "valves.position", index=i))
        lines.append(outputs.tag("set_open", "bool", f"valve{i + 1}.set_open"))
    return lines


def load_layout(path: Path | None, vessel: Vessel, bus: Bus, *, driving: bool = True) -> Layout:
    """The layout of a tag map file. Raises InputError, also if `driving` needs more than it has.

    With no file it is the generated map in floats, which PLCs have been programmed to.
    """
    source = path or "the default tag map"
    data = read_toml(path, FORMAT) if path else tomllib.loads(generate_tag_map(vessel, floats=True))
    return layout_from(data, vessel, bus, source, driving=driving)


def layout_from(data: object, vessel: Vessel, bus: Bus, source: object, *, driving: bool) -> Layout:
    tag_map = validate(TagMap, data, source)
    check_names(tag_map, vessel, source)
    layout = Layout(tag_map, bus, source)
    if driving:
        require_drivable(layout, vessel)
    return layout


def require_drivable(layout: Layout, vessel: Vessel) -> None:
    if cause := why_not_drivable(layout, vessel):
        raise InputError(f"{layout.source}: {cause}. With --read-only, this map serves as it is")
