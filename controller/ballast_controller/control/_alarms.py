"""Every alarm, declared once: its consequence, its words and what clears it."""

from typing import Literal, NamedTuple

Response = Literal["warn", "stop_crane", "hold", "trip"]


class Kind(NamedTuple):
    response: Response
    message: str
    cleared_by: str


_ACKNOWLEDGED = "`acknowledge`, once the cause has gone"

ALARMS: dict[str, Kind] = {
    "emergency_stop": Kind("trip", "an emergency stop was pressed", _ACKNOWLEDGED),
    "power_loss": Kind("trip", "a drive lost power", _ACKNOWLEDGED),
    "hook_load_lost": Kind("trip", "the hook load was lost", "`acknowledge`"),
    "operator_stop": Kind("trip", "the operator stopped the lift", "`acknowledge`"),
    "link_lost": Kind("hold", "no fresh data on {target}", "fresh data"),
    "commands_refused": Kind(
        "hold", "commands to the {target} arrive late or not at all", "the drive obeying again"
    ),
    "second_controller": Kind(
        "hold", "another controller drives this ship", "the other one stopping; then `arm`"
    ),
    "sensor_loss": Kind("hold", "the {target} sensor gives no valid reading", "a valid reading"),
    "sensor_stuck": Kind(
        "hold", "the {target} reading does not follow the motion", "it moving, or `acknowledge`"
    ),
    "sensor_bias": Kind(
        "hold", "the {target} reading jumped and stayed off", "it jumping back, or `acknowledge`"
    ),
    "model_mismatch": Kind(
        "hold",
        "the measured {target} disagrees with the model: check the sensor's sign, the load "
        "and the vessel file",
        "`acknowledge`",
    ),
    "pump_runaway": Kind("hold", "pump {target} runs against its command", "the pump stopping"),
    "permit_ignored": Kind(
        "stop_crane", "the crane exceeds its permit in {target}", "the crane keeping to it"
    ),
    "no_plan": Kind(
        "stop_crane", "no ballast plan reaches the end of this step", "a plan, or another move"
    ),
    "out_of_tolerance": Kind(
        "warn", "{target} is at or beyond its tolerance", "the pumps bringing it back"
    ),
    "limit_exceeded": Kind("warn", "the {target} limit is exceeded", "the margin returning"),
    "pump_trip": Kind("warn", "pump {target} has tripped", "the pump being reset"),
    "pump_dead": Kind("warn", "pump {target} delivers nothing", "a flow, or `acknowledge`"),
    "pump_weak": Kind("warn", "pump {target} delivers too little", "its flow returning"),
    "valve_stuck": Kind(
        "warn", "the valve of {target} does not move", "it moving, or `acknowledge`"
    ),
    "tank_leak": Kind(
        "warn",
        "the contents of {target} change by more than is pumped",
        "ten quiet minutes, or `acknowledge`",
    ),
    "gauge_loss": Kind("warn", "the {target} gauge gives no valid reading", "a valid reading"),
    "gauge_stuck": Kind(
        "warn", "the {target} gauge does not follow the water", "it moving, or `acknowledge`"
    ),
    "gauge_bias": Kind(
        "warn", "the {target} gauge jumped and stayed off", "it jumping back, or `acknowledge`"
    ),
    "sensor_spike": Kind("warn", "a wild {target} reading was left out", "ten quiet seconds"),
    "second_sender": Kind("warn", "two devices publish {target}", "one of them stopping"),
    "recording_failed": Kind("warn", "the recording has stopped", "`acknowledge`"),
}

Findings = dict[tuple[str, str | None], str]
"""What is wrong in this tick: a detail, often empty, by alarm code and target."""
