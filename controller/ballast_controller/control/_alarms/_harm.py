"""Alarms of the guard, and of a resting load."""

from ballast_controller.control._alarms._kind import Kind

GUARD_ALARMS: dict[str, Kind] = {
    "hook_overload": Kind(
        "hold",
        "alarm",
        "the hook load nears the chart, or is well above the declared weight",
        "Lower, and see whether the load is lashed, stuck or snagged. Acknowledge only if it "
        "hangs free.",
        "lowering; within the chart, also `acknowledge`",
    ),
    "fill_limit": Kind(
        "hold",
        "alarm",
        "{target} is near its fill limit, and rises though no pump is to fill it",
        "Sound the tank, and check its valve and that valve's cables, before you acknowledge.",
        "`acknowledge`",
    ),
    "wrong_tank": Kind(
        "hold",
        "alarm",
        "the gauge of {target} moves with a pump that is not lined up to it",
        "Sound the tanks: the cables of two valves or of two gauges may be crossed.",
        "`acknowledge`",
    ),
    "wrong_way": Kind(
        "hold",
        "alarm",
        "the transfer of {target} goes the wrong way",
        "Sound its tanks. Check the pump's rotation, the valves' cables and the sensor's sign.",
        "`acknowledge`",
    ),
    "no_answer": Kind(
        "hold",
        "alarm",
        "her {target} does not answer the crane and the pumps, so a moment may be stored",
        "Bring the crane back before anything is let go. Check moorings, fenders, the depth and "
        "the sensor.",
        "`acknowledge`",
    ),
    "not_finite": Kind(
        "hold",
        "alarm",
        "{target} sent a number that is not finite",
        "Have that equipment and its bridge checked. Watch the heel.",
        "`acknowledge`",
    ),
    "controller_fault": Kind(
        "hold",
        "alarm",
        "the controller has failed",
        "Land the load, or take over by hand. Keep the recording, and report it.",
        "`acknowledge`",
    ),
}

LOAD_ALARMS: dict[str, Kind] = {
    "load_shifting": Kind(
        "warn",
        "warning",
        "the hook load changes with the winch at rest: tide or wind is working a resting load",
        "Tell the driver to slack off or to lift clear. The pumps stand meanwhile.",
        "the winch being worked, or `acknowledge`",
    ),
}
