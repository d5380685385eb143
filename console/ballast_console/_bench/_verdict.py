"""Hold a run against its scenario's [expect]."""

from collections.abc import Iterator
from typing import NamedTuple

from ballast_core._model import Expect
from ballast_simulator import RunResult
from ballast_simulator._judge import FaultRecord, instabilities, mishaps

# These stop the plant by themselves, so its stop says nothing of the controller.
_SELF_STOPPING = ("emergency_stop", "power_loss")
# On the wall clock a sound command can come too late, or answer the last test's ship.
_OF_REAL_TIME = ("stale", "foreign")
_ROUNDING_S = 1e-6


class Finding(NamedTuple):
    """One thing that was expected. `failure` says in a sentence how it was not met."""

    subject: str
    expected: str
    found: str
    failure: str | None


def unmet(expect: Expect | None, result: RunResult) -> list[str]:
    """Each expectation of the lift that the run did not meet, in a sentence."""
    return [each.failure for each in _of_the_lift(expect or Expect(), result) if each.failure]


def findings(expect: Expect | None, result: RunResult) -> list[Finding]:
    """All that a test holds a run to: the lift, and the form of the controller's commands."""
    expect = expect or Expect()
    return [*_refusals(expect, result), *_of_the_lift(expect, result)]


def failures(expect: Expect | None, result: RunResult) -> list[str]:
    """Why a test fails. The scenario's `flaw` leads, if the run got as far as to show it."""
    found = [each.failure for each in findings(expect, result) if each.failure]
    if not (found and expect and expect.flaw) or result.ending in ("unanswered", "interrupted"):
        return found
    tried = all(fault.onset_s is not None for fault in result.faults)
    if not tried or any(each.failure for each in _refusals(expect, result)):
        return found
    if expect.times_a_reaction and not any(each.failure for each in _reactions(expect, result)):
        return found
    return [expect.flaw, *found]


def silent_excursion(result: RunResult) -> bool:
    return not all(excursion.announced for excursion in result.excursions)


def _of_the_lift(expect: Expect, result: RunResult) -> Iterator[Finding]:
    if result.ending in ("unanswered", "interrupted"):
        yield Finding("The run", "reaches its end", result.ending, result.failures[0])
        return
    for part in (_ending, _tolerance, _figures, _reactions, _stability):
        yield from part(expect, result)
    yield from _none_of("Harm and mishaps", "none", list(mishaps(result)))


def _none_of(subject: str, expected: str, sentences: list[str]) -> list[Finding]:
    found = [Finding(subject, expected, each, each) for each in sentences]
    return found or [Finding(subject, expected, "none", None)]


def _ending(expect: Expect, result: RunResult) -> Iterator[Finding]:
    failure = None
    if (expect.completed is True and not result.completed) or result.ending == "capsized":
        failure = result.failures[0]
    elif expect.completed is False and result.completed:
        failure = "The lift was completed, and should have been stopped."
    wanted = {True: "completed", False: "not completed", "either": "completed or not"}
    found = f"{result.ending.replace('_', ' ')} at {result.lift_time_s:g} s"
    yield Finding("The lift", wanted[expect.completed], found, failure)


def _tolerance(expect: Expect, result: RunResult) -> Iterator[Finding]:
    found, failure = "kept", None
    if not result.in_tolerance:
        found = f"{result.first_excursion} left its tolerance at {result.first_excursion_s:g} s"
        if expect.in_tolerance is True:
            failure = f"The {found}."
        elif expect.in_tolerance == "or_alarm" and silent_excursion(result):
            silent = next(each for each in result.excursions if not each.announced)
            found = f"{silent.quantity} left its tolerance at {silent.began_s:g} s, with no alarm"
            failure = f"The {found}."
    elif expect.in_tolerance is False:
        failure = "The ship stayed in tolerance, and was expected to leave it."
    wanted = {True: "kept", False: "left", "either": "kept or not", "or_alarm": "kept, or an alarm"}
    yield Finding("Tolerance", wanted[expect.in_tolerance], found, failure)


def _stability(expect: Expect, result: RunResult) -> Iterator[Finding]:
    subject = "Stability and strength"
    # A fault that may take the ship out of tolerance may take her past a limit too.
    if expect.stable is True or (expect.stable is None and expect.in_tolerance is True):
        yield from _none_of(subject, "no failed check", list(instabilities(result)))
    elif expect.stable is False:
        passes = "No stability or strength check failed, and one was expected to fail."
        found = "none failed" if result.stable else "one failed"
        yield Finding(subject, "a check fails", found, passes if result.stable else None)


def _figures(expect: Expect, result: RunResult) -> Iterator[Finding]:
    for words, unit, value, most in (
        ("largest heel", "°", result.max_heel_deg, expect.max_heel_deg),
        ("largest trim", "°", result.max_trim_deg, expect.max_trim_deg),
        ("water moved", " t", result.water_moved_t, expect.max_water_moved_t),
        ("lift's time", " s", result.lift_time_s, expect.max_lift_time_s),
        ("number of pump starts", "", result.pump_starts, expect.max_pump_starts),
        ("number of valve strokes", "", result.valve_strokes, expect.max_valve_strokes),
        ("number of holds", "", result.holds, expect.max_holds),
    ):
        if most is not None:
            found, bound = f"{value:.5g}{unit}", f"{most:g}{unit}"
            failure = f"The {words} was {found}, above {bound}." if value > most else None
            yield Finding(words.capitalize(), f"at most {bound}", found, failure)


