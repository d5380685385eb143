"""Modbus requests, and what a reply to each must look like (Application Protocol V1.1b3, 6)."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

from ballast_bridges._tagmap import Table

READS: dict[Table, int] = {"coil": 1, "discrete": 2, "holding": 3, "input": 4}
WRITE_COIL, WRITE_REGISTER, WRITE_COILS, WRITE_REGISTERS = WRITES = 5, 6, 15, 16
EXCEPTION = 0x80
"""Added to the function code of a reply that refuses its request."""
_COIL_ON = 0xFF00
_HEAD = struct.Struct(">BHH")


class Request(NamedTuple):
    unit: int
    function: int
    address: int
    quantity: int
    """Of registers or bits. In a single write, the value."""
    data: bytes = b""

    @property
    def pdu(self) -> bytes:
        head = _HEAD.pack(self.function, self.address, self.quantity)
        return head + bytes([len(self.data)]) + self.data if self.data else head

    @property
    def reply_bytes(self) -> int:
        """Of the values in a read's reply."""
        return -(-self.quantity // 8) if self.function <= READS["discrete"] else 2 * self.quantity

    @property
    def shape(self) -> tuple[int, int, int]:
        """All that a read's reply tells of its request: it does not repeat the address."""
        return self.unit, self.function, self.reply_bytes

    def misfit(self, unit: int, reply: bytes) -> str | None:
        """Why that cannot be the reply to this request; None if it can."""
        if unit != self.unit:
            return f"unit {unit} answered for unit {self.unit}"
        if reply[0] & ~EXCEPTION != self.function:
            return f"function {self.function} was answered as function {reply[0] & ~EXCEPTION}"
        if reply[0] & EXCEPTION:
            return None if len(reply) == 2 else "an exception came without its one code"
        if self.function in WRITES:
            echoed = reply == self.pdu[: _HEAD.size]
            return None if echoed else "a write was confirmed with another address, count or value"
        whole = reply[1:2] == bytes([self.reply_bytes]) and len(reply) == 2 + self.reply_bytes
        return None if whole else "a read was answered with another number of values"

    def values(self, reply: bytes) -> list[int]:
        """The bits or words in a read's reply that fits and is no exception."""
        if self.function <= READS["discrete"]:
            bits = int.from_bytes(reply[2:], "little")
            return [bits >> place & 1 for place in range(self.quantity)]
        return list(struct.unpack(f">{self.quantity}H", reply[2:]))


def multiple_write(unit: int, table: Table, address: int, words: Sequence[int]) -> Request:
    if table != "coil":
        data = struct.pack(f">{len(words)}H", *words)
        return Request(unit, WRITE_REGISTERS, address, len(words), data)
    bits = sum(bool(word) << place for place, word in enumerate(words))
    data = bits.to_bytes(-(-len(words) // 8), "little")
    return Request(unit, WRITE_COILS, address, len(words), data)


def single_write(unit: int, table: Table, address: int, word: int) -> Request:
    if table == "coil":
        return Request(unit, WRITE_COIL, address, _COIL_ON * bool(word))
    return Request(unit, WRITE_REGISTER, address, word)
