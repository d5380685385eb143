"""The controller: messages and the time go in, messages come out."""

import math
import traceback
from collections.abc import Sequence
from dataclasses import replace

from ballast_controller.control._act import (
    Demand,
    Dispatcher,
    Governor,
    NetworkDispatcher,
    reserves_t,
)
from ballast_controller.control._alarms import Findings, Key, Response
from ballast_controller.control._guard import Guard, GuardConstants
from ballast_controller.control._observe import Authority, Estimator, Inbox
from ballast_controller.control._outbox import Outbox, speed_fields
from ballast_controller.control._plan import (
    Inclining,
    IntentReader,
    PlanDesk,
    Replan,
    Replanner,
    Route,
    Situation,
    WorkingBand,
    with_gauge_margins,
)
from ballast_controller.control._protect import (
    Consent,
    Containment,
    Facts,
    Gate,
    StallWatch,
    Supervisor,
    ValveRule,
    WayBack,
)
from ballast_controller.control._state import (
    AT_REST,
    STANDSTILL,
    Intent,
    Speeds,
    StateEstimate,
    Triple,
)
from ballast_controller.control._tuning import DECIDE_S, LEARNING_S, MOVING_S, STALL_S
from ballast_controller.planning import Planner, PlannerSettings
from ballast_core._approved import ApprovedPlan
from ballast_core._model import Flag, Positive, Spec, rounded
from ballast_core._pipework import PipeNetwork
from ballast_core.vessel import Scenario, Ship
from ballast_core.wire import (
    Advice,
    AttitudeTelemetry,
    CraneTelemetry,
    Input,
    LineUp,
    Message,
    Notice,
    Operator,
    PumpsTelemetry,
    TanksTelemetry,
)
from ballast_core.wire._messages import MAX_VALID_S

_LEARNING = "the mean attitude is not known yet"
_LANDING = Intent((0, 0, -1), certain=True)
_BY_BALLAST = {"lift_by_ballast": 1, "land_by_ballast": -1}
# Water that goes astray in the pipes is no leak.
_MISPLUMBED = frozenset({"wrong_way", "wrong_tank", "fill_limit"})


class ControllerSettings(Spec):
    planning: PlannerSettings = PlannerSettings()
    armed: Flag = False
    """Start armed. Otherwise nothing moves until an operator arms it."""
    advisory: Flag = False
    """Publish plans and advice, and never a command."""
    approved: ApprovedPlan | None = None
    """Keep to this plan's tanks, and near its contents."""
    resume_after_s: Positive | None = None
    """After an outage longer than this, the lift waits for `resume`. Left out, it never does."""


