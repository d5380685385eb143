"""A tag map as one protocol sees it: which cell of the PLC's memory holds each tag."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Literal, NamedTuple

from ballast_bridges._tagmap._file import SPEEDS, TagMap
from ballast_bridges._tagmap._purposes import SET_POINTS, Key, is_written, unsuitable
from ballast_bridges._tagmap._tags import (
    Bad,
    Kind,
    Order,
    Place,
    Raw,
    Table,
    Tag,
    width_of,
    wrapped,
)
from ballast_core import InputError
from ballast_core._model import Spec, unknown
from ballast_core.vessel import SEA

Bus = Literal["modbus", "opcua"]

HEARTBEAT = ("plc", "heartbeat_ms")
KNOWN_VALUE = ("plc", "known_value")
ACCEPTED = ("plc", "accepted")
CHECKSUM = ("frame", "checksum")
MAIN = ""
"""Stands for the device that the command line names."""

# One switch may serve several purposes. Any other tag that is used twice is a slip.
_SHARED = ("emergency_stop", "power_ok", "valid", "remote")
_LEAST_NORMAL = 1.17e-38
# A PLC's filter takes these through ever smaller numbers when their input is exactly zero.
_MAY_DECAY = (
    "slew_demand_deg_s",
    "luff_demand_m_s",
    "hook_demand_t_s",
    "flow_m3_h",
    "valve",
    "position",
    "speed",
)


class Cell(NamedTuple):
    """A whole number in the PLC. Several bit tags may share one."""

    type: Kind
    table: Table = "holding"
    address: int = 0
    byte_order: Order = "big"
    word_order: Order = "big"
    node: str = ""
    element: int | None = None
    device: str = MAIN

    @property
    def width(self) -> int:
        return width_of(self.type)

    def __str__(self) -> str:
        place = self.node or f"{self.table} {self.address}"
        element = "" if self.element is None else f"[{self.element}]"
        return f"{self.device} {place}{element}".lstrip()


Raws = Mapping[Cell, Raw | Bad]


def label(key: Key) -> str:
    return ".".join(key)


def health(device: str, name: str) -> Key:
    """The key of a device's life counter or watchdog."""
    return ("devices", device, name) if device else ("plc", name)


