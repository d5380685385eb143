"""The instructor's page, on loopback."""

import asyncio
import json
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, get_args

from ballast_console._live import Desk
from ballast_console._web._dashboard import serve_app
from ballast_console._web._pages import asset_text, page_template
from ballast_core import InputError, require_extra
from ballast_core._model import Action, Fault, signals

if TYPE_CHECKING:
    from starlette.types import ASGIApp

_PACKAGE = "ballast_console._instructor"
_ASSETS = ("base.css", "instructor.css", "plotly.js", "charts.js", "instructor.js")
_MAX_BODY_BYTES = 10_000


@contextmanager
def serve_page(desk: Desk, port: int) -> Iterator[str]:
    """Yields its address, whose fragment holds the token that every request needs."""
    require_extra("starlette", "dashboard")
    token = secrets.token_urlsafe(24)
    with serve_app(_app(desk, token), port, "the instructor's page") as url:
        yield f"{url}#token={token}"


def _html(desk: Desk) -> str:
    scenario = desk.lift.scenario
    vessel = scenario.vessel
    tanks, pumps = [tank.name for tank in vessel.tanks], [pump.name for pump in vessel.pumps]
    targets = {
        kind: Fault.model_construct(kind=kind, at_s=0.0).targets(tanks, pumps, vessel.valve_names)
        for kind in get_args(Fault.model_fields["kind"].annotation)
    }
    return page_template(_PACKAGE, "instructor.html").render(
        scenario=scenario,
        tanks=tanks,
        pumps=pumps,
        signals=signals(vessel),
        requests=get_args(Action),
        weather=desk.state["weather"],
        data={
            "targets": targets,
            "tick_s": scenario.simulation.tick_s,
            "target": scenario.target.model_dump(mode="json"),
        },
    )


def _app(desk: Desk, token: str) -> "ASGIApp":
    from starlette.applications import Starlette
    from starlette.requests import Request
    from starlette.responses import HTMLResponse, JSONResponse, Response
    from starlette.routing import Route

    page = _html(desk)

    def asset(request: Request) -> Response:
        if (name := request.path_params["name"]) not in _ASSETS:
            return Response(status_code=404)
        kind = "text/css" if name.endswith(".css") else "text/javascript"
        return Response(asset_text(_PACKAGE, name), media_type=kind)

    def scenario(_request: Request) -> Response:
        try:
            return Response(desk.lift._scenario_text(), media_type="application/toml")
        except InputError as error:
            return JSONResponse({"error": str(error)}, 409)

    async def act(request: Request) -> Response:
        given = request.headers.get("authorization", "").encode("latin-1")
        if not secrets.compare_digest(given, f"Bearer {token}".encode()):
            return JSONResponse({"error": "Not sent: the token is missing or wrong."}, 401)
        try:
            keys = json.loads((await request.body())[:_MAX_BODY_BYTES] or b"{}")
        except (ValueError, RecursionError):
            keys = None
        if not isinstance(keys, dict):
            return JSONResponse({"error": "The body must be a short JSON object."}, 400)
        try:
            await asyncio.wrap_future(desk.ask(request.path_params["action"], keys))
        except InputError as error:
            return JSONResponse({"error": str(error)}, 409)
        return JSONResponse({"done": request.path_params["action"]})

    routes = [
        Route("/", lambda _: HTMLResponse(page)),
        Route("/assets/{name}", asset),
        Route("/api/state", lambda _: JSONResponse(desk.state)),
        Route("/api/scenario", scenario),
        Route("/api/requests/{action}", act, methods=["POST"]),
    ]
    return Starlette(routes=routes)