class Controller:
    """Keeps a ship in tolerance through a lift, from its telemetry alone.

    It has no socket, clock or unseeded randomness: the same inputs give the same answers.
    Of the scenario it reads the vessel, the target, the ballasting rules, the sensors' rates
    and noise, and the moves if they are declared.

    Raises InputError if it is to follow a plan that was made for other inputs.
    """

    TOPICS = tuple(
        kind.topic
        for kind in (CraneTelemetry, AttitudeTelemetry, TanksTelemetry, PumpsTelemetry, Operator)
    )

    def __init__(self, scenario: Scenario, settings: ControllerSettings, run: str) -> None:
        if settings.approved is not None:
            scenario = settings.approved.applied_to(scenario, "the approved plan")
        self._advisory = settings.advisory
        ship = Ship(scenario)
        self._inbox = Inbox(scenario, run, advisory=settings.advisory)
        self._outbox = Outbox(run, scenario.sensors.crane_hz)
        self._estimator = Estimator(scenario, ship, run, advisory=settings.advisory)
        self._authority = Authority(run)
        self._supervisor = Supervisor(
            armed=settings.armed, advisory=settings.advisory, resume_after_s=settings.resume_after_s
        )
        self._guard = guard = Guard(GuardConstants(scenario, ship))
        self._way_back = WayBack()
        self._findings: Findings = {}
        self._containment, self._stall = Containment(), StallWatch()
        noise_bands, gauges = self._estimator.crane.noise_bands, self._estimator.gauges
        self._route = route = Route(scenario, ship, noise_bands)
        by_hand = settings.advisory or ship.vessel.habits.crane_control == "advice"
        self._intents = IntentReader(route, by_hand=by_hand)
        self._consent = Consent(scenario, noise_bands[2], by_hand=by_hand)
        self._stiffness = self._estimator.stiffness
        self._inclining = Inclining(scenario, route, slender=self._stiffness.reserve.slender)
        self._band = WorkingBand(scenario, route)
        network = PipeNetwork.of(ship.vessel)
        run_on_t = reserves_t(ship, network)
        margined = with_gauge_margins(scenario, ship, gauges.band_t, gauges.margin_t, run_on_t)
        planner = Planner(margined, settings.planning, approved=settings.approved)
        desk = PlanDesk(planner, route, lambda: gauges.full | guard.full)
        self._replanner = Replanner(scenario, route, desk, follows=settings.approved is not None)
        by_sea = scenario.ballasting.sea_exchange
        rule = ValveRule(network, sea_exchange=by_sea) if network else None
        self._checks = Gate(ship, gauges.range_t, rule)
        self._dispatcher = (
            NetworkDispatcher(scenario, ship, network, gauges.band_t, gauges.range_t)
            if network
            else Dispatcher(ship, gauges.band_t, gauges.range_t)
        )
        self._governor = Governor(scenario, ship, noise_bands)
        self._crane = self._estimator.crane.state()
        self._line_ups: dict[str, LineUp] = {}
        self._speeds: Speeds = STANDSTILL
        self._advice: Advice | None = None
        self._valves: dict[str, float] = {}
        self._acting = self._containing = False
        self._armed_s = self._decided_s = -math.inf
        self._grounds: object = None
        self._wanted_speeds: Speeds = STANDSTILL

    def step(self, now_s: float, inbox: Sequence[Input]) -> list[Message]:
        """Run one tick on what has arrived since the last.

        Returns any plan, then the pump command and crane permit if armed, and a status last.
        Whatever goes wrong in a tick becomes a hold with the alarm `controller_fault`.
        """
        now_s = float(now_s)
        messages: Sequence[Message | Notice] = ()
        try:
            messages = self._inbox.sort(now_s, inbox, armed=self._supervisor.armed)
            replan = self._decide(now_s, self._observe(now_s, messages))
            self._line_ups, self._speeds = self._guard.passed(self._line_ups, self._speeds)
            if self._acting:
                self._dispatcher.line_ups = self._line_ups
            return self._answer(now_s, replan, self._estimator.attitude)
        except Exception as error:  # a load may be hanging, so the controller must live on
            self._fail(now_s, messages, error)
            return self._answer(now_s, None, None)

    def _fail(self, now_s: float, messages: Sequence[Message | Notice], error: Exception) -> None:
        place = traceback.extract_tb(error.__traceback__)[-1]
        self._guard.fail(f"{type(error).__name__} in {place.name}: {error}"[:200])
        self._stand(now_s, None)
        actions = [each.action for each in messages if type(each) is Operator]
        self._supervisor.update(now_s, actions, self._findings | self._guard.findings, None)

    def _decide(self, now_s: float, estimate: StateEstimate | None) -> Replan | None:
        active = self._supervisor.mode == "active"
        # Unless it acts, it shows what it would do: as advice, or to an operator about to resume.
        working = estimate is not None and (active or self._supervisor.would_act)
        if not working or active != self._acting:
            self._stand(now_s, estimate)
        self._acting = active
        if estimate is None or not working:
            return None
        replan, grounds = None, (estimate.directions, self._supervisor.alarms, estimate.tanks_out)
        if now_s - self._decided_s >= DECIDE_S or grounds != self._grounds:
            self._decided_s, self._grounds = now_s, grounds
            banded, intent = estimate, _LANDING
            if ("controller_fault", None) not in self._findings:
                banded, intent, replan = self._plan(now_s, estimate)
                self._dispatcher.line_ups = self._dispatch(now_s, banded, intent)
            self._wanted_speeds = self._govern(now_s, banded, intent)
        line_ups = {} if self._consent.refused else self._dispatcher.line_ups
        self._gate(estimate, line_ups, self._wanted_speeds, active=active)
        return replan if active or self._advisory else None

    def _observe(self, now_s: float, messages: Sequence[Message | Notice]) -> StateEstimate | None:
        findings: Findings = {}
        estimator, supervisor = self._estimator, self._supervisor
        requests = []
        for item in messages:
            if type(item) is Operator:
                requests.append(item)
                self._hear(item.action)
            elif type(item) is Notice:
                findings[item.code, None] = item.detail
        self._guard.watch(now_s, messages)
        estimate = estimator.observe(
            now_s, messages, self._line_ups, self._speeds, self._intents.intent.directions, findings
        )
        self._crane = estimator.crane.state()
        if pumps := estimator.machines.latest:
            self._dispatcher.duty.watch(now_s, pumps, self._line_ups)
        if estimate is not None:
            self._watch_load(now_s, estimate, findings)
        lacking = self._lacking(now_s, estimate, findings)
        self._replanner.report(findings)
        self._governor.margins.report(findings)
        self._watch_for_stall(now_s, lacking, findings)
        eased = self._eased(now_s, estimate, findings)
        self._findings = findings = _with_guard(findings, self._guard.findings)
        actions = [each.action for each in requests] if requests else ()
        supervisor.update(now_s, actions, findings, lacking, eased)
        for request in requests:
            if request.action == "acknowledge_alarm":
                supervisor.acknowledge_alarm(request.code, request.target)
        return estimate

    def _hear(self, action: str) -> None:
        if action in ("acknowledge", "reset"):
            self._estimator.acknowledge()
            self._guard.acknowledge()
            self._consent.renew()
        elif action in _BY_BALLAST and self._acting:
            self._intents.ask(_BY_BALLAST[action])

    def _watch_load(self, now_s: float, estimate: StateEstimate, findings: Findings) -> None:
        if not math.isfinite(sum(estimate.errors) + sum(estimate.spreads) + sum(estimate.pose)):
            raise ArithmeticError("the estimate is not a finite number")
        if ("hook_load_lost", None) in findings:
            self._route.give_up()
            self._consent.renew()
        intent, pace = self._intents.intent, self._governor.pace
        permit = None if self._advisory else self._speeds
        self._consent.watch(now_s, estimate, self._crane, intent, pace, permit)
        self._consent.report(findings)

    def _lacking(
        self, now_s: float, estimate: StateEstimate | None, findings: Findings
    ) -> str | None:
        silent = self._inbox.silent(now_s, findings)
        crane, pumps = self._estimator.crane.latest, self._estimator.machines.latest
        if silent or crane is None or pumps is None:
            self._authority.lapse()
            return f"nothing fresh from {', '.join(silent)}"
        inhibited = None if self._advisory else crane.inhibited or pumps.inhibited
        self._supervisor.inhibited = inhibited
        if inhibited:
            self._authority.lapse()
            return inhibited
        lacking = self._authority.lacking(
            now_s, crane, pumps, findings, armed=self._supervisor.armed
        )
        return _LEARNING if estimate is None or not self._estimator.settled else lacking

    def _watch_for_stall(self, now_s: float, lacking: str | None, findings: Findings) -> None:
        supervisor, machines = self._supervisor, self._estimator.machines
        waits_for, limit_s = None, STALL_S
        if supervisor.mode == "active" and not supervisor.crane_stopped:
            before, self._valves = self._valves, machines.latest.valves if machines.latest else {}
            pace = self._governor.pace
            if pace.waits_for or self._intents.intent.by_ballast:
                busy = machines.flows_t_s or before != self._valves
                if not (busy or now_s - max(self._crane.moved_s) < MOVING_S[0]):
                    cause = "the pumps to start" if self._line_ups else self._dispatcher.waits_for
                    cause = "the winch to be worked" if self._consent.refused else cause
                    waits_for = cause or pace.waits_for or "the winch: ballast can do no more"
        elif supervisor.held_in_silence and lacking:
            waits_for = f"healthy data: {lacking}"
            limit_s = LEARNING_S if lacking == _LEARNING else STALL_S
        self._stall.watch(now_s, waits_for, findings, limit_s)

    def _eased(
        self, now_s: float, estimate: StateEstimate | None, findings: Findings
    ) -> dict[Key, Response]:
        """The alarms that call for less than they usually do."""
        contained = self._containment.eased(now_s, findings, estimate, self._crane)
        eased: dict[Key, Response] = dict.fromkeys(contained, "stop_crane") if contained else {}
        found = self._guard.findings
        ways = self._guard.open_ways() if found else ()
        opened = self._way_back.eased(now_s, found, ways, self._crane)
        eased |= dict.fromkeys(opened, "warn")
        self._containing = bool(contained or opened)
        if self._replanner.stuck and not any(self._crane.wired):
            # With no lever to show another move, only the way that has no plan is closed.
            eased["no_plan", None] = "warn"
        return eased

    def _stand(self, now_s: float, estimate: StateEstimate | None) -> None:
        """Nothing may move, and what was planned is void. The lift is still followed."""
        self._replanner.drop()
        self._governor.stand()
        self._intents.wait()
        self._line_ups, self._speeds, self._advice = {}, STANDSTILL, None
        self._dispatcher.line_ups, self._decided_s = {}, -math.inf
        if estimate is not None:
            self._intents.follow(now_s, self._band.within(estimate), self._crane)
            self._estimator.retarget(self._route.ship, self._route.corridor)

    def _plan(
        self, now_s: float, estimate: StateEstimate
    ) -> tuple[StateEstimate, Intent, Replan | None]:
        dispatcher, pace, route = self._dispatcher, self._governor.pace, self._route
        banded = self._band.within(estimate)
        intent = self._intents.read(
            now_s, banded, self._crane, pace, pumping=bool(dispatcher.line_ups)
        )
        intent = self._measured_first(now_s, banded, intent)
        if self._band.expect_swing(now_s, self._crane, intent):
            banded = self._band.within(estimate)
        if self._estimator.retarget(route.ship, route.corridor):
            # The errors in hand are still those from the last stage's target.
            return banded, intent, None
        idle = self._acting and not (dispatcher.line_ups or dispatcher.waits_for)
        if intent.directions == AT_REST:
            waiting = bool(self._replanner.orders.targets_t) and max(map(abs, banded.errors)) > 1
        else:
            standing = now_s - max(self._crane.moved_s) > MOVING_S[0]
            waiting = bool(pace.waits_for) and standing and not self._crane.blind
        now = Situation(
            banded, intent, pace, self._intents.load, dispatcher.in_use, idle and waiting
        )
        replan = self._replanner.update(now_s, now)
        if self._replanner.wants_retry:
            self._estimator.machines.retry()
        return banded, intent, replan

    def _measured_first(self, now_s: float, estimate: StateEstimate, intent: Intent) -> Intent:
        """The hoist waits for an inclining, and no water is moved for one that is barred."""
        load, pumping = self._intents.load, bool(self._dispatcher.line_ups)
        inclining = self._inclining.intent(now_s, estimate, load, pumping=pumping)
        self._stiffness.inclined = self._inclining.done
        barred = self._hoist_barred and intent.directions[2] > 0
        return inclining or (Intent() if barred else intent)

    @property
    def _hoist_barred(self) -> bool:
        return self._stiffness.bars_hoist and self._intents.load != "hanging"

    def _dispatch(self, now_s: float, estimate: StateEstimate, intent: Intent) -> dict[str, LineUp]:
        machines = self._estimator.machines
        states = machines.latest.pumps if machines.latest else {}
        demand = Demand(estimate, self._replanner.orders, intent, self._governor.pace)
        return self._dispatcher.dispatch(now_s, demand, states, machines.flows_t_s)

    def _govern(self, now_s: float, estimate: StateEstimate, intent: Intent) -> Speeds:
        crane, barred = self._crane, self._replanner.barred
        if crane.load != self._intents.load:
            crane = replace(crane, load=self._intents.load)
        barred = barred[0], barred[1], int(self._hoist_barred) or barred[2]
        rise_m, ship = self._stiffness.kg_error_m, self._route.ship
        ship = ship.with_kg_raised(rise_m) if rise_m else ship
        return self._governor.permit(now_s, ship, estimate, intent, crane, barred)

    def _gate(
        self, estimate: StateEstimate, line_ups: dict[str, LineUp], speeds: Speeds, *, active: bool
    ) -> None:
        supervisor = self._supervisor
        stopped = supervisor.crane_stopped or self._estimator.crane.load_in_doubt
        landing = self._containing and supervisor.may_land
        feedback, planned = self._estimator.machines.latest, self._replanner.orders.targets_t
        facts = Facts(active, stopped, estimate, landing, feedback, planned)
        self._line_ups, self._speeds = self._checks.passed(facts, line_ups, speeds)
        self._dispatcher.line_ups = self._line_ups
        if not active:
            line_ups, speeds = self._checks.passed(replace(facts, active=True), line_ups, speeds)
            self._dispatcher.line_ups = line_ups
            self._advice = Advice(transfers=self._dispatcher.advised(), **speed_fields(speeds))

    def _answer(
        self, now_s: float, replan: Replan | None, attitude: Triple | None
    ) -> list[Message]:
        outbox, supervisor, estimator = self._outbox, self._supervisor, self._estimator
        out: list[Message] = []
        if replan:
            out.append(outbox.plan(now_s, replan, stuck=self._replanner.stuck))
        if supervisor.armed:
            self._armed_s = now_s
        # Once disarmed it says stop for a moment, which is quicker than a command's expiry.
        if now_s - self._armed_s < MAX_VALID_S and not self._authority.yields:
            if pumps := estimator.machines.latest:
                out.append(outbox.pump_command(now_s, pumps, self._line_ups))
            if crane := estimator.crane.latest:
                out.append(outbox.crane_permit(now_s, crane, self._speeds))
        heel_deg, trim_deg, draught_m = attitude or (None, None, None)
        steps = len(self._route.stages)
        status = outbox.status(
            run=outbox.run,
            seq=next(outbox.statuses),
            time_s=now_s,
            mode=supervisor.mode,
            advisory=self._advisory,
            waiting_for=supervisor.waiting_for,
            alarms=supervisor.alarms,
            heel_deg=heel_deg and rounded(heel_deg, 1e4),
            trim_deg=trim_deg and rounded(trim_deg, 1e4),
            draught_m=draught_m and rounded(draught_m, 1e4),
            load=self._intents.load if estimator.crane.pose else None,
            step=self._route.done if steps else None,
            steps=steps or None,
            containing=self._containing and self._acting,
            measured=estimator.stiffness.measured,
            by_ballast_asked=bool(self._intents.asked_way),
            unseen=estimator.unseen(now_s),
            advice=self._advice,
            dropped={**self._inbox.dropped},
            sent=tuple([(each.topic, each.seq) for each in out]),
        )
        out.append(status)
        return out


def _with_guard(findings: Findings, found: Findings) -> Findings:
    if not _MISPLUMBED.isdisjoint(code for code, _ in found):
        findings = {key: detail for key, detail in findings.items() if key[0] != "tank_leak"}
    return found | findings
