"""Raw readings against fixed limits. It shares nothing with the estimator or the planner.

`_guard.py` decides what passes. `_hook.py`, `_tanks.py` and `_hull.py` each watch one thing, with
their own thresholds, and `_constants.py` is all that they know of the vessel and the lift.
"""

from ballast_controller.control._guard._constants import GuardConstants
from ballast_controller.control._guard._guard import Guard

__all__ = ["Guard", "GuardConstants"]
