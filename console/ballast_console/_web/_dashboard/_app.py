"""The dashboard's routes, and the checks that guard them."""

import ipaddress
import secrets
from collections.abc import Callable, Collection
from functools import partial
from typing import get_args
from urllib.parse import urlsplit

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ballast_console._web._dashboard._feeds import Feed, RefusedError
from ballast_console._web._dashboard._playback import RecordingFeed
from ballast_console._web._pages import asset_text, page_template, pipe_diagram, ship_layout
from ballast_core.wire._messages import Action

_PACKAGE = "ballast_console._web._dashboard"
_ASSETS = (
    "base.css",
    "dashboard.css",
    "plotly.js",
    "ship.js",
    "charts.js",
    "panels.js",
    "alerts.js",
    "player.js",
    "dashboard.js",
)
_LONGEST_NAME = 200
_HEADERS = {
    # Plotly sets styles inline. No other site may frame the page and steer a click.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class _Playback(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    at_s: float | None = None
    speed: float | None = Field(None, gt=0)
    playing: bool | None = None


def make_app(feed: Feed, token: str, host_names: Collection[str]) -> ASGIApp:
    """`host_names` are the names, besides localhost and addresses, that browsers may use."""
    vessel = feed.scenario.vessel
    page = page_template(_PACKAGE, "dashboard.html").render(
        scenario=feed.scenario,
        ship=ship_layout(feed.scenario),
        is_replay=feed.is_replay,
        has_player=isinstance(feed, RecordingFeed),
        diagram=pipe_diagram(vessel, on_screen=True) if vessel.pipework else None,
    )

    def has_token(request: Request) -> bool:
        given = request.headers.get("authorization", "").encode("latin-1")
        return secrets.compare_digest(given, f"Bearer {token}".encode())

    def state(request: Request) -> Response:
        return JSONResponse(feed.state() | {"authorised": has_token(request)})

    def act(request: Request) -> Response:
        action = request.path_params["action"]
        if not has_token(request):
            refusal = {"error": "Not sent: the token is missing or wrong."}
            return JSONResponse(refusal, 401, {"WWW-Authenticate": "Bearer"})
        if action == "silence":
            feed.silence()
            return JSONResponse({"sent": action}, 202)
        code, target = (request.query_params.get(key) or None for key in ("code", "target"))
        if max(len(code or ""), len(target or "")) > _LONGEST_NAME:
            return JSONResponse({"error": "There is no such alarm."}, 404)
        if action not in get_args(Action):
            return JSONResponse({"error": "There is no such action."}, 404)
        try:
            feed.request(action, code, target)
        except RefusedError as error:
            return JSONResponse({"error": str(error)}, 409)
        return JSONResponse({"sent": action}, 202)

    routes = [
        Route("/", lambda _: HTMLResponse(page)),
        Route("/healthz", lambda _: PlainTextResponse("ok")),
        Route("/api/state", state),
        Route("/api/trend", lambda _: JSONResponse(feed.trend())),
        Route("/api/history", lambda _: JSONResponse(feed.history())),
        Route("/api/timeline", lambda _: JSONResponse({"marks": feed.timeline()})),
        Route("/api/playback", partial(_steer, feed), methods=["POST"]),
        Route("/api/actions/{action}", act, methods=["POST"]),
        *(Route(f"/assets/{name}", _asset(name)) for name in _ASSETS),
    ]
    return _guarded(Starlette(routes=routes), {"localhost", *map(str.lower, host_names)})


def _steer(feed: Feed, request: Request) -> Response:
    """It needs no token, since it moves nothing but a picture."""
    try:
        asked = _Playback.model_validate(dict(request.query_params))
        feed.steer(asked.at_s, asked.speed, asked.playing)
    except ValidationError as error:
        problem = error.errors()[0]
        return JSONResponse({"error": f"{problem['loc'][0]}: {problem['msg']}"}, 400)
    except RefusedError as error:
        return JSONResponse({"error": str(error)}, 409)
    return JSONResponse(feed.state())


def _asset(name: str) -> Callable[[Request], Response]:
    kind = "text/css" if name.endswith(".css") else "text/javascript"
    return lambda _: Response(asset_text(_PACKAGE, name), media_type=kind)


def _guarded(app: ASGIApp, host_names: Collection[str]) -> ASGIApp:
    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        objection = _objection(Headers(scope=scope), host_names)
        answer = JSONResponse({"error": objection}, 403) if objection else app
        await answer(scope, receive, send_with_headers)

    return guard


def _objection(headers: Headers, host_names: Collection[str]) -> str | None:
    host, origin = headers.get("host", "").lower(), headers.get("origin")
    if not _is_ours(host, host_names):
        return "This host name is not allowed. Start the dashboard with --allow-host NAME."
    if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
        return "Requests from other origins are refused."
    return None


def _is_ours(host: str, host_names: Collection[str]) -> bool:
    """Another site can point its own name at this machine, but cannot pose as an address."""
    try:
        name = urlsplit(f"//{host}").hostname or ""
        if name not in host_names:
            ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
