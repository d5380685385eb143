"""What `plan` and `compare` print and write."""

from ballast_console._plans._planning._compare import (
    BASELINES,
    RECONSTRUCTION,
    VARIANTS,
    paper_entries,
    run_planners,
    show_comparison,
    summarise,
    table,
)
from ballast_console._plans._planning._plan import (
    best_of,
    heading,
    inclining_advice,
    not_checked,
    optimum_of,
    plan_json,
    show_checks,
    show_plan,
    verdict,
)
from ballast_console._plans._planning._plot import COMPARISON_PAGE, write_plot
from ballast_console._plans._planning._progress import progress
from ballast_console._plans._planning._save import check_plan_path, write_approved
from ballast_console._plans._planning._sequence import check_sequence_path, write_sequence
from ballast_console._plans._planning._tide import show_tide, tide_json, windows_sentence
from ballast_console._plans._planning._trade_offs import TRADE_OFFS_PAGE, TradeOffTable

__all__ = [
    "BASELINES",
    "COMPARISON_PAGE",
    "RECONSTRUCTION",
    "TRADE_OFFS_PAGE",
    "VARIANTS",
    "TradeOffTable",
    "best_of",
    "check_plan_path",
    "check_sequence_path",
    "heading",
    "inclining_advice",
    "not_checked",
    "optimum_of",
    "paper_entries",
    "plan_json",
    "progress",
    "run_planners",
    "show_checks",
    "show_comparison",
    "show_plan",
    "show_tide",
    "summarise",
    "table",
    "tide_json",
    "verdict",
    "windows_sentence",
    "write_approved",
    "write_plot",
    "write_sequence",
]
