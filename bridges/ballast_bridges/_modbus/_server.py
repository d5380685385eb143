"""A PLC's memory behind a Modbus server."""

import logging
import math
import socket
from collections.abc import Callable, Collection, Sequence
from typing import Any

from pymodbus import FramerType
from pymodbus.constants import ExcCodes
from pymodbus.exceptions import NoSuchIdException
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import SimData, SimDevice

from ballast_bridges._device import Endpoint, Network, PlcServer, cause_of, open_serial
from ballast_bridges._modbus._client import check_unit, is_rtu
from ballast_bridges._tagmap import (
    BIT_TABLES,
    MAIN,
    RANGES,
    AddressBlock,
    Bad,
    Cell,
    Layout,
    ModbusSettings,
    Raw,
    Raws,
    Table,
    cover,
    from_registers,
    to_registers,
)
from ballast_core import InputError

# Failures are reported once, by us, and not at each attempt by the library.
logging.getLogger("pymodbus").setLevel(logging.CRITICAL)

_TABLES: dict[int, Table] = {
    **dict.fromkeys((1, 5, 15), "coil"),
    **dict.fromkeys((3, 6, 16, 22, 23), "holding"),
    2: "discrete",
    4: "input",
}
# Over TCP the address names the device, and clients send one of these for "whoever is there".
_ANY_UNIT = (0, 255)
_MULTIPLE_WRITES = (15, 16, 23)

_Place = tuple[str, Table, int]


class ModbusServer(PlcServer):
    """Has the map's addresses only, and keeps to its limits, as a strict PLC would."""

    def __init__(
        self,
        endpoint: Endpoint,
        layout: Layout,
        image: Raws,
        on_write: Callable[[Raws], None],
        devices: Collection[str] = (MAIN,),
    ) -> None:
        super().__init__(layout, image, on_write, devices)
        self._endpoint, self._words = endpoint, dict[_Place, int]()
        self._units: dict[int, str] = {}
        for device in devices:
            settings = layout.map.settings(device)
            check_unit(endpoint, settings)
            self._units[settings.unit] = device
            spans = [
                AddressBlock(c.table, c.address, c.width) for c in self._cells if c.device == device
            ]
            for block in cover(spans, 65536, 65536, settings.max_gap):
                self._words |= {
                    (device, block.table, a): 0 for a in range(block.address, block.end)
                }
        if not is_rtu(endpoint) and len(devices) == 1:
            self._units |= dict.fromkeys(_ANY_UNIT, *devices)
        self._echoes = any(layout.map.settings(device).local_echo for device in devices)
        self._writable = {place for cell in self._outputs for place in _places(cell)}
        self._server: Any = None

    def __str__(self) -> str:
        return str(self._endpoint)

    # pymodbus calls these three on its data store.
    def device_ids(self) -> list[int]:
        return list(self._units)

    async def async_getValues(
        self, device_id: int, func_code: int, address: int, count: int = 1
    ) -> list[int] | list[bool] | ExcCodes:
        (device, settings), table = self._unit(device_id), _TABLES[func_code]
        places = [(device, table, address + step) for step in range(count)]
        if table not in BIT_TABLES and count > settings.max_read_registers:
            return ExcCodes.ILLEGAL_VALUE
        if not all(place in self._words for place in places):
            return ExcCodes.ILLEGAL_ADDRESS
        words = [self._words[place] for place in places]
        return [word != 0 for word in words] if table in BIT_TABLES else words

    async def async_setValues(
        self, device_id: int, func_code: int, address: int, values: Sequence[int]
    ) -> ExcCodes | None:
        (device, settings), table = self._unit(device_id), _TABLES[func_code]
        if settings.single_writes and func_code in _MULTIPLE_WRITES:
            return ExcCodes.ILLEGAL_FUNCTION
        words = {(device, table, address + step): int(value) for step, value in enumerate(values)}
        if table not in BIT_TABLES and len(words) > settings.max_write_registers:
            return ExcCodes.ILLEGAL_VALUE
        if not words.keys() <= self._writable:
            return ExcCodes.ILLEGAL_ADDRESS
        self._words |= words
        self._on_write({cell: self._raw(cell) for cell in self._outputs})
        return None

    def _unit(self, device_id: int) -> tuple[str, ModbusSettings]:
        if device_id not in self._units:
            raise NoSuchIdException(f"unit {device_id}")
        device = self._units[device_id]
        return device, self._layout.map.settings(device)

    def _raw(self, cell: Cell) -> Raw:
        words = [self._words[place] for place in _places(cell)]
        return from_registers(words, cell.type, cell.byte_order, cell.word_order)

    async def _start(self, image: Raws) -> None:
        await self._show(image)
        endpoint, unused = self._endpoint, SimDevice(1, SimData(0))
        try:
            # Tried here first, since the library does not say why it cannot listen.
            if isinstance(endpoint, Network):
                address = endpoint.host, endpoint.port
                family = socket.AF_INET6 if ":" in endpoint.host else socket.AF_INET
                socket.create_server(address, family=family).close()
                framer = FramerType.RTU if is_rtu(endpoint) else FramerType.SOCKET
                self._server = ModbusTcpServer(unused, address=address, framer=framer)
            else:
                open_serial(endpoint, 0).close()
                self._server = ModbusSerialServer(
                    unused,
                    port=endpoint.device,
                    baudrate=endpoint.baud,
                    parity=endpoint.parity_letter,
                    stopbits=endpoint.stop_bits,
                    handle_local_echo=self._echoes,
                    ignore_missing_devices=True,  # on a shared line, they answer for themselves
                )
            self._server.context = self
            await self._server.serve_forever(background=True)
        except (OSError, RuntimeError) as error:
            raise InputError(f"{endpoint}: {cause_of(error)}") from None

    async def _show(self, image: Raws) -> None:
        for cell in image.keys() & self._cells:
            raw = image[cell]
            if isinstance(raw, Bad):
                # Modbus has no quality. This is what an analogue input card gives on a fault.
                raw = math.nan if "float" in cell.type else RANGES[cell.type][1]
            words = to_registers(raw, cell.type, cell.byte_order, cell.word_order)
            self._words.update(zip(_places(cell), words, strict=True))

    async def _stop(self) -> None:
        await self._server.shutdown()


def _places(cell: Cell) -> list[_Place]:
    return [(cell.device, cell.table, cell.address + step) for step in range(cell.width)]
