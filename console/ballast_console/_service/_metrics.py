"""Prometheus metrics, all taken from the messages that a process sends and receives."""

import importlib.metadata
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import get_args

import prometheus_client as prometheus
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from ballast_core import InputError
from ballast_core.wire import (
    AttitudeTelemetry,
    CraneTelemetry,
    Dropped,
    Message,
    PumpsTelemetry,
    Status,
    TanksTelemetry,
)

_LOOPBACK = "127.0.0.1"
_PREFIX = "craneballast"
# Up to the 0.8 s that a command lives, and beyond.
_ANSWER_BUCKETS_S = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.4, 0.8, 2.0)


class Metrics(Collector):
    def __init__(self, role: str, vessel_id: str, connected: Callable[[], bool]) -> None:
        self._registry = registry = prometheus.CollectorRegistry()
        self._status: Status | None = None
        self._heard_s: float | None = None

        def counter(name: str, purpose: str, label: str) -> prometheus.Counter:
            return prometheus.Counter(f"{_PREFIX}_{name}", purpose, [label], registry=registry)

        def gauge(name: str, purpose: str, *labels: str) -> prometheus.Gauge:
            return prometheus.Gauge(f"{_PREFIX}_{name}", purpose, labels, registry=registry)

        self._sent = counter("messages_sent", "Handed to the broker", "topic")
        self._unsent = counter("messages_unsent", "Lost for want of a broker", "topic")
        self._received = counter("messages_received", "From the broker", "topic")
        self._dropped = counter("messages_dropped", "Payloads that could not be used", "cause")
        self._last = gauge("last_message_timestamp_seconds", "Sent or received", "topic")
        self._valid = gauge("readings_valid", "1 if the last had no invalid reading", "topic")
        self._answers = prometheus.Histogram(
            f"{_PREFIX}_answer_seconds",
            "From the crane's telemetry to the controller's status",
            buckets=_ANSWER_BUCKETS_S,
            registry=registry if role == "controller" else None,
        )
        gauge("broker_connected", "As far as this process knows").set_function(connected)
        about = gauge("info", "What this process is", "version", "role", "vessel")
        about.labels(importlib.metadata.version("craneballast"), role, vessel_id).set(1)
        prometheus.ProcessCollector(registry=registry)
        registry.register(self)

    @contextmanager
    def served(self, port: int) -> Iterator[str]:
        """Yields its URL. Raises InputError."""
        try:
            server, _ = prometheus.start_http_server(port, _LOOPBACK, self._registry)
        except OSError as error:
            raise InputError(f"--metrics-port {port}: cannot listen: {error.strerror}") from None
        try:
            yield f"http://{_LOOPBACK}:{server.server_port}/metrics"
        finally:
            server.shutdown()
            server.server_close()

    def sent(self, message: Message, *, taken: bool) -> None:
        (self._sent if taken else self._unsent).labels(message.topic).inc()
        if taken:
            self._note(message)
        if type(message) is Status:
            self._status = message
            if self._heard_s is not None:
                self._answers.observe(time.monotonic() - self._heard_s)
                self._heard_s = None

    def received(self, items: Sequence[Message | Dropped]) -> None:
        for item in items:
            if isinstance(item, Dropped):
                self._dropped.labels(item.cause).inc()
                continue
            self._received.labels(item.topic).inc()
            self._note(item)
            if type(item) is CraneTelemetry and self._heard_s is None:
                self._heard_s = time.monotonic()

    def collect(self) -> Iterator[GaugeMetricFamily]:
        """From the last status, so that an alarm which has gone leaves no series behind."""
        if (status := self._status) is None:
            return
        modes = GaugeMetricFamily(f"{_PREFIX}_mode", "1 for the controller's", labels=["mode"])
        for mode in get_args(Status.model_fields["mode"].annotation):
            modes.add_metric([mode], mode == status.mode)
        alarms = GaugeMetricFamily(
            f"{_PREFIX}_alarm", "Each that stands", labels=["code", "target"]
        )
        for code, target in {(each.code, each.target or "") for each in status.alarms}:
            alarms.add_metric([code, target], 1)
        yield from (modes, alarms)

    def _note(self, message: Message) -> None:
        self._last.labels(message.topic).set_to_current_time()
        if (valid := _all_valid(message)) is not None:
            self._valid.labels(message.topic).set(valid)


def _all_valid(message: Message) -> bool | None:
    """None for what is no telemetry."""
    if isinstance(message, CraneTelemetry):
        return None not in (message.slew_deg, message.radius_m, message.hook_t)
    if isinstance(message, AttitudeTelemetry):
        return None not in (message.heel_deg, message.trim_deg)
    if isinstance(message, TanksTelemetry):
        return None not in message.tanks_t.values()
    return message.valid if isinstance(message, PumpsTelemetry) else None
