"""Harm: what the pumps do to a ship or a load that they should have left alone."""

from collections.abc import Collection, Sequence

from ballast_core.vessel import Pose, Scenario
from ballast_simulator._judge._result import HarmKind, HarmRecord
from ballast_simulator._judge._tolerance import ALARM_LAG_S, QUANTITIES, ToleranceWatch

# Pumps that have run ALARM_LAG_S into an excursion may add this share of the tolerance to it.
_ADDED_SHARE = 0.1
# Of the chart: no load cell tells less.
_OVERLOAD_SHARE = 0.005
# Of the load: pumps must run down, and a load cell's mean lags, after the driver has let go.
_MOVED_SHARE = 0.15

_PUMPED: tuple[HarmKind, ...] = ("heel_pumped", "trim_pumped")
_STORED: tuple[HarmKind, ...] = ("heel_stored", "trim_stored")
WORDS: dict[HarmKind, str] = {
    "heel_pumped": "The pumps added {size:.2f}° to a heel that was out of tolerance",
    "trim_pumped": "The pumps added {size:.2f}° to a trim that was out of tolerance",
    "hook_overloaded": "The pumps took the hook {size:.1f} t beyond the chart",
    "load_moved": "The pumps changed a resting load by {size:.1f} t, unasked",
    "heel_stored": "What holds her stored {size:.2f}° of heel, with no alarm",
    "trim_stored": "What holds her stored {size:.2f}° of trim, with no alarm",
}


class HarmWatch:
    def __init__(self, scenario: Scenario, tolerance: ToleranceWatch) -> None:
        self._crane, self._tolerance = scenario.vessel.crane, tolerance
        self._tolerances = scenario.target.tolerances
        self._found: dict[HarmKind, HarmRecord] = {}
        self._added_deg = [(0.0, 0.0), (0.0, 0.0)]
        """For heel and trim: the beginning of an excursion, and what the pumps have added to it."""
        self._overload_t = self._moved_t = 0.0
        self._untold_s = [0.0, 0.0]

    def records(self) -> list[HarmRecord]:
        return list(self._found.values())

    def watch_pumps(self, time_s: float, turned_deg: Sequence[float]) -> None:
        """Driven pumps have just turned her by this heel and trim."""
        for k, kind in enumerate(_PUMPED):
            began_s, side = self._tolerance.outside(QUANTITIES[k])
            if time_s - began_s > ALARM_LAG_S:
                before_deg = self._added_deg[k][1] if self._added_deg[k][0] == began_s else 0.0
                added_deg = max(before_deg + side * turned_deg[k], 0.0)
                self._added_deg[k] = began_s, added_deg
                self._note(kind, time_s, added_deg, _ADDED_SHARE * self._tolerances[k])

    def watch_load(
        self, time_s: float, pose: Pose, weight_t: float, taken_t: float, *, asked: bool
    ) -> None:
        """The pumps have just put `taken_t` of a resting load on the hook.

        They were `asked` to while the driver works the winch, or in a lift by ballast.
        """
        self._moved_t = 0.0 if asked else self._moved_t + taken_t
        self._note("load_moved", time_s, abs(self._moved_t), _MOVED_SHARE * weight_t)
        swl_t = self._crane.swl_t(pose.slew_deg, pose.radius_m)
        self._overload_t = max(min(self._overload_t + taken_t, pose.hook_t - swl_t), 0.0)
        self._note("hook_overloaded", time_s, self._overload_t, _OVERLOAD_SHARE * swl_t)

    def watch_restraints(
        self, time_s: float, stored_deg: Sequence[float], told: Collection[str]
    ) -> None:
        for k, kind in enumerate(_STORED):
            if abs(stored_deg[k]) <= self._tolerances[k] or QUANTITIES[k] in told:
                self._untold_s[k] = time_s
            elif time_s - self._untold_s[k] > ALARM_LAG_S:
                self._note(kind, time_s, abs(stored_deg[k]), self._tolerances[k])

    def _note(self, kind: HarmKind, time_s: float, size: float, harmless: float) -> None:
        first = self._found.get(kind)
        if size > (first.size if first else harmless):
            began_s = first.time_s if first else time_s
            self._found[kind] = HarmRecord(kind=kind, time_s=began_s, size=size)
