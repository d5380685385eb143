"""The heaviest load at each radius and slew, and its polar chart."""

from ballast_console._plans._capacity._basis import basis
from ballast_console._plans._capacity._polar import check_chart_path, write_chart
from ballast_console._plans._capacity._search import CapacitySearch, usual_radii_m
from ballast_console._plans._capacity._table import marks_explained, show_capacities

__all__ = [
    "CapacitySearch",
    "basis",
    "check_chart_path",
    "marks_explained",
    "show_capacities",
    "usual_radii_m",
    "write_chart",
]
