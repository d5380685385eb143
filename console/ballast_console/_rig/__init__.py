"""The bench as a whole: the choice of a controller, and lifts and suites run against it."""

from ballast_console._rig._bench import Bench
from ballast_console._rig._suites import run_cases
from ballast_console._rig._working import work_and_show

__all__ = ["Bench", "run_cases", "work_and_show"]
