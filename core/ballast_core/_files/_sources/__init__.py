"""How a vessel file names its tables, their axes, and the account of what was read."""

from ballast_core._files._sources._axes import (
    Axes,
    Booklet,
    Source,
    TableKind,
    VesselFiles,
    build,
    filled_down,
    groups,
    in_order,
    optional,
    rows_or_file,
)
from ballast_core._files._sources._frames import FrameRow, FrameScale
from ballast_core._files._sources._ledger import Ledger, format_needs
from ballast_core._files._sources._names import same_tanks

__all__ = [
    "Axes",
    "Booklet",
    "FrameRow",
    "FrameScale",
    "Ledger",
    "Source",
    "TableKind",
    "VesselFiles",
    "build",
    "filled_down",
    "format_needs",
    "groups",
    "in_order",
    "optional",
    "rows_or_file",
    "same_tanks",
]
