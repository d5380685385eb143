"""The gate's rule on a network, under commands that no sound dispatch would give.

test_mutations.py reruns these, so they take no fixtures.
"""

from types import SimpleNamespace

from ballast_controller.control._protect import _valve_rule
from ballast_core._pipework import PipeNetwork, Stuck
from ballast_core.wire import LineUp, PumpState, PumpsTelemetry
from piping import manifolds, pipe, piped_barge

ACROSS = ("MP", "P1-stop", "MS")
LEVELS = dict.fromkeys(("AP", "AS", "MP", "MS", "FP", "FS"), 2.0) | {"sea": 4.0}


def network(*pipes, **pumps):
    return PipeNetwork.of(piped_barge(list(pipes), pumps).vessel)


CROSS = pipe("FP", "FS", valve="cross")
MAINS = network(*manifolds(), pipe("sea", "FS", valve="flood", gravity=True), CROSS)
OVERBOARD = network(*manifolds(), pipe("stbd", "sea", valve="overboard"))
EITHER_WAY = network(*manifolds(non_return=False), reversible=True, min_speed=0.3)
NO_VALVES = network(pipe("MP", "MS", pump="P1"))
NAMESAKE = network(pipe("MP", "MS", pump="P1", valve="P1"))
CHEST = network(pipe("sea", "main", valve="chest"), pipe("main", "FS", valve="flood", gravity=True))
APART = network(
    pipe("AP", "aft", pump="P1"),
    *(pipe("aft", tank, valve=tank) for tank in ("AS", "MS")),
    pipe("FP", "fore", pump="P2"),
    *(pipe("fore", tank, valve=tank) for tank in ("FS", "MP")),
)


def facts(opened=ACROSS, running=(), planned=LEVELS, full=(), out=(), shut=(), **levels_m):
    """`out` names tanks and pumps, and `shut` the valves that report an opening of zero."""
    estimate = SimpleNamespace(
        effects=SimpleNamespace(levels_m=LEVELS | levels_m),
        stuck=Stuck(),
        tanks_out=frozenset(out),
        pumps_out=frozenset(out),
    )
    feedback = PumpsTelemetry(
        run="plant",
        seq=0,
        time_s=0.0,
        pumps={n: PumpState(running=n in running) for n in ("P1", "P2") if n not in out},
        valves=dict.fromkeys(opened, 1.0) | dict.fromkeys(shut, 0.0),
    )
    return _valve_rule.ValveFacts(estimate, feedback, planned, lambda tank, _: tank not in full)


def passed(*commands, on=MAINS, sea=True, **now):
    """Whether each line-up of the last command that is let through runs.

    A command may come in a pair with the facts of its own tick.
    """
    rule = _valve_rule.ValveRule(on, sea_exchange=sea)
    ticks = [each if isinstance(each, tuple) else (each, facts(**now)) for each in commands]
    found = [rule.passed(*tick) for tick in ticks][-1]
    return {drive: each.running for drive, each in found.items()}


def line_up(source, destination, *valves, **keys):
    return LineUp(source=source, destination=destination, valves=valves, **keys)


def across(*valves, **keys):
    return {"P1": LineUp(source="MP", destination="MS", valves=valves, **keys)}


def test_a_pump_runs_only_once_a_whole_route_is_open():
    assert passed(across(*ACROSS)) == {"P1": True}
    assert passed(across(*ACROSS), opened=ACROSS[:2]) == {"P1": False}
    assert passed(across(*ACROSS[:2])) == {"P1": False}
    assert passed(across(*ACROSS, reverse=True)).get("P1") is not True


def test_valves_that_let_other_water_run_are_refused():
    for valves in (*ACROSS, "AP"), (*ACROSS, "flood"), (*ACROSS, "what"), ():
        assert passed(across(*valves), running=["P1"]) == {}


def test_a_valve_that_is_still_open_counts_as_much_as_one_that_is_named():
    assert passed(across(*ACROSS, running=False), opened=["AP"]) == {}
    assert passed(across(*ACROSS, running=False), opened=["flood"]) == {"P1": False}


def test_of_two_line_ups_that_cannot_run_together_one_is_left_out():
    second = LineUp(source="AP", destination="AS", valves=("AP", "P2-stop", "AS"), running=False)
    assert passed(across(*ACROSS) | {"P2": second}) == {"P1": True}


def test_a_line_up_that_the_plan_has_no_use_for_is_refused():
    assert passed(across(*ACROSS), planned=["AP", "AS"]) == {}


def test_a_changeover_needs_a_running_pump_room_and_water_that_goes_its_own_way():
    after = {"P1": LineUp(source="MP", destination="AS", valves=(*ACROSS, "AS"))}
    assert passed(across(*ACROSS), after, running=["P1"]) == {"P1": True}
    assert passed(after, running=["P1"]) == {}
    for change in (
        {"running": []},
        {"full": ["AS"]},
        {"AS": 4.9},
        {"out": ["AS"]},
        {"out": ["P1"]},
    ):
        assert passed(across(*ACROSS), after, **{"running": ["P1"]} | change) == {}


def test_a_gravity_line_is_not_opened_uphill():
    flood = {"flood": LineUp(source="sea", destination="FS", valves=("flood",))}
    assert passed(flood, opened=()) == {"flood": True}
    assert passed(flood, opened=(), FS=4.5) == {}
    assert passed({"flood": line_up("sea", "FS", "flood", running=False)}, opened=()) == {}