class Layout:
    """Raises InputError, naming `source`, where tags collide or do not suit their purpose.

    `bus` is the protocol of every device that has no address of its own.
    """

    def __init__(self, tag_map: TagMap, bus: Bus, source: object) -> None:
        self.map, self.source, self._bus = tag_map, source, bus
        self.framed = tag_map.frame is not None
        """Whether the PLC was programmed to take our frame."""
        self.tags = tags = dict(_walk(tag_map, ()))
        # In the order that the checksum covers, which the map's own order must not upset.
        sealed: list[Key] = [
            *(("frame", name) for name in ("heartbeat", "pumps_until_ms", "crane_until_ms")),
            *(("permit", name) for name in SPEEDS),
            *(("pumps", pump, name) for pump in tag_map.pumps for name in SET_POINTS),
            *(("valves", valve, "set_open") for valve in tag_map.valves),
            CHECKSUM,
        ]
        self.outputs = {
            key: tags[key] for key in (*sealed, *tags) if key in tags and is_written(key)
        }
        self.inputs = {key: tag for key, tag in tags.items() if key not in self.outputs}
        self.gauges: dict[str, Key] = {
            n: ("tanks", n, t.quantity) for n, t in tag_map.tanks.items()
        }
        self.slow = {*self.gauges.values(), ("hull", "draught_m")}
        """What is read only as often as the tanks are published."""
        self.valves: dict[str, Key] = {
            name: (SEA, "valve") if name == SEA else ("tanks", name, "valve")
            for name, end in tag_map.ends.items()
            if end.valve
        } | {n: ("valves", n, "position") for n, v in tag_map.valves.items() if v.position}
        """The valves that tell their position, and not just their ends of travel."""
        self.places: dict[Key, Place] = {**self.inputs, **self.outputs}
        self.places |= {(*key, "valid"): tag.valid for key, tag in tags.items() if tag.valid}
        self.cells = {key: self._cell(key, place) for key, place in self.places.items()}
        self.devices = tuple(dict.fromkeys(cell.device for cell in self.cells.values()))
        self.driven = tuple(dict.fromkeys(self.cells[key].device for key in self.outputs))
        """The devices that have a written tag."""
        self.masks: dict[Cell, int] = {}
        """Our bits of each written word that we do not own whole."""
        for key, tag in tags.items():
            cell = self.cells[key]
            if cause := unsuitable(key, tag, cell.table, cell.element, framed=self.framed):
                raise InputError(f"{source}: {label(key)}: {cause}")
            if key in self.outputs and tag.bit is not None:
                self.masks[cell] = self.masks.get(cell, 0) | 1 << tag.bit
        self._check_sharing()
        self._check_overlaps()

    def bus(self, device: str) -> Bus:
        address = self.map.devices[device].address if device else None
        if address is None:
            return self._bus
        return "opcua" if address.lower().startswith("opc.") else "modbus"

    def keys_on(self, device: str, keys: Iterable[Key]) -> list[Key]:
        return [key for key in keys if self.cells[key].device == device]

    def cells_of(self, keys: Iterable[Key]) -> tuple[Cell, ...]:
        """The cells of those tags and of their validity flags, once each and in order."""
        paths = (path for key in keys for path in (key, (*key, "valid")) if path in self.cells)
        return tuple(dict.fromkeys(self.cells[path] for path in paths))

    def value(self, key: Key, raws: Raws) -> float | Bad:
        """A tag's value in our units."""
        tag = self.tags[key]
        raw = raws[self.cells[key]]
        if isinstance(raw, Bad):
            return raw
        if tag.valid is not None:
            flag = raws[self.cells[*key, "valid"]]
            if isinstance(flag, Bad):
                return flag
            if not tag.valid.flag(flag):
                return Bad("its valid flag is off")
        # In the wrong word order -1.25 reads as 6.9e-41, which would pass for a level ship.
        if 0 < abs(raw) < _LEAST_NORMAL and key[-1] not in _MAY_DECAY:
            return Bad("a denormal number; check the word order")
        return tag.value(raw)

    def pack(self, raws: Mapping[Key, Raw]) -> dict[Cell, Raw]:
        """Cells' contents from tags' raw values, with the bits of one cell put together."""
        cells: dict[Cell, Raw] = {}
        for key, raw in raws.items():
            cell = self.cells[key]
            if self.places[key].bit is not None:
                raw = wrapped(int(cells.get(cell, 0)) | int(raw), cell.type)
            cells[cell] = raw
        return cells

    def _device(self, key: Key, place: Place) -> str:
        if key[-1] == "valid" and key[:-1] in self.tags:
            own = self._device(key[:-1], self.tags[key[:-1]])
        elif key[0] in ("plc", "frame", "devices"):
            own = key[1] if key[0] == "devices" else MAIN
        else:
            drive = self.map.crane if key[0] in ("crane", "permit") else self.map.ballast
            own = place.device or drive.device or MAIN
        if own and own not in self.map.devices:
            cause = unknown("device", own, list(self.map.devices))
            raise InputError(f"{self.source}: {label(key)}: {cause}")
        if place.device not in (None, own):
            raise InputError(f"{self.source}: {label(key)}: cannot lie in another device")
        return own

    def _cell(self, key: Key, place: Place) -> Cell:
        device = self._device(key, place)
        bus, settings = self.bus(device), self.map.settings(device)
        if bus == "opcua" and place.node is not None:
            return Cell(place.type, node=place.node, element=place.index, device=device)
        if bus == "modbus" and place.address is not None:
            orders = (
                place.byte_order or settings.byte_order,
                place.word_order or settings.word_order,
            )
            return Cell(place.type, place.table, place.address, *orders, device=device)
        need = "OPC UA needs a node" if bus == "opcua" else "Modbus needs an address"
        raise InputError(f"{self.source}: {label(key)}: {need}")

    def _check_sharing(self) -> None:
        users: dict[Cell, list[Key]] = {}
        for key, cell in self.cells.items():
            for other in users.setdefault(cell, []):
                bits = self.places[key].bit, self.places[other].bit
                apart = None not in bits and bits[0] != bits[1]
                shared = bits[0] == bits[1] and key[-1] in _SHARED and other[-1] in _SHARED
                if not (apart or shared) or (key in self.outputs) != (other in self.outputs):
                    raise self._collision(other, key)
            users[cell].append(key)

    def _check_overlaps(self) -> None:
        keys = {cell: key for key, cell in self.cells.items()}
        ordered = sorted(keys, key=lambda c: (c.device, c.table, c.address, c.node, c.element or 0))
        for low, high in pairwise(ordered):
            if low.device != high.device:
                continue
            if not low.node:
                clash = low.table == high.table and high.address < low.address + low.width
            else:
                elements = (low.element, high.element)
                apart = low.type == high.type and None not in elements
                clash = low.node == high.node and not apart
            if clash:
                raise self._collision(keys[low], keys[high])

    def _collision(self, first: Key, second: Key) -> InputError:
        return InputError(
            f"{self.source}: {label(second)} ({self.cells[second].type} at {self.cells[second]}) "
            f"overlaps {label(first)} ({self.cells[first].type} at {self.cells[first]})"
        )


def _walk(part: object, path: Key) -> Iterator[tuple[Key, Tag]]:
    if isinstance(part, Tag):
        yield path, part
    elif isinstance(part, Spec | dict):
        for name, child in dict(part).items():
            yield from _walk(child, (*path, name))