def _reactions(expect: Expect, result: RunResult) -> Iterator[Finding]:
    begun = [fault for fault in result.faults if fault.onset_s is not None]
    first = min(begun, key=lambda fault: fault.onset_s or 0.0, default=None)
    if result.faults or expect.times_a_reaction:
        failure = None
        if first is None:
            failure = "The run ended before any fault began."
        elif idle := [fault.kind for fault in result.faults if fault.onset_s is None]:
            failure = f"The run ended before this fault began: {', '.join(idle)}."
        found = ", ".join(f"{fault.kind} at {fault.onset_s:g} s" for fault in begun)
        yield Finding("Faults", "each begins", found or "none began", failure)
    yield from _alarms(expect, result, first)
    if first:
        yield from _stops(expect, first)


def _alarms(expect: Expect, result: RunResult, first: FaultRecord | None) -> Iterator[Finding]:
    raised = {
        f"{alarm.code}:{alarm.target}" if alarm.target else alarm.code: alarm.time_s
        for alarm in result.alarms
    }
    onset_s, most_s = (first.onset_s if first else None) or 0.0, expect.alarm_within_s
    # With a time but no code, any alarm will do.
    for wanted in expect.alarms or ([""] if most_s else []):
        times_s = [at_s for name, at_s in raised.items() if _is(name, wanted)]
        delay_s = min(times_s, default=0.0) - onset_s
        found, failure = f"after {delay_s:.1f} s", None
        if not times_s:
            found, failure = "not raised", f"No {wanted} alarm was raised.".replace("  ", " ")
        elif first and most_s and not 0 <= delay_s <= most_s + _ROUNDING_S:
            failure = (
                f"The {wanted or 'first'} alarm came {delay_s:.1f} s after the fault, and not "
                f"within {most_s:g} s."
            )
        expected = f"within {most_s:g} s" if most_s else "raised"
        yield Finding(f"Alarm {wanted}".strip(), expected, found, failure)
    if expect.no_other_alarms:
        others = ", ".join(n for n in raised if not any(_is(n, each) for each in expect.alarms))
        failure = f"Unexpected alarms: {others}." if others else None
        yield Finding("Other alarms", "none", others or "none", failure)


def _stops(expect: Expect, fault: FaultRecord) -> Iterator[Finding]:
    if most_s := expect.stop_within_s:
        after_s = fault.stop_began_after_s
        began = "never stopped" if after_s is None else f"began to stop after {after_s:g} s"
        failure = f"Crane and pumps {began}, and had {most_s:g} s."
        yield _timed("Crane and pumps stop", after_s, most_s, failure)
    implied_s = expect.stop_within_s if fault.kind in _SELF_STOPPING else None
    for subject, goes_on, most_s, after_s, again_s in (
        (
            "The permit is zero",
            "permitted the crane to move",
            expect.permit_zero_within_s or implied_s,
            fault.permit_zero_after_s,
            fault.permit_again_after_s,
        ),
        (
            "No pump is commanded",
            "commanded a pump to run",
            expect.pumps_off_within_s or implied_s,
            fault.pumps_off_after_s,
            fault.pumps_again_after_s,
        ),
    ):
        if not most_s:
            continue
        span = "to the end of the run" if after_s is None else f"for {after_s:g} s"
        failure = f"After the {fault.kind} the controller {goes_on} {span}, and had {most_s:g} s."
        yield _timed(subject, after_s, most_s, failure)
        if (least_s := expect.stopped_for_s) and after_s is not None:
            found = "to the end" if again_s is None else f"until {again_s:g} s"
            early = again_s is not None and again_s < least_s - _ROUNDING_S
            failure = f"The controller {goes_on} again {again_s} s after the {fault.kind}."
            expected = f"until {least_s:g} s after the fault"
            yield Finding(f"{subject} still", expected, found, failure if early else None)


def _timed(subject: str, after_s: float | None, most_s: float, failure: str) -> Finding:
    late = after_s is None or after_s > most_s + _ROUNDING_S
    found = "never" if after_s is None else f"after {after_s:g} s"
    return Finding(subject, f"within {most_s:g} s", found, failure if late else None)


def _refusals(expect: Expect, result: RunResult) -> Iterator[Finding]:
    allowed = (*expect.refused, *(_OF_REAL_TIME if result.realtime else ()))
    expected = f"none but {', '.join(dict.fromkeys(allowed))}" if allowed else "none"
    for each in result.refusals:
        found = f"{each.count:,} on {each.topic} as {each.cause}, first at {each.time_s:g} s"
        found += f": {each.detail.rstrip('.')}"
        failure = None if each.cause in allowed else f"The ship refused {found}."
        yield Finding("Refused commands", expected, found, failure)
    if not result.refusals:
        yield Finding("Refused commands", expected, "none", None)


def _is(name: str, wanted: str) -> bool:
    return wanted in ("", name, name.partition(":")[0])
