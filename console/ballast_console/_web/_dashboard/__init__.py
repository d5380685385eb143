"""The ballast operator's screen, for a broker or a recording."""

from ballast_console._web._dashboard._server import serve_app, serve_dashboard, serve_recording

__all__ = ["serve_app", "serve_dashboard", "serve_recording"]
