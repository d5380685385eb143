"""Tests as scenarios: finding them, holding a run to its [expect], and reporting a suite."""

from ballast_console._bench._report import write_suite_report
from ballast_console._bench._schemas import MARK, documents
from ballast_console._bench._suite import JUNIT_MARK, Case, CaseResult, find_cases, write_junit
from ballast_console._bench._verdict import failures, silent_excursion, unmet

__all__ = [
    "JUNIT_MARK",
    "MARK",
    "Case",
    "CaseResult",
    "documents",
    "failures",
    "find_cases",
    "silent_excursion",
    "unmet",
    "write_junit",
    "write_suite_report",
]
