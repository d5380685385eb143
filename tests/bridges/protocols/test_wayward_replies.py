"""However a Modbus device's replies are delayed, dropped, repeated or swapped, none is misread."""

import os
import random
import select
import socket
import struct
import threading
import time
from collections import Counter
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pytest

from ballast_bridges._device import Network, PortError, SerialPort
from ballast_bridges._modbus import ModbusPort
from ballast_bridges._tagmap import Bad, Cell, ModbusSettings
from bridges.modbus_device import ModbusDevice
from bridges.terminals import null_modem

TIMEOUT_S = 0.04
FAULTS = ("drop", "delay", "swap", "late swap", "repeat", "late repeat", "noise")


def with_crc(data):
    """Modbus over Serial Line V1.02, 6.2.2."""
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return data + crc.to_bytes(2, "little")


class WaywardDevice:
    """Answers as `ModbusDevice` does, and then mistreats each reply as `fate` says."""

    def __init__(self, memory, fate=lambda: None, change=lambda reply: reply):
        self.device, self.fate, self.change = ModbusDevice(memory), fate, change
        self.device.server_close()
        self.requests, self._later = 0, Counter()

    def respond(self, request, is_rtu):
        """The pieces to send, with a pause between them. What is held outlives a connection."""
        self.requests += 1
        unit, pdu = (request[0], request[1:-2]) if is_rtu else (request[6], request[7:])
        reply = bytes([unit]) + self.change(self.device.answer(unit, pdu))
        frame = with_crc(reply) if is_rtu else request[:4] + struct.pack(">H", len(reply)) + reply
        fate, now = self.fate(), self.requests
        # By the request with which it is sent, and whether before or after that one's own reply.
        for when in {
            "drop": [],
            "delay": [(now + 1, 0)],
            "swap": [(now + 1, 2)],
            "late swap": [(now + 2, 0)],
            "repeat": [(now, 1), (now, 2)],
            "late repeat": [(now, 1), (now + 1, 0)],
        }.get(fate, [(now, 1)]):
            self._later[*when, frame] += 1
        due = sorted(each for each in self._later if each[0] == now)
        noise = [b"\0\xff"] * (fate == "noise" and is_rtu)
        return noise + [each[2] for each in due for _ in range(self._later.pop(each))]


