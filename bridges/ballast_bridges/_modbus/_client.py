"""The Modbus client, over TCP, RTU, or RTU through a serial server."""

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from ballast_bridges._device import TIMEOUT_S, Endpoint, Network, PortError, cause_of
from ballast_bridges._modbus._lines import Line, TcpLine
from ballast_bridges._modbus._requests import (
    EXCEPTION,
    READS,
    Request,
    multiple_write,
    single_write,
)
from ballast_bridges._modbus._rtu import RtuLine
from ballast_bridges._tagmap import (
    AddressBlock,
    Bad,
    Cell,
    ModbusSettings,
    Raw,
    cover,
    from_registers,
    to_registers,
)
from ballast_core import InputError

_MAX_READ_BITS, _MAX_WRITE_BITS = 2000, 1968
_ILLEGAL_FUNCTION = 1
_REFUSALS = {
    1: Bad("the PLC does not support that table", misconfigured=True),
    2: Bad("the PLC has no such address", misconfigured=True),
    3: Bad("the PLC refuses a request of that size", misconfigured=True),
    4: Bad("the PLC reports a device failure"),
    6: Bad("the PLC is busy"),
    10: Bad("the gateway has no path to that unit"),
    11: Bad("the gateway gets no answer from that unit"),
}

_Plan = list[tuple[AddressBlock, list[Cell]]]


def is_rtu(endpoint: Endpoint) -> bool:
    return not (isinstance(endpoint, Network) and endpoint.scheme == "tcp")


def check_unit(endpoint: Endpoint, settings: ModbusSettings) -> None:
    if settings.unit == 0 and is_rtu(endpoint):
        raise InputError(f"{endpoint}: over RTU, unit 0 is the broadcast, which no device answers")


class ModbusPort:
    def __init__(
        self, endpoint: Endpoint, settings: ModbusSettings, timeout_s: float = TIMEOUT_S
    ) -> None:
        check_unit(endpoint, settings)
        self._endpoint, self._settings = endpoint, settings
        self._plans: dict[tuple[Cell, ...], _Plan] = {}
        self._line: Line = (
            RtuLine(endpoint, timeout_s, local_echo=settings.local_echo)
            if is_rtu(endpoint)
            else TcpLine(endpoint, timeout_s)
        )

    def beside(self, settings: ModbusSettings) -> "ModbusPort":
        """Another unit on the same line. One thread must serve both."""
        check_unit(self._endpoint, settings)
        other = copy.copy(self)
        other._settings, other._plans = settings, {}
        return other

    def __str__(self) -> str:
        return str(self._endpoint)

    def read(self, cells: tuple[Cell, ...]) -> dict[Cell, Raw | Bad]:
        if cells not in self._plans:
            settings = self._settings
            plan = _plan(cells, settings.max_read_registers, _MAX_READ_BITS, settings.max_gap)
            self._plans[cells] = sorted(plan, key=lambda request: cells[0] not in request[1])
        plan = self._plans[cells]
        raws: dict[Cell, Raw | Bad] = {}
        found = self._read_blocks([block for block, _ in plan]) if plan else []
        for (block, members), words in zip(plan, found, strict=True):
            for cell in members:
                start = cell.address - block.address
                if isinstance(words, Bad):
                    raws[cell] = words
                else:
                    own = words[start : start + cell.width]
                    raws[cell] = from_registers(own, cell.type, cell.byte_order, cell.word_order)
        return raws

    def write(self, raws: Mapping[Cell, Raw]) -> None:
        # No gaps here: the addresses in between belong to someone else.
        for block, cells in _plan(raws, self._settings.max_write_registers, _MAX_WRITE_BITS, 0):
            words = [
                word
                for cell in cells
                for word in to_registers(raws[cell], cell.type, cell.byte_order, cell.word_order)
            ]
            if block.table == "coil":
                words = [int(word != 0) for word in words]
            for request in self._writes(block, words):
                with self._blamed():
                    self._check_written(block, self._line.write(request))

    def unwritable(self, cells: tuple[Cell, ...]) -> dict[Cell, str]:
        return {}  # Modbus tells only when it is written to

    def close(self) -> None:
        self._line.close()

    def _writes(self, block: AddressBlock, words: list[int]) -> list[Request]:
        unit = self._settings.unit
        if not self._settings.single_writes:
            return [multiple_write(unit, block.table, block.address, words)]
        # One read spares a request for each word that is right already.
        held = self._read_blocks([block])[0] if len(words) > 1 else Bad("not read")
        return [
            single_write(unit, block.table, block.address + step, word)
            for step, word in enumerate(words)
            if isinstance(held, Bad) or held[step] != word
        ]

    def _check_written(self, block: AddressBlock, reply: bytes) -> None:
        if bad := _refusal(reply):
            cause = bad.cause
            if reply[1] == _ILLEGAL_FUNCTION and not self._settings.single_writes:
                cause = "the PLC lacks function 15 or 16; set single_writes = true in the tag map"
            where = f"{block.table} {block.address} to {block.end - 1}"
            raise PortError(f"cannot write {where}: {cause}", misconfigured=bad.misconfigured)

    def _read_blocks(self, blocks: Sequence[AddressBlock]) -> list[list[int] | Bad]:
        unit = self._settings.unit
        requests = [Request(unit, READS[each.table], each.address, each.width) for each in blocks]
        with self._blamed():
            replies = self._line.read(requests)
        return [
            _refusal(reply) or request.values(reply)
            for request, reply in zip(requests, replies, strict=True)
        ]

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.close()
            raise PortError(cause_of(error)) from None


def _plan(cells: Iterable[Cell], most_registers: int, most_bits: int, gap: int) -> _Plan:
    """Each request with the cells in it, by address."""
    spans = {AddressBlock(cell.table, cell.address, cell.width): cell for cell in cells}
    ordered = sorted(spans)
    return [
        (block, [spans[span] for span in ordered if block.holds(span)])
        for block in cover(ordered, most_registers, most_bits, gap)
    ]


def _refusal(reply: bytes) -> Bad | None:
    if not reply[0] & EXCEPTION:
        return None
    return _REFUSALS.get(reply[1], Bad(f"the PLC answers with Modbus exception {reply[1]}"))