def test_a_gravity_line_opens_its_own_valve_last():
    flood = {"flood": line_up("sea", "FS", "chest", "flood")}
    assert passed(flood, on=CHEST, opened=()) == {"flood": False}
    assert passed(flood, on=CHEST, opened=["chest"]) == {"flood": True}


def test_a_pump_waits_for_a_valve_that_has_its_name():
    assert passed(across("P1"), on=NAMESAKE, opened=()) == {"P1": False}


def test_a_line_up_may_name_no_valve_only_where_its_route_has_none():
    assert passed(across(running=False), opened=()) == {}
    assert passed(across(), on=NO_VALVES, opened=()) == {"P1": True}
    assert passed(across(running=False), on=NO_VALVES, opened=()) == {"P1": False}


def test_a_pump_that_is_too_slow_for_the_head_is_stopped():
    # At 0.3 of its speed it lifts 0.3² × 30 m = 2.7 m.
    assert passed(across(*ACROSS, speed=0.3), on=EITHER_WAY, MS=4.6) == {"P1": True}
    assert passed(across(*ACROSS, speed=0.3), on=EITHER_WAY, MS=4.8) == {"P1": False}


def test_valves_that_lead_to_another_tank_than_the_one_named_are_refused():
    assert passed(across("MP", "P1-stop", "AS", running=False), opened=()) == {}


def test_a_valve_that_reports_no_opening_is_shut():
    assert passed(across(*ACROSS), shut=["AP"]) == {"P1": True}


def test_the_sea_serves_a_planned_tank_unless_it_is_forbidden():
    valves = "MP", "P1-stop", "overboard"
    out = {"P1": line_up("MP", "sea", *valves)}
    assert passed(out, on=OVERBOARD, opened=valves, planned=["MP"]) == {"P1": True}
    assert passed(out, on=OVERBOARD, opened=valves, planned=["MP"], sea=False) == {}


def test_a_third_tank_serves_only_where_the_sea_cannot():
    def allowed(**now):
        return passed(across(*ACROSS), on=OVERBOARD, **now) == {"P1": True}

    assert not allowed(planned=["MP"])
    assert allowed(planned=["MS"]), "this ship has no inlet"
    assert allowed(planned=["MP"], sea=False)
    assert allowed(planned=["MP"], out=["P1", "P2"])


def test_a_transfer_may_outlast_its_plan_but_not_go_on_to_other_tanks():
    first = across(*ACROSS), facts()
    assert passed(first, across(*ACROSS), planned=()) == {"P1": True}
    other = {"P1": line_up("AP", "AS", "AP", "P1-stop", "AS", running=False)}
    assert passed(first, other, opened=(), planned=()) == {}


def test_a_stopping_pump_is_a_way_round_the_other_only_while_its_valve_shuts():
    second = {"P2": line_up("MP", "MS", "MP", "P2-stop", "MS")}
    both, opened = across(*ACROSS) | second, (*ACROSS, "P2-stop")
    assert passed(both, second, second, opened=opened) == {"P2": True}
    assert passed(second, opened=opened) == {}
    has_shut = second, facts(opened=second["P2"].valves)
    assert passed(both, has_shut, second, opened=opened) == {}
    assert passed(both, across("what") | second, opened=opened) == {}


def test_a_changeover_lasts_as_long_as_its_pump_runs():
    valves = (*ACROSS, "AS")
    after = {"P1": line_up("MP", "AS", *valves)}
    assert passed(across(*ACROSS), after, after, running=["P1"]) == {"P1": True}
    assert passed(across(*ACROSS, running=False), after, running=["P1"]) == {}
    stopped = {"P1": line_up("MP", "AS", *valves, running=False)}
    assert passed(across(*ACROSS), stopped, running=["P1"]) == {}


def test_a_pump_changes_over_while_it_runs_backwards():
    before = {"P1": line_up("MS", "MP", *ACROSS, reverse=True)}
    after = {"P1": line_up("MS", "AP", *ACROSS, "AP", reverse=True)}
    assert passed(before, after, on=EITHER_WAY, running=["P1"]) == {"P1": True}


def test_a_changeover_excuses_no_other_line_up():
    after = {"P1": line_up("MP", "AS", *ACROSS, "AS")}
    flood = {"flood": line_up("sea", "FS", "flood", "cross")}
    assert passed(across(*ACROSS), after | flood, running=["P1"]) == {"P1": True}


def test_a_changeover_that_is_over_needs_no_room_in_the_tank_that_it_left():
    both = ["P1", "P2"]
    first = {"P1": line_up("AP", "AS", "AS"), "P2": line_up("FP", "FS", "FS")}
    then = {"P1": line_up("AP", "MS", "AS", "MS"), "P2": line_up("FP", "MP", "MP")}
    before = first, facts(opened=["AS", "FS"], running=both)
    now = {"opened": ["AS", "MP"], "running": both, "full": ["FS"]}
    assert passed(before, then, on=APART, **now) == {"P1": True, "P2": True}


def test_a_pump_that_has_changed_over_may_run_beside_another():
    second = {"P2": line_up("MP", "MS", "MP", "P2-stop", "MS")}
    before = {"P1": line_up("MP", "AS", "MP", "P1-stop", "AS")}, facts(["MP", "P1-stop", "AS"])
    now = {"opened": (*ACROSS, "P2-stop"), "running": ["P1"]}
    assert passed(before, across(*ACROSS) | second, **now) == {"P1": True, "P2": True}
