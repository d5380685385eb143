"""Hold a run against its scenario's [expect]."""

from collections.abc import Iterator

from ballast_core._model import Expect
from ballast_simulator import RunResult
from ballast_simulator._judge import instabilities, mishaps


def unmet(expect: Expect | None, result: RunResult) -> list[str]:
    """Each expectation that the run did not meet, in a sentence."""
    expect = expect or Expect()
    if result.ending in ("unanswered", "interrupted"):
        return result.failures[:1]
    found = [*_outcome(expect, result), *_figures(expect, result), *_reactions(expect, result)]
    return [*found, *_stability(expect, result), *mishaps(result)]


def silent_excursion(result: RunResult) -> bool:
    return not all(excursion.announced for excursion in result.excursions)


def _outcome(expect: Expect, result: RunResult) -> Iterator[str]:
    if (expect.completed is True and not result.completed) or result.ending == "capsized":
        yield result.failures[0]
    if expect.completed is False and result.completed:
        yield "The lift was completed, and should have been stopped."
    if result.in_tolerance:
        if expect.in_tolerance is False:
            yield "The ship stayed in tolerance, and was expected to leave it."
        return
    if expect.in_tolerance is True:
        yield f"The {result.first_excursion} left its tolerance at {result.first_excursion_s:g} s."
    elif expect.in_tolerance == "or_alarm" and silent_excursion(result):
        silent = next(each for each in result.excursions if not each.announced)
        yield f"The {silent.quantity} left its tolerance at {silent.began_s:g} s, with no alarm."


def _stability(expect: Expect, result: RunResult) -> Iterator[str]:
    # A fault that may take the ship out of tolerance may take her past a limit too.
    if expect.stable is True or (expect.stable is None and expect.in_tolerance is True):
        yield from instabilities(result)
    elif expect.stable is False and result.stable:
        yield "No stability or strength check failed, and one was expected to."


def _figures(expect: Expect, result: RunResult) -> Iterator[str]:
    for words, unit, value, most in (
        ("largest heel", "°", result.max_heel_deg, expect.max_heel_deg),
        ("largest trim", "°", result.max_trim_deg, expect.max_trim_deg),
        ("water moved", " t", result.water_moved_t, expect.max_water_moved_t),
        ("lift's time", " s", result.lift_time_s, expect.max_lift_time_s),
        ("number of pump starts", "", result.pump_starts, expect.max_pump_starts),
        ("number of valve strokes", "", result.valve_strokes, expect.max_valve_strokes),
        ("number of holds", "", result.holds, expect.max_holds),
    ):
        if most is not None and value > most:
            yield f"The {words} was {value:.5g}{unit}, above {most:g}{unit}."


def _reactions(expect: Expect, result: RunResult) -> Iterator[str]:
    begun = [fault for fault in result.faults if fault.onset_s is not None]
    first = min(begun, key=lambda fault: fault.onset_s or 0.0, default=None)
    if result.faults and first is None:
        yield "The run ended before any fault began."
    elif idle := [fault.kind for fault in result.faults if fault.onset_s is None]:
        yield f"The run ended before this fault began: {', '.join(idle)}."
    raised = {
        f"{alarm.code}:{alarm.target}" if alarm.target else alarm.code: alarm.time_s
        for alarm in result.alarms
    }
    onset_s = (first.onset_s if first else None) or 0.0
    # With a time but no code, any alarm will do.
    for wanted in expect.alarms or ([""] if expect.alarm_within_s else []):
        times_s = [at_s for name, at_s in raised.items() if _is(name, wanted)]
        delay_s = min(times_s, default=0.0) - onset_s
        if not times_s:
            yield f"No {wanted} alarm was raised.".replace("  ", " ")
        elif first and expect.alarm_within_s and not 0 <= delay_s <= expect.alarm_within_s + 1e-6:
            yield (
                f"The {wanted or 'first'} alarm came {delay_s:.1f} s after the fault, and not "
                f"within {expect.alarm_within_s:g} s."
            )
    others = [name for name in raised if not any(_is(name, each) for each in expect.alarms)]
    if expect.no_other_alarms and others:
        yield f"Unexpected alarms: {', '.join(others)}."
    if first and expect.stop_within_s:
        after_s = first.stop_began_after_s
        if after_s is None or after_s > expect.stop_within_s + 1e-6:
            began = "never stopped" if after_s is None else f"began to stop after {after_s:g} s"
            yield f"Crane and pumps {began}, and had {expect.stop_within_s:g} s."


def _is(name: str, wanted: str) -> bool:
    return wanted in ("", name, name.partition(":")[0])
