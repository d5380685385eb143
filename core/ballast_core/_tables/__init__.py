"""Tables as people save them: CSV or xlsx, in any usual encoding, number form and layout."""

from ballast_core._tables._account import Matters, account
from ballast_core._tables._cells import (
    ROWS_A_REPORT,
    Cell,
    Concealed,
    Row,
    Sheet,
    Unsaved,
    decimal_mark,
    is_blank,
    numeral,
    open_sheets,
    report,
    reporting_to,
    text_of,
)
from ballast_core._tables._concealed import reveal
from ballast_core._tables._convert import ENDLESS
from ballast_core._tables._header_rows import HeaderRow
from ballast_core._tables._headers import Column, Heading, words
from ballast_core._tables._notes import Doubt, Faults, row_list
from ballast_core._tables._read import (
    FileTables,
    Layouts,
    Page,
    best_split,
    matches,
    only_table,
    read_table,
    read_tables,
)
from ballast_core._tables._rows import is_bare_total, is_total
from ballast_core._tables._table import Form, Table, Unread
from ballast_core._tables._units import (
    FOOT_M,
    LENGTHS,
    LONG_TON_T,
    MASSES,
    PER_SLOPE,
    Kind,
    Units,
    factors,
)
from ballast_core._text import decode, tidy

__all__ = [
    "ENDLESS",
    "FOOT_M",
    "LENGTHS",
    "LONG_TON_T",
    "MASSES",
    "PER_SLOPE",
    "ROWS_A_REPORT",
    "Cell",
    "Column",
    "Concealed",
    "Doubt",
    "Faults",
    "FileTables",
    "Form",
    "HeaderRow",
    "Heading",
    "Kind",
    "Layouts",
    "Matters",
    "Page",
    "Row",
    "Sheet",
    "Table",
    "Units",
    "Unread",
    "Unsaved",
    "account",
    "best_split",
    "decimal_mark",
    "decode",
    "factors",
    "is_bare_total",
    "is_blank",
    "is_total",
    "matches",
    "numeral",
    "only_table",
    "open_sheets",
    "read_table",
    "read_tables",
    "report",
    "reporting_to",
    "reveal",
    "row_list",
    "text_of",
    "tidy",
    "words",
]
