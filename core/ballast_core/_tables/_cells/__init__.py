"""A file's cells and the numbers that they spell, before any has a meaning."""

from ballast_core._tables._cells._hidden import Concealed, Unsaved, cell_name
from ballast_core._tables._cells._numbers import (
    FrameMark,
    Numeral,
    decimal_mark,
    frame_in,
    is_blank,
    numeral,
)
from ballast_core._tables._cells._progress import ROWS_A_REPORT, report, reporting_to
from ballast_core._tables._cells._sheets import (
    SPACES,
    Cell,
    Row,
    Sheet,
    line_of,
    open_sheets,
    text_of,
)

__all__ = [
    "ROWS_A_REPORT",
    "SPACES",
    "Cell",
    "Concealed",
    "FrameMark",
    "Numeral",
    "Row",
    "Sheet",
    "Unsaved",
    "cell_name",
    "decimal_mark",
    "frame_in",
    "is_blank",
    "line_of",
    "numeral",
    "open_sheets",
    "report",
    "reporting_to",
    "text_of",
]
