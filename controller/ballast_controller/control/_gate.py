"""The last check on every command. It refuses by default, and trusts no stage before it."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ballast_controller.control._crane import STANDSTILL, Speeds
from ballast_controller.control._picture import Picture, Triple
from ballast_core.vessel import SEA, Ship
from ballast_core.wire import LineUp

# A pump told to stop runs on for half its ramp; a lost link adds up to this much.
_BLIND_S = 1.0


class Facts(NamedTuple):
    active: bool
    """The supervisor's verdict: armed, fresh data, in sole charge and no alarm that holds."""
    crane_stopped: bool
    picture: Picture | None
    range_t: Callable[[int], tuple[float, float]]
    """The least and the most that a tank may hold now."""


def gate(
    ship: Ship, facts: Facts, line_ups: Mapping[str, LineUp], speeds: Speeds
) -> tuple[dict[str, LineUp], Speeds]:
    """The line-ups and crane speeds that may be sent; all else is left out or zero."""
    picture = facts.picture
    if not facts.active or picture is None:
        return {}, STANDSTILL
    passed: dict[str, LineUp] = {}
    run_on_t: dict[str, float] = {}
    for pump in ship.vessel.pumps:
        line_up = line_ups.get(pump.name)
        if line_up is None or pump.name in picture.pumps_out:
            continue
        source, destination = line_up.source, line_up.destination
        usable = all(
            end in picture.effects.tanks and end not in picture.tanks_out and pump.reaches(end)
            for end in (source, destination)
        )
        if not usable or source == destination:
            continue
        if line_up.running:
            water_t = pump.flow_m3_h * ship.density_t_m3 / 3600 * (pump.ramp_s / 2 + _BLIND_S)
            taken_t = run_on_t.get(source, 0.0) - water_t
            given_t = run_on_t.get(destination, 0.0) + water_t
            if (
                _fits(ship, facts, source, taken_t)
                and _fits(ship, facts, destination, given_t)
                and not _worsens(picture, picture.effects.transfer(source, destination))
            ):
                run_on_t[source], run_on_t[destination] = taken_t, given_t
            else:
                line_up = LineUp(source=source, destination=destination, running=False)
        passed[pump.name] = line_up
    if facts.crane_stopped:
        return passed, STANDSTILL
    return passed, tuple(
        (_speed(picture, up, full, effects[0]), _speed(picture, down, full, effects[1]))
        for (up, down), full, effects in zip(
            speeds, ship.vessel.crane.max_rates, picture.effects.crane, strict=True
        )
    )


def _fits(ship: Ship, facts: Facts, end: str, change_t: float) -> bool:
    """Whether a tank keeps its fill limits after all that its pumps deliver while stopping."""
    if end == SEA:
        return True
    tank = ship.tanks.index[end]
    least_t, most_t = facts.range_t(tank)
    if change_t > 0:
        return most_t + change_t <= ship.most_t.item(tank)
    return least_t + change_t >= ship.least_t.item(tank)


def _worsens(picture: Picture, effects: Triple) -> bool:
    """Whether a motion adds to the worst error, once that is out of tolerance."""
    error, effect = max(zip(picture.errors, effects, strict=True), key=lambda each: abs(each[0]))
    return abs(error) >= 1 and error * effect > 0


def _speed(picture: Picture, speed: float, full_speed: float, effects: Triple) -> float:
    # Written so that a NaN fails the comparison and gives zero.
    return min(speed, full_speed) if speed > 0 and not _worsens(picture, effects) else 0.0
