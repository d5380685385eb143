"""Closed-loop runs: the drivers that carry messages between a plant and a controller."""

from ballast_console._running._children import ControllerSetup, embedded_broker
from ballast_console._running._control import Control, for_simulation
from ballast_console._running._folder import (
    RECORDING,
    REPORT,
    TIMELINE,
    RunFolder,
    claim_folder,
    out_folder,
)
from ballast_console._running._in_process import Restarting, run_lift, run_with
from ballast_console._running._pacing import Pacer
from ballast_console._running._run import run_and_show
from ballast_console._running._serve import CONTROLLER_TOPICS, Serving, serve
from ballast_console._running._show import Commentary, clock_text, show_refusal, show_result
from ballast_console._running._simulate import (
    PLANT_TOPICS,
    Drive,
    PlantDriver,
    TickHook,
    given_up,
    refuse_busy_topics,
    refuse_restarts,
    simulate,
)

__all__ = [
    "CONTROLLER_TOPICS",
    "PLANT_TOPICS",
    "RECORDING",
    "REPORT",
    "TIMELINE",
    "Commentary",
    "Control",
    "ControllerSetup",
    "Drive",
    "Pacer",
    "PlantDriver",
    "Restarting",
    "RunFolder",
    "Serving",
    "TickHook",
    "claim_folder",
    "clock_text",
    "embedded_broker",
    "for_simulation",
    "given_up",
    "out_folder",
    "refuse_busy_topics",
    "refuse_restarts",
    "run_and_show",
    "run_lift",
    "run_with",
    "serve",
    "show_refusal",
    "show_result",
    "simulate",
]
