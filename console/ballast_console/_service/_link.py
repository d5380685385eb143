"""A service's link to its broker, where every turn of its main loop can be watched."""

import logging
from collections.abc import Iterable
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Self

from ballast_console._process import say
from ballast_console._service._systemd import Supervisor
from ballast_core import require_extra
from ballast_core.wire import BrokerAddress, Dropped, Link, Message

if TYPE_CHECKING:
    from ballast_console._service._metrics import Metrics


class ServiceLink(Link):
    """Tells systemd that it is alive, and serves metrics if it has a `metrics_port`."""

    def __init__(
        self,
        address: BrokerAddress,
        vessel_id: str,
        topics: Iterable[str],
        *,
        role: str,
        metrics_port: int | None,
    ) -> None:
        super().__init__(address, vessel_id, topics, on_change=partial(say, level=logging.WARNING))
        self._supervisor, self._port, self._serving = Supervisor(), metrics_port, ExitStack()
        self._metrics: Metrics | None = None
        if metrics_port is not None:
            require_extra("prometheus_client", "metrics")
            from ballast_console._service import _metrics

            self._metrics = _metrics.Metrics(role, vessel_id, lambda: self.connected)

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            if self._metrics and self._port is not None:
                say(f"metrics: {stack.enter_context(self._metrics.served(self._port))}")
            super().__enter__()
            self._serving = stack.pop_all()
        self._supervisor.tell("READY=1")
        return self

    def close(self) -> None:
        self._supervisor.tell("STOPPING=1")
        super().close()
        self._serving.close()

    def publish(self, message: Message) -> bool:
        taken = super().publish(message)
        if self._metrics:
            self._metrics.sent(message, taken=taken)
        return taken

    def receive(self, timeout_s: float) -> list[Message | Dropped]:
        self._supervisor.feed()
        items = super().receive(timeout_s)
        if self._metrics:
            self._metrics.received(items)
        return items
