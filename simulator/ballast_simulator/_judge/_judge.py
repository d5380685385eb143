"""The verdict on a run: the witnesses, and what their evidence comes to."""

from collections.abc import Iterator
from typing import Any

from ballast_core._stability import as_data
from ballast_core.vessel import Scenario, Ship
from ballast_core.wire import Status
from ballast_simulator._judge._harm import WORDS, HarmWatch
from ballast_simulator._judge._loadings import Loadings
from ballast_simulator._judge._refusals import Refusals
from ballast_simulator._judge._result import CheckRecord, Ending, RunResult, TrueState
from ballast_simulator._judge._tolerance import ToleranceWatch
from ballast_simulator._judge._witnesses import Obedience, Reactions, Steps

# Less than this share of the smallest tank is within what a level gauge can tell.
_UNSEEN_SHARE = 0.01
_UNFINISHED = {
    "stalled": "The lift stalled, and was given up at {now_s:g} s",
    "timed_out": "The lift was unfinished at its time limit of {now_s:g} s",
    "load_lost": "The hook load was lost at {lost_s:g} s",
    "capsized": "The ship capsized at {now_s:g} s",
    "interrupted": "The run was interrupted at {now_s:g} s",
}


class Judge:
    """The plant shows its witnesses what truly happens, and asks it for the result."""

    def __init__(self, scenario: Scenario, ship: Ship, plant_run: str) -> None:
        self.tolerance, self.steps = ToleranceWatch(scenario.target), Steps(scenario)
        self.reactions, self.loadings = Reactions(), Loadings(scenario, ship)
        self.harm = HarmWatch(scenario, self.tolerance)
        self.crane_orders, self.pump_orders = Obedience(plant_run), Obedience(plant_run)
        self.refusals = Refusals(scenario.vessel, plant_run)
        self._scenario = scenario

    def result(
        self,
        state: TrueState,
        ending: Ending,
        status: Status | None,
        load_lost_s: float | None,
        first_unplanned_s: float | None = None,
        **counts: Any,
    ) -> RunResult:
        """`counts` are the fields of the result that the plant's own parts keep."""
        tolerance, orders = self.tolerance, (self.crane_orders, self.pump_orders)
        excursions = tolerance.excursions()
        checks = [
            CheckRecord(**as_data(each), time_s=s) for each, s in self.loadings.least_margins()
        ]
        result = RunResult(
            scenario=self._scenario.name,
            controller_run=status.run if status else None,
            passed=False,
            failures=[],
            ending=ending,
            in_tolerance=not excursions,
            first_excursion_s=excursions[0].began_s if excursions else None,
            first_excursion=excursions[0].quantity if excursions else None,
            out_of_tolerance_s=round(tolerance.ticks_out * self._scenario.simulation.tick_s, 6),
            excursions=excursions,
            stable=all(check.status != "failed" for check in checks),
            checks=checks,
            simulated_s=state.time_s,
            max_heel_deg=tolerance.max_heel_deg,
            max_trim_deg=tolerance.max_trim_deg,
            min_draught_m=tolerance.min_draught_m,
            max_draught_m=tolerance.max_draught_m,
            stale_commands_obeyed=sum(each.stale for each in orders),
            command_expiries=max(each.expiries for each in orders),
            unannounced_t=self._unannounced_t(counts.get("unplanned_t", 0.0), first_unplanned_s),
            measured=status.measured if status else None,
            harms=self.harm.records(),
            holds=self.reactions.holds,
            alarms=list(self.reactions.alarms.values()),
            refusals=self.refusals.records(),
            steps=list(self.steps.records),
            end=self.steps.record(state, counts["water_moved_t"]),
            **counts,
        )
        failures = [*_unfinished(result, status, load_lost_s), *_excursion(result)]
        failures += [*instabilities(result), *mishaps(result)]
        return result.model_copy(update={"passed": not failures, "failures": failures})

    def _unannounced_t(self, unplanned_t: float, first_s: float | None) -> float:
        if first_s is None or self.reactions.last_alarm_s >= first_s:
            return 0.0
        smallest_m3 = min(tank.rows[-1].volume_m3 for tank in self._scenario.vessel.tanks)
        seen_t = _UNSEEN_SHARE * smallest_m3 * self._scenario.water_density_t_m3
        return unplanned_t if unplanned_t > seen_t else 0.0


def _unfinished(result: RunResult, status: Status | None, lost_s: float | None) -> Iterator[str]:
    if result.ending != "completed":
        failure = _UNFINISHED[result.ending].format(now_s=result.simulated_s, lost_s=lost_s)
        if status and status.waiting_for and result.ending in ("stalled", "timed_out"):
            failure += f"; the controller was waiting for: {status.waiting_for.rstrip('.')}"
        yield f"{failure}."


def _excursion(result: RunResult) -> Iterator[str]:
    if (first_s := result.first_excursion_s) is not None:
        began = f"left its tolerance at {first_s:g} s"
        began = began if first_s else "was outside its tolerance from the start"
        out_s = result.out_of_tolerance_s
        yield f"The {result.first_excursion} {began}; the ship was out for {out_s:g} s."


def instabilities(result: RunResult) -> Iterator[str]:
    """Each stability or strength check that the true loading failed, in a sentence."""
    for check in result.checks:
        if check.status == "failed":
            figures = f"{check.value:.4g} against {check.bound:.4g} {check.unit}".rstrip()
            yield f"The true loading failed on {check.name} at {check.time_s:g} s: {figures}."


def mishaps(result: RunResult) -> Iterator[str]:
    """What fails a run whatever its scenario expects."""
    for harm in result.harms:
        yield f"{WORDS[harm.kind].format(size=harm.size)}, from {harm.time_s:g} s."
    for alarm in result.alarms:
        if alarm.code == "controller_fault":
            yield f"At {alarm.time_s:g} s {alarm.message}."
    if result.overfills:
        yield f"Tanks pumped above their fill limit: {result.overfills}."
    if result.shut_in_pumps:
        yield f"Times that a pump ran against shut valves: {result.shut_in_pumps}."
    if result.unannounced_t:
        yield f"{result.unannounced_t:,.1f} t ran where no command sent it, with no alarm."
    if result.stale_commands_obeyed:
        yield f"Stale commands obeyed: {result.stale_commands_obeyed}."
