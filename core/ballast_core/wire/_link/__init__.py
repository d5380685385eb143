"""One vessel's messages over MQTT."""

from ballast_core.wire._link._address import BrokerAddress, read_password
from ballast_core.wire._link._connection import Connection
from ballast_core.wire._link._link import Link

__all__ = ["BrokerAddress", "Connection", "Link", "read_password"]
