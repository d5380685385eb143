"""What a process needs to run for months: metrics, systemd's watchdog, and bounded recordings."""

from ballast_console._service._link import ServiceLink
from ballast_console._service._retention import Retention, RollingRecorder

__all__ = ["Retention", "RollingRecorder", "ServiceLink"]
