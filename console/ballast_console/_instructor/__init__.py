"""The instructor's two ways to a live plant: a page, and requests over a broker."""

from ballast_console._instructor._client import ask_over_broker, live_vessel, request_keys
from ballast_console._instructor._page import serve_page

__all__ = ["ask_over_broker", "live_vessel", "request_keys", "serve_page"]
