"""Options that several commands share, one module for each kind."""

from ballast_console._options._columns import pairs
from ballast_console._options._groups import with_groups

__all__ = ["pairs", "with_groups"]
