"""What a crew did through a logged lift, beside what the controller would have said."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ballast_console._web._pages import clock
from ballast_console._web._report._history import History
from ballast_console._web._report._logged import LoggedLift, changes
from ballast_core.vessel import Scenario

# A movement is worth a row if it takes this long at full speed.
_LEAST_MOVE_S = 3.0
# Over the advised speed by this share of full speed, for this long, is no slip of the hand.
_TOO_FAST_SHARE, _TOO_FAST_S = 0.2, 4
# A controller needs a few seconds to start, and to see a sensor come back.
_SILENT_S = 10
_MOVES = (("slewed", "°"), ("luffed", " m"), ("took the hook load", " t"))
_AXES = (("slew", "°/s"), ("luff", " m/s"), ("winch", " t/s"))


class Entry(NamedTuple):
    time_s: float
    crew: str = ""
    controller: str = ""
    is_alarm: bool = False


def side_by_side(
    scenario: Scenario, lift: LoggedLift, history: History, *, advised: bool
) -> list[Entry]:
    entries = [*_crew(scenario, lift, history)]
    if advised:
        entries += [*_controller(history), *_against_advice(scenario, lift)]
    return sorted(entries, key=lambda entry: entry.time_s)


def _crew(scenario: Scenario, lift: LoggedLift, history: History) -> Iterator[Entry]:
    rates = scenario.vessel.crane.max_rates
    for values, rate, (verb, unit) in zip(lift.poses.T, rates, _MOVES, strict=True):
        for start_s, end_s, before, after in changes(lift.times_s, values, _LEAST_MOVE_S * rate):
            way = f"from {before:z,.1f}{unit} to {after:z,.1f}{unit}"
            yield Entry(start_s, f"{verb} {way} in {clock(end_s - start_s)}")
    for spell in history.pumps.all:
        name, source, destination, tripped = spell.value
        ends = f" from {source} to {destination}" if source and destination else ""
        did = f"had {name} tripped" if tripped else f"ran {name}{ends}"
        yield Entry(spell.start_s, f"{did} for {clock(spell.end_s - spell.start_s)}")
    for tank, found in zip(scenario.vessel.tanks, lift.tank_changes, strict=True):
        for start_s, end_s, before, after in found:
            did = (
                f"put {after - before:,.0f} t into"
                if after > before
                else f"took {before - after:,.0f} t from"
            )
            yield Entry(start_s, f"{did} {tank.name} in {clock(end_s - start_s)}")


def _controller(history: History) -> Iterator[Entry]:
    for spell in history.alarms.all:
        alarm, lasted = spell.value, clock(spell.end_s - spell.start_s)
        until = "to the end" if spell.lasts else f"for {lasted}"
        yield Entry(spell.start_s, "", f"raised {alarm.code}, {until}: {alarm.message}", True)
    for advice in history.advice.all:
        each = advice.value
        ends = f"{each.pump} from {each.source} to {each.destination}"
        stood = f"for {clock(advice.end_s - advice.start_s)}"
        yield Entry(advice.start_s, "", f"advised {ends}, {each.left_t:,.0f} t, {stood}")


def _against_advice(scenario: Scenario, lift: LoggedLift) -> Iterator[Entry]:
    times_s = lift.times_s
    for first, last in _spells(np.isnan(lift.advised[:, 0, 0]), _SILENT_S):
        yield Entry(
            times_s[first], "", f"had no advice for {clock(times_s[last] - times_s[first])}"
        )
    for axis, (full, (name, unit)) in enumerate(
        zip(scenario.vessel.crane.max_rates, _AXES, strict=True)
    ):
        speeds = lift.speeds[:, axis]
        allowed = np.where(speeds > 0, lift.advised[:, axis, 0], lift.advised[:, axis, 1])
        for first, last in _spells(np.abs(speeds) > allowed + _TOO_FAST_SHARE * full, _TOO_FAST_S):
            made, most = np.abs(speeds[first : last + 1]).mean(), allowed[first : last + 1].mean()
            lasted = clock(times_s[last] - times_s[first])
            said = f"at most {most:.2g}{unit}" if most > 0.02 * full else "a stop"
            yield Entry(
                times_s[first],
                f"kept the {name} at {made:.2g}{unit} for {lasted}",
                f"advised {said}",
            )


def _spells(holds: NDArray[np.bool_], least: int) -> Iterator[tuple[int, int]]:
    """The first and last place of each, where a short break does not end one."""
    places = np.flatnonzero(holds)
    for spell in np.split(places, np.flatnonzero(np.diff(places) > _SILENT_S) + 1):
        if len(spell) >= least:
            yield int(spell[0]), int(spell[-1])
