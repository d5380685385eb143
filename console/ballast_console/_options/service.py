"""The options of a process that runs for months."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ballast_console._process import keep_log

if TYPE_CHECKING:
    from ballast_core.wire import BrokerAddress, Link

_PANEL = "Service"


def limit(metavar: str, purpose: str, least: float) -> object:
    return typer.Option(metavar=metavar, help=purpose, min=least, max=1e9, rich_help_panel=_PANEL)


@dataclass(frozen=True)
class Service:
    log_level: Annotated[
        Literal["info", "warning", "error"],
        typer.Option(
            case_sensitive=False, help="The least that is logged.", rich_help_panel=_PANEL
        ),
    ] = "info"
    metrics_port: Annotated[
        int | None,
        typer.Option(
            min=0,
            max=65535,
            metavar="PORT",
            help="Serve Prometheus metrics on loopback.",
            rich_help_panel=_PANEL,
        ),
    ] = None

    def link(
        self, role: str, address: "BrokerAddress", vessel_id: str, topics: Iterable[str]
    ) -> "Link":
        """From now on, whatever the process says is a line of its log."""
        from ballast_console._service import ServiceLink

        keep_log(self.log_level)
        return ServiceLink(address, vessel_id, topics, role=role, metrics_port=self.metrics_port)
