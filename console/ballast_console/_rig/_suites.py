"""Run a suite's scenarios on a bench."""

import time
from collections.abc import Iterator, Sequence
from functools import partial

from ballast_console._bench import Case, CaseResult
from ballast_console._fmi import Guests
from ballast_console._live import InProcess, LiveLift
from ballast_console._process import Stop, as_finished, cores, local_pool
from ballast_console._rig._bench import Bench
from ballast_controller.control import ControllerSettings
from ballast_controller.control._alarms import ALARMS
from ballast_core._model import unknown

# A controller that never answered one scenario is not waited for as long in the next.
_SECOND_CHANCE_S = 2.0


def run_cases(
    bench: Bench, cases: Sequence[Case], jobs: int | None, stop: Stop
) -> Iterator[CaseResult]:
    """In this process they run on `jobs` cores, and come as they finish."""
    if not bench._theirs:
        jobs = min(jobs or cores(), len(cases))
        with local_pool(jobs) as pool:
            work = partial(_in_process, bench._settings, bench._guests)
            yield from as_finished(pool, work, cases, jobs, stop)
        return
    timeout_s = bench._timeout_s
    for case in cases:
        began = time.monotonic()
        with bench._start(case.scenario, case.path, case.out, stop=stop) as lift:
            outcome = _outcome(case, lift, began)
        if stop.asked:
            return
        yield outcome
        result = outcome.result
        silent = result.ending == "unanswered" and result.controller_run is None
        bench._timeout_s = min(timeout_s, _SECOND_CHANCE_S) if silent else timeout_s


def _in_process(settings: ControllerSettings | None, guests: Guests, case: Case) -> CaseResult:
    began, target = time.monotonic(), InProcess(settings, guests)
    with LiveLift(case.scenario, case.path, target, guests, case.out, keep=bool(case.out)) as lift:
        outcome = _outcome(case, lift, began)
    wanted = case.scenario.expect.alarms if case.scenario.expect and target.ours else ()
    for code in dict.fromkeys(each.partition(":")[0] for each in wanted):
        if code not in ALARMS:
            hint = unknown("alarm", code, list(ALARMS))
            outcome.failures.append(f"Our controller has no such code: {hint}")
    return outcome


def _outcome(case: Case, lift: LiveLift, began: float) -> CaseResult:
    failures = list(lift.finish().failures)
    return CaseResult(case.name, failures, lift._conclude(), time.monotonic() - began, lift.folder)
