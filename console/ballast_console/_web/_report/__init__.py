"""The report of a run or a plan: one HTML file that opens offline and prints."""

from ballast_console._web._report._findings import Findings
from ballast_console._web._report._history import with_progress
from ballast_console._web._report._logged import LoggedLift
from ballast_console._web._report._overlay import Overlay
from ballast_console._web._report._plan import write_plan_report
from ballast_console._web._report._run import write_findings, write_report
from ballast_console._web._report._truth import summary_beside

__all__ = [
    "Findings",
    "LoggedLift",
    "Overlay",
    "summary_beside",
    "with_progress",
    "write_findings",
    "write_plan_report",
    "write_report",
]
