"""Small clients of the wire: an operator's request, and recorded runs to follow or play."""

from ballast_console._clients._advice import Adviser
from ballast_console._clients._latest import TELEMETRY, Latest, own_messages
from ballast_console._clients._operate import obeyed, operate
from ballast_console._clients._origin import LogOrigin, LogTag
from ballast_console._clients._progress import LiftProgress, drawn_stage
from ballast_console._clients._publish import publish, replay_id
from ballast_console._clients._run import Recorded, RecordedRun, Restart, continues, part_number
from ballast_console._clients._source import check_speed, find_run, followed_plan
from ballast_console._clients._status import describe, outcome_words
from ballast_console._clients._window import Window

__all__ = [
    "TELEMETRY",
    "Adviser",
    "Latest",
    "LiftProgress",
    "LogOrigin",
    "LogTag",
    "Recorded",
    "RecordedRun",
    "Restart",
    "Window",
    "check_speed",
    "continues",
    "describe",
    "drawn_stage",
    "find_run",
    "followed_plan",
    "obeyed",
    "operate",
    "outcome_words",
    "own_messages",
    "part_number",
    "publish",
    "replay_id",
]
