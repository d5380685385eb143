"""What a run came to: its history, its checks and its verdict, for a page or a terminal."""

from functools import cached_property
from itertools import pairwise
from typing import Any

from ballast_console._clients import RecordedRun, continues
from ballast_console._web._pages import clock, number
from ballast_console._web._report._beside import Entry, side_by_side
from ballast_console._web._report._checks import Checks, Condition, check_conditions
from ballast_console._web._report._history import ATTITUDE, History, Sample, with_progress
from ballast_console._web._report._logged import MEAN_S, LoggedLift
from ballast_console._web._report._page import Figure, Verdict, attitude_figures
from ballast_console._web._report._truth import Summary, summary_beside, true_rows
from ballast_core.vessel import Pose
from ballast_core.wire import CraneTelemetry, Status

# The streams of a ship start at their own times; a longer blind spell needs saying.
_START_UP_S = 2.0
# Over a longer step a drive starts or stops between two readings, and no straight line shows it.
_SLOW_LOG_S = 2.5


class Findings:
    """Uses summary.json and timeline.csv beside a whole recording, if there. Raises InputError."""

    def __init__(self, run: RecordedRun) -> None:
        self.run, first = run, run.parts[0]
        self.summary = summary_beside(run)
        self.logged = logged = LoggedLift(run) if run.log else None
        rows = logged.rows() if logged else true_rows(first) if self.summary else None
        ticks = with_progress(run, "judged the log") if logged else run
        self.history = history = History(run.scenario, ticks, rows, by_plant=logged is None)
        crane = history.latest.get(CraneTelemetry)
        self.is_simulated = bool(self.summary or (crane and crane.run.startswith("simulator")))
        self.against_model = logged.add_model(history.samples) if logged else [None, None]
        self._off_chart = logged.off_chart() if logged else None
        self.verdict = self._verdict()
        self.figures = self._figures()

    @cached_property
    def checks(self) -> Checks:
        scenario, is_true = self.run.scenario, self.summary is not None
        if self.logged:
            conditions, when = self.logged.conditions(), "wherever the logged loading changed"
        else:
            conditions = [each for s in self.history.step_samples if (each := _condition(s))]
            when = "at the start, at each replan and at the end"
        state = "true loading" if is_true else "vessel file, gauges and crane readings"
        basis = f"In still water, from the {state} {when}."
        return check_conditions(scenario, conditions, basis, gauged=not is_true, true=is_true)

    @cached_property
    def entries(self) -> list[Entry]:
        if self.logged is None:
            return []
        run = self.run
        return side_by_side(run.scenario, self.logged, self.history, advised=run.has_controller)

    @property
    def within_limits(self) -> bool:
        return self.verdict.tone != "bad" and not self.checks.failed

    @property
    def title(self) -> str:
        kind = "simulated" if self.is_simulated else "logged" if self.logged else "recorded"
        return f"{self.run.name} ({kind})"

    @property
    def word(self) -> str:
        fails = self.checks.failed and self.verdict.tone != "bad"
        return self.verdict.word + ", but fails a check" * bool(fails)

    @property
    def sentence(self) -> str:
        heel = self.figures[0].value
        largest = f" The largest heel was {heel}." * ("heel_deg" in self.history.extremes)
        return f"{self.verdict.sentence}{largest} {self.checks.sentence}"

    def time_text(self, time_s: float) -> str:
        return (self.run.log and self.run.log.time_of_day(time_s)) or clock(time_s)

    def as_json(self) -> dict[str, Any]:
        history, heel = self.history, self.against_model[0]
        worst = {
            key: history.extremes[key].value if key in history.extremes else None
            for key in ATTITUDE
        }
        return {
            "verdict": self.word,
            "simulated": self.is_simulated,
            "within_limits": self.within_limits,
            "first_excursion_s": history.first_out_s,
            "furthest": worst,
            "failed_checks": self.checks.failed,
            "water_moved_t": round(self._moved_t, 1),
            "heel_off_model_deg": heel and {"rms": heel.rms_deg, "largest": heel.largest_deg},
            "remarks": list(self.verdict.details),
            "alarms": [
                {"time_s": each.start_s, "end_s": None if each.lasts else each.end_s}
                | each.value.model_dump(include={"code", "target", "message", "response"})
                for each in history.alarms.all
            ],
            "events": [
                {"time_s": float(each.time_s), "crew": each.crew, "controller": each.controller}
                for each in self.entries
            ],
            "notes": self.run.log.notes if self.run.log else self.run.notes,
        }

    def _verdict(self) -> Verdict:
        run, history = self.run, self.history
        notes = [f"The recording has a gap before {clock(at_s)}." for at_s in history.gaps_s[:5]]
        for part in run.cut_off:
            name = part.path.name if len(run.parts) > 1 else "The recording"
            notes.append(f"{name} was cut off, or is still being written.")
        for before, after in pairwise(run.stretches):
            if continues(before.part, after.part):
                continue
            span = f"from {clock(before.last_s)} to {clock(after.first_s)}"
            notes.append(f"Nothing was recorded {span}, when {after.part.path.name} begins.")
        notes += [f"{note}." for note in run.notes if "run of its own" not in note]
        if self.summary:
            return _true_verdict(history, self.summary, notes)
        verdict = self._measured_verdict(notes)
        return verdict._replace(word=verdict.word + ", in simulation" * self.is_simulated)

    def _measured_verdict(self, notes: list[str]) -> Verdict:
        history, logged = self.history, self.logged
        kind, whole = ("logged", "log") if logged else ("measured", "recording")
        if history.blind_s > _START_UP_S and history.extremes.keys() >= {*ATTITUDE[:2]}:
            notes.append(f"There were no attitude data for {clock(history.blind_s)} in all.")
        if "heel_deg" in history.extremes and "trim_deg" not in history.extremes:
            notes.append(f"The {whole} has no trim.")
        if logged:
            mean = f", with the attitude averaged over {MEAN_S} s" * logged.is_averaged
            basis = f"Judged on the log alone{mean}. A sensor's error may go unseen."
            notes += self._log_doubts(logged)
        else:
            basis = (
                "Judged on the recording alone: the controller's estimate of the mean attitude "
                "from the ship's sensors. A recording holds no true state, so a sensor's error "
                "may go unseen."
            )
            status = history.latest.get(Status)
            if history.unseen:
                notes.append(f"The controller could not see: {', '.join(history.unseen)}.")
            if status and status.mode != "active" and not status.advisory:
                notes.append(f"At the end the controller's mode was {status.mode}.")
        if history.first_out_s is not None:
            sentence = (
                f"The {kind} attitude left its tolerance at {self.time_text(history.first_out_s)}."
            )
            return Verdict(
                "bad",
                "Out of tolerance",
                sentence,
                [*filter(None, [self._off_chart]), *notes],
                basis,
            )
        if self._off_chart:
            return Verdict("bad", "Beyond the load chart", self._off_chart, notes, basis)
        if "heel_deg" not in history.extremes:
            return Verdict("unsure", "No verdict", f"The {whole} has no heel.", notes, basis)
        if notes:
            sentence = f"The {kind} attitude stayed in tolerance wherever there are data."
            return Verdict("unsure", "In tolerance as far as recorded", sentence, notes, basis)
        part = "this part of " * self.run.is_part
        sentence = f"The {kind} attitude stayed in tolerance throughout {part}the {whole}."
        return Verdict("good", "In tolerance", sentence, notes, basis)

    def _log_doubts(self, logged: LoggedLift) -> list[str]:
        notes, tolerances = [], self.run.scenario.target.tolerances
        log = self.run.log
        assert log
        if count := len(log.unlogged_tanks):
            assumed = f"{count} of {len(self.run.scenario.vessel.tanks)} tanks"
            notes.append(f"The model and the checks take {assumed} from the scenario, unlogged.")
        modelled = [abs(deg) for each in self.history.samples if (deg := each["model"][0])]
        if modelled and "heel_deg" not in self.history.extremes:
            notes.append(f"By the model she heeled up to {max(modelled):.2f}°.")
        period_s = max((tag.period_s for tag in log.tags if tag.stamps == "sampled"), default=0.0)
        if period_s > _SLOW_LOG_S and self.history.alarms.all:
            apart = f"Some readings are {period_s:.0f} s apart and were filled in"
            notes.append(f"{apart}, which by itself can raise an alarm about a sensor.")
        crane, alarms = self.history.latest.get(CraneTelemetry), self.history.alarms.all
        if (
            crane
            and not crane.levers_known
            and any(a.value.code == "load_shifting" for a in alarms)
        ):
            notes.append("The log has no levers, so a slow winch may pass for a shifting load.")
        if logged.unchecked_s > _START_UP_S:
            lacking = f"for {clock(logged.unchecked_s)}, when the crane or a tank was unknown"
            notes.append(f"Stability and strength were not checked {lacking}.")
        for name, off, tolerance in zip(
            ("heel", "trim"), self.against_model, tolerances, strict=False
        ):
            if off and off.opposed:
                signs = f"Check the signs of the {name} and the slew, and the tanks' sides."
                notes.append(f"The logged {name} runs against the model's. {signs}")
            elif off and off.largest_deg > tolerance:
                notes.append(
                    f"The logged {name} is up to {off.largest_deg:.2f}° from the model's, so the "
                    "vessel file or the log does not describe her loading."
                )
        return notes

    @property
    def _moved_t(self) -> float:
        if self.summary:
            return self.summary.water_moved_t
        return self.logged.moved_t if self.logged else max(self.history.gauged_moved_t, 0)

    def _figures(self) -> list[Figure]:
        history, summary = self.history, self.summary
        figures = attitude_figures(self.run.scenario, history.extremes)
        if self.logged and self.logged.is_averaged and (peak_deg := self.logged.peak_deg()):
            note = f"{figures[0].note}; read up to {abs(peak_deg):.2f}°"
            figures[0] = figures[0]._replace(note=note)
        replans = f"plans issued: {len(history.plans)}" * self.run.has_controller
        moved = f"{number(self._moved_t)} t"
        if summary is None:
            minutes = (history.last_s - history.first_s) / 60
            figures += [
                Figure("Water moved", moved, "by the level gauges"),
                Figure("Recorded time", f"{number(minutes, 1)} min", replans),
            ]
        else:
            pumped = f"{number(summary.water_pumped_t)} t pumped, {number(summary.energy_kwh)} kWh"
            if summary.pump_starts is not None:
                pumped += f", {summary.pump_starts} pump starts"
            figures += [
                Figure("Water moved", moved, pumped),
                Figure("Lift time", f"{number(summary.lift_time_s / 60, 1)} min", replans),
            ]
        if not self.run.has_controller:
            heel = self.against_model[0]
            off = (
                (f"{heel.rms_deg:.2f}° rms", f"{heel.largest_deg:.2f}° at most")
                if heel
                else ("no data", "")
            )
            return [*figures, Figure("Heel off the model", *off)]
        alarms = history.alarms.all
        still = f"{sum(each.lasts for each in alarms)} not cleared" if alarms else ""
        return [*figures, Figure("Alarms", str(len(alarms) or "none"), still, bool(alarms))]


