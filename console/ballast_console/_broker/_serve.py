"""The embedded broker: amqtt, for runs on one machine. It has no accounts and no TLS.

Unlike Mosquitto it may send a retained message twice, or to a client that did not ask for it, and
may lose QoS 1 messages that wait for an absent client. Our own messages use neither.
"""

import asyncio
import logging
import socket
from collections.abc import Callable
from functools import partial

from amqtt.broker import Broker

from ballast_console._broker._relay import relay
from ballast_console._process import Stop
from ballast_core import InputError
from ballast_core.wire import BrokerAddress


def serve_broker(
    host: str, port: int, stop: Stop, on_ready: Callable[[BrokerAddress], None]
) -> None:
    """Serve until `stop`. Port 0 takes a free one. Raises InputError if it cannot listen."""
    # amqtt logs a traceback for each client that drops its connection.
    for name in ("amqtt", "asyncio", "transitions"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, UnicodeError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(f"cannot listen on {host}, port {port}: {cause}") from None
    # Not asyncio.run, whose clean-up waits on tasks of amqtt's that outlive their cancellation.
    with listener:
        asyncio.new_event_loop().run_until_complete(_serve(listener, host, stop, on_ready))


async def _serve(
    listener: socket.socket, host: str, stop: Stop, on_ready: Callable[[BrokerAddress], None]
) -> None:
    broker = Broker(
        {
            "listeners": {"default": {"type": "external"}},
            "session_expiry_interval": 60,
            "plugins": {
                "amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}
            },
        }
    )
    await broker.start()
    server = await asyncio.start_server(partial(relay, broker, {}), sock=listener)
    on_ready(BrokerAddress(host, listener.getsockname()[1]))
    while not stop.asked:
        await asyncio.sleep(0.05)
    server.close()
    try:
        await asyncio.wait_for(broker.shutdown(), 2.0)
    except Exception:  # the process is ending, and the broker holds nothing worth keeping
        return