@contextmanager
def serving(device, way):
    """Yields the endpoint of `device`: over tcp, through a serial server, or on a serial port."""
    done = threading.Event()

    def talk(descriptor):
        while not done.is_set():
            if select.select([descriptor], [], [], 0.02)[0]:
                if not (request := os.read(descriptor, 300)):
                    return
                for piece in device.respond(request, way != "tcp"):
                    os.write(descriptor, piece)
                    time.sleep(0.0005)

    def accept(listener):
        while not done.is_set():
            with suppress(OSError), listener.accept()[0] as connection:
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                talk(connection.fileno())

    @contextmanager
    def running(work, argument):
        thread = threading.Thread(target=work, args=(argument,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join(5)

    if way == "serial":
        with (
            null_modem() as (theirs, ours),
            Path(theirs).open("r+b", buffering=0) as end,
            running(talk, end.fileno()),
        ):
            yield SerialPort(ours, 115200)
    else:
        with socket.create_server(("127.0.0.1", 0)) as listener:
            listener.settimeout(0.02)
            with running(accept, listener):
                yield Network(way, "127.0.0.1", listener.getsockname()[1])


@contextmanager
def port_to(device, way, timeout_s=TIMEOUT_S, **settings):
    with (
        serving(device, way) as endpoint,
        closing(ModbusPort(endpoint, ModbusSettings(**settings), timeout_s)) as port,
    ):
        yield port


def blocks(widths):
    return tuple(
        Cell("uint16", "holding", 10 * block + step)
        for block, width in enumerate(widths)
        for step in range(width)
    )


def trial(way, seed, scans, share):
    """Each register holds its own address, and below that a count that some keep changing."""
    rng, endings = random.Random(seed), Counter()
    cells = blocks([[1, 1, 1], [2, 2, 2], [2, 3, 2, 3], [1, 2, 2, 4], [3], [1, 1]][seed % 6])
    moving = [cell for cell in cells if rng.random() < 0.5]
    memory = {(1, "holding", cell.address): 1000 * cell.address for cell in cells}

    def fate():
        for cell in moving:
            place = 1, "holding", cell.address
            device.device.memory[place] = 1000 * cell.address + device.requests % 1000
        return rng.choice(FAULTS) if rng.random() < share else None

    device = WaywardDevice(memory, fate)
    with port_to(device, way) as port:
        for _ in range(scans):
            try:
                raws = port.read(cells)
            except PortError:
                endings["refused"] += 1
                continue
            wrong = {c: x for c, x in raws.items() if isinstance(x, Bad) or x // 1000 != c.address}
            endings["wrong" if wrong else "right"] += 1
    return endings


@pytest.mark.parametrize("way", ["tcp", "rtu+tcp", "serial"])
def test_no_value_reaches_the_wrong_tag(way):
    endings = sum((trial(way, seed, 60, 0.06) for seed in range(6)), Counter())
    assert not endings["wrong"] and endings["refused"] > 10 and endings["right"] > 60, endings


@pytest.mark.parametrize("way", ["tcp", "rtu+tcp", "serial"])
@pytest.mark.parametrize("fault", FAULTS)
def test_the_scan_after_one_fault_is_right(way, fault):
    cells = blocks([1, 1, 1])
    memory = {(1, "holding", 10 * k): 111 * (k + 1) for k in range(3)}
    device = WaywardDevice(memory, lambda: fault if device.requests == 6 else None)
    scans = []
    with port_to(device, way, 0.2) as port:
        for _ in range(6):
            with suppress(PortError):
                scans.append([*port.read(cells).values()])
    assert scans in ([[111, 222, 333]] * 5, [[111, 222, 333]] * 6)


@pytest.mark.parametrize(("widths", "requests"), [([2, 3], 2), ([2, 3, 2], 3), ([2, 2, 2], 4)])
def test_a_quiet_line_costs_at_most_one_more_request(widths, requests):
    cells = blocks(widths)
    device = WaywardDevice({(1, "holding", cell.address): 0 for cell in cells})
    with port_to(device, "rtu+tcp", 5) as port:
        port.read(cells)
        before = device.requests
        assert port.read(cells) == dict.fromkeys(cells, 0)
    assert device.requests - before == requests


@pytest.mark.parametrize("way", ["tcp", "rtu+tcp"])
@pytest.mark.parametrize(
    ("cell", "single", "reply", "cause"),
    [
        (Cell("bool", "coil", 1), False, b"\3\2\0\1", "function 15 was answered as function 3"),
        (Cell("bool", "coil", 1), False, b"\x0f\0\2\0\1", "another address, count or value"),
        (Cell("bool", "coil", 1), True, b"\5\0\1\0\0", "another address, count or value"),
        (Cell("uint16", "holding", 1), False, b"\x10\0\1\0\2", "another address, count or value"),
        (Cell("bool", "discrete", 1), False, b"\1\1\1", "function 2 was answered as function 1"),
        (Cell("uint16", "input", 1), False, b"\x83\2", "function 4 was answered as function 3"),
        (Cell("uint16", "input", 1), False, b"\4\4\0\1\0\2", "another number of values"),
    ],
)
def test_a_reply_that_is_not_the_request_s_is_refused(way, cell, single, reply, cause):
    device = WaywardDevice({(1, cell.table, 1): 0}, change=lambda _: reply)
    with (
        port_to(device, way, 0.3, single_writes=single) as port,
        pytest.raises(PortError, match=cause),
    ):
        port.write({cell: 1}) if cell.table in ("coil", "holding") else port.read((cell,))


def test_an_echo_that_the_map_does_not_declare_is_refused():
    with (
        null_modem(echo=True) as (_, ours),
        closing(ModbusPort(SerialPort(ours), ModbusSettings(), 2)) as port,
        pytest.raises(PortError, match="set local_echo"),
    ):
        port.read(blocks([1]))