def _condition(sample: Sample) -> Condition | None:
    pose = [sample[key] for key in Pose._fields]
    if None in (*pose, *sample["tanks_t"]):
        return None
    label = clock(sample["time_s"])
    return Condition(label, Pose(*pose), sample["tanks_t"], sample["move"], sample["time_s"])


def _true_verdict(history: History, summary: Summary, notes: list[str]) -> Verdict:
    basis = "Judged on the simulated ship's true state, not on its sensors."
    if summary.unmet and summary.passed:
        sentence = "The lift was completed in tolerance, but not as its scenario expects."
        return Verdict("bad", "Failed its test", sentence, [*summary.unmet, *notes], basis)
    if summary.unmet is not None and not summary.passed:
        more = [each for each in summary.unmet if each not in summary.failures]
        notes = [*(more if summary.unmet else ["That is what its scenario expects."]), *notes]
    if summary.passed:
        sentence = "The lift was completed with the ship in tolerance throughout."
        return Verdict("good", "Passed in simulation", sentence, notes, basis)
    sentence = "The lift was completed" if summary.completed else "The lift was not completed"
    out_s = history.first_out_s if summary.in_tolerance is None else summary.first_excursion_s
    if out_s is None:
        sentence += "; the ship stayed in tolerance."
    else:
        sentence += f"; the ship left its tolerance at {clock(out_s)}."
    failures = [text[:1].upper() + text[1:].rstrip(".") + "." for text in summary.failures]
    return Verdict("bad", "Failed in simulation", sentence, [*failures, *notes], basis)
