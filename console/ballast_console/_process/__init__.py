"""A command's own process: its terminal, files, signals and workers."""

from ballast_console._process._files import refuse_to_replace, write_ours
from ballast_console._process._signals import Stop, stop_on_signals, stop_with_parent
from ballast_console._process._terminal import (
    csv_text,
    keep_log,
    repeat_findings,
    say,
    show,
    show_json,
    show_table,
    xml_text,
)
from ballast_console._process._workers import as_finished, cluster_pool, cores, local_pool

__all__ = [
    "Stop",
    "as_finished",
    "cluster_pool",
    "cores",
    "csv_text",
    "keep_log",
    "local_pool",
    "refuse_to_replace",
    "repeat_findings",
    "say",
    "show",
    "show_json",
    "show_table",
    "stop_on_signals",
    "stop_with_parent",
    "write_ours",
    "xml_text",
]
