"""A forced, limited or simulated OPC UA value is no reading."""

from contextlib import closing

import pytest
from asyncua import ua
from asyncua.sync import Server

from ballast_bridges._device import PortError
from ballast_bridges._opcua import OpcUaPort, Security
from ballast_bridges._opcua._status import was_written
from ballast_bridges._tagmap import Bad, Cell
from support import free_port

CELL = Cell("float32", node="ns=2;s=hook")
NODE = ua.NodeId("hook", 2)


@pytest.fixture(scope="module")
def plc():
    url, server = f"opc.tcp://127.0.0.1:{free_port()}", Server()
    server.set_endpoint(url)
    server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    server.register_namespace("urn:crane")
    server.nodes.objects.add_variable(NODE, "2:hook", ua.Variant(0.0, ua.VariantType.Float))
    with server, closing(OpcUaPort(url, Security())) as port:
        yield server, port


# The numbers are those of the specification's StatusCode.csv, and of Part 4's table of InfoBits.
@pytest.mark.parametrize(
    ("status", "value", "expected"),
    [
        (0x0000_0000, 12.5, 12.5),
        (0x0096_0000, 12.5, "forced"),
        (0x0096_0700, 12.5, "forced"),
        (0x0030_0000, 12.5, "GoodClamped"),
        (0x00DC_0000, 12.5, "GoodEdited"),
        (0x0FFF_0000, 12.5, "0x0fff0000"),
        (0x4090_0000, 12.5, "UncertainLastUsableValue"),
        (0x0000_0600, 12.5, "upper limit"),
        (0x0000_0500, -12.5, "lower limit"),
        (0x0000_0500, 0.0, 0.0),
        (0x0000_0700, 12.5, "constant"),
        (0x0000_0400, 12.5, 12.5),
    ],
)
def test_only_a_plain_good_is_a_reading(plc, status, value, expected):
    server, port = plc
    data = ua.DataValue(ua.Variant(value, ua.VariantType.Float), ua.StatusCode(status))
    server.write_attribute_value(NODE, data)
    raw = port.read((CELL,))[CELL]
    assert expected in raw.cause if isinstance(raw, Bad) else raw == expected
    assert isinstance(raw, Bad) == isinstance(expected, str)


def test_a_write_that_was_clamped_or_overridden_did_not_happen():
    statuses = 0, 0x002E_0000, 0x0030_0000, 0x0096_0000, 0x803B_0000
    assert [*map(was_written, statuses)] == [True, True, False, False, False]


def test_a_server_that_is_not_running_gives_no_reading(plc):
    server, port = plc
    state = ua.NodeId(ua.ObjectIds.Server_ServerStatus_State)
    try:
        server.write_attribute_value(state, ua.DataValue(ua.Variant(5, ua.VariantType.Int32)))
        with pytest.raises(PortError, match="state is Test"):
            port.read((CELL,))
    finally:
        server.write_attribute_value(state, ua.DataValue(ua.Variant(0, ua.VariantType.Int32)))


def test_a_namespace_that_moves_while_the_server_is_away_is_refused(plc):
    server, port = plc
    port.read((CELL,))
    port.close()
    server.nodes.namespace_array.write_value([*server.get_namespace_array()[:2], "urn:ballast"])
    with pytest.raises(PortError, match="ns=2 was urn:crane, and is now urn:ballast"):
        port.read((CELL,))
