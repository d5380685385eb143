"""Run the dashboard's web server and its feed on threads, for as long as a `with` block lasts."""

import os
import secrets
import socket
import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from ballast_console._clients import RecordedRun, followed_plan, replay_id
from ballast_console._web._dashboard._feeds import TOPICS, BrokerFeed, Feed
from ballast_console._web._dashboard._outlook import LiftSchedule, PlannedStep
from ballast_console._web._dashboard._playback import RecordingFeed
from ballast_controller.planning import LiftStep, plan_lift, with_room_to_follow
from ballast_core import InputError, require_extra
from ballast_core._approved import ApprovedPlan, ApprovedStep
from ballast_core.vessel import Scenario
from ballast_core.wire import BrokerAddress, Link

if TYPE_CHECKING:
    from starlette.types import ASGIApp

LOOPBACK = "127.0.0.1"


@contextmanager
def serve_dashboard(
    scenario: Scenario,
    broker_address: BrokerAddress,
    port: int = 0,
    *,
    host: str = LOOPBACK,
    host_names: Collection[str] = (),
    token: str | None = None,
    replayed: bool = False,
    approved: ApprovedPlan | None = None,
    history_file: Path | None = None,
) -> Iterator[str]:
    """Yield the page's URL. Without a `token`, one is made, and the URL's fragment holds it."""
    vessel = scenario.vessel
    secret = token or secrets.token_urlsafe(24)
    with Link(broker_address, replay_id(vessel) if replayed else vessel.topic_id, TOPICS) as link:
        feed = BrokerFeed(scenario, link, history_file, is_replay=replayed)
        with _serve(feed, host, port, host_names, secret, approved) as url:
            yield url if token or replayed else f"{url}#token={secret}"


@contextmanager
def serve_recording(
    recording: RecordedRun,
    speed: float = 1.0,
    port: int = 0,
    *,
    host: str = LOOPBACK,
    host_names: Collection[str] = (),
) -> Iterator[str]:
    """Yield the URL of a page that plays `recording`, and controls nothing."""
    feed = RecordingFeed(recording, speed)
    with _serve(
        feed, host, port, host_names, secrets.token_urlsafe(24), followed_plan(recording)
    ) as url:
        yield url


@contextmanager
def _serve(
    feed: Feed,
    host: str,
    port: int,
    host_names: Collection[str],
    token: str,
    approved: ApprovedPlan | None,
) -> Iterator[str]:
    require_extra("starlette", "dashboard")
    from ballast_console._web._dashboard._app import make_app

    with _serving(make_app(feed, token, [*host_names, host]), host, port, "the dashboard") as url:
        pouring = threading.Thread(target=feed.pour, daemon=True)
        # Not joined: a long lift takes long to plan, and the screen does without until then.
        threading.Thread(target=_schedule, args=(feed, approved), daemon=True).start()
        pouring.start()
        try:
            yield url
        finally:
            feed.linger()
            feed.stopping.set()
            pouring.join(5)


def serve_app(app: "ASGIApp", port: int, name: str) -> AbstractContextManager[str]:
    """Another page of ours, on loopback and behind the dashboard's guard. Yields its URL."""
    from ballast_console._web._dashboard._app import _guarded

    return _serving(_guarded(app, {"localhost"}), LOOPBACK, port, name)


@contextmanager
def _serving(app: "ASGIApp", host: str, port: int, name: str) -> Iterator[str]:
    uvicorn = require_extra("uvicorn", "dashboard")
    config = uvicorn.Config(
        app,
        lifespan="off",
        ws="none",
        log_config=None,
        log_level="error",
        server_header=False,
        timeout_graceful_shutdown=1,
    )
    server = uvicorn.Server(config)
    with _listen(host, port, name) as listener:
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        shown = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
        url = f"http://{f'[{shown}]' if ':' in shown else shown}:{listener.getsockname()[1]}/"
        thread.start()
        try:
            yield url
        finally:
            server.should_exit = True
            thread.join(5)


def _schedule(feed: Feed, approved: ApprovedPlan | None) -> None:
    """Progress is shown against the approved plan, or else against one made here."""
    steps: Sequence[ApprovedStep | LiftStep]
    if approved:
        steps = approved.start, *approved.steps
    elif (plan := plan_lift(with_room_to_follow(feed.scenario))).refusal:
        return
    else:
        steps = plan.start, *plan.steps
    # A step that only rights the ship is none of the lift's.
    steps = steps[-len(feed.scenario.steps()) - 1 :]
    planned = [PlannedStep(step.pose, step.tanks_t, step.minutes) for step in steps]
    feed.keep_to(LiftSchedule(planned, approved is not None))


def _listen(host: str, port: int, name: str) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise InputError(f"{name} cannot listen on {host}, port {port}: {cause}") from None
    # Accepted sockets inherit this; without it each small answer waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
