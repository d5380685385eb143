"""A PLC's I/O list, as a spreadsheet: its rows, and the place, scaling and sense of each."""

from ballast_bridges._drafting._io_list._columns import ListForm
from ballast_bridges._drafting._io_list._places import Places
from ballast_bridges._drafting._io_list._read import IoList, read_io_list
from ballast_bridges._drafting._io_list._scaling import Scalings, unit_factor, unit_of
from ballast_bridges._drafting._io_list._senses import is_inverted
from ballast_bridges._drafting._io_list._signal import Signal

__all__ = [
    "IoList",
    "ListForm",
    "Places",
    "Scalings",
    "Signal",
    "is_inverted",
    "read_io_list",
    "unit_factor",
    "unit_of",
]
