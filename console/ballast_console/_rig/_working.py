"""A live lift as the commands run it: its desk and page, and then its verdict."""

import time
from contextlib import ExitStack
from pathlib import Path

from ballast_console._instructor import serve_page
from ballast_console._live import Desk, LiveLift
from ballast_console._process import Stop, say
from ballast_console._running import Commentary, show_result
from ballast_core.wire import BrokerAddress, Link
from ballast_core.wire._messages import BenchRequest

# So that an open page learns of the end before its server goes.
_LINGER_S = 1.0


def work_and_show(
    lift: LiveLift,
    stop: Stop,
    *,
    judged: bool,
    as_json: bool,
    broker: BrokerAddress | None = None,
    page_port: int | None = None,
    paused: bool = False,
    attended: bool = False,
    save: Path | None = None,
) -> bool:
    """Whether it passed or was cut short. It is `judged` by its [expect], or else as a lift."""
    with ExitStack() as stack:
        stack.callback(lift._conclude, judged=judged)
        lift._on_tick = stack.enter_context(Commentary()).on_tick
        link, broker = None, lift._link.broker or broker
        if broker:
            vessel_id = lift.scenario.vessel.topic_id
            link = stack.enter_context(Link(broker, vessel_id, [BenchRequest.topic]))
        desk = Desk(lift, link, paused=paused)
        if page_port is not None:
            say(f"instructor's page: {stack.enter_context(serve_page(desk, page_port))}")
            stack.callback(time.sleep, _LINGER_S)
        desk.work(stop, attended=attended)
    result = lift._conclude()
    if judged:
        result = lift.finish()
    assert lift.folder
    show_result(result, lift.folder, as_json=as_json)
    if save:
        lift.save(save)
        say(f"saved as {save}")
    return result.passed or result.ending == "interrupted"
