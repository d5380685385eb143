"""The habits of a healthy ship: ways in which a real plant is less tidy than its files."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ballast_core._model._spec import Fill, Flag, Share, Spec

Seconds = Annotated[float, Field(strict=True, ge=0, le=600)]
Period = Annotated[float, Field(strict=True, ge=2, le=600)]
SmallShare = Annotated[float, Field(strict=True, ge=0, le=0.5)]
Metres = Annotated[float, Field(strict=True, ge=0, le=5)]
Count = Annotated[int, Field(strict=True, ge=1, le=1000)]


class PlantHabits(Spec):
    """A scenario's `[plant.habits]`. Each is off by default, and the controller never reads them.

    Where a habit gives a bound, the run's seed draws each gauge's or lever's own error within it.
    """

    # The hook load and the load
    hook_variation_share: SmallShare = Field(
        0.0, description="Amplitude of the reading, as a share of the load; the ship feels none"
    )
    hook_variation_period_s: Period = Field(8.0, description="Of that variation")
    hoist_clear_s: Seconds = Field(0.0, description="Winching after lift-off and before landing")
    wire_stretch_m: Annotated[float, Field(strict=True, ge=0.02, le=5)] | None = Field(
        None, description="Of wire and boom under the load. It makes the hook load a result"
    )
    swing_period_s: Annotated[float, Field(strict=True, ge=4, le=60)] | None = Field(
        None, description="Of the load on its wire, under a boom tip held still"
    )
    off_plumb_deg: Annotated[float, Field(strict=True, ge=0, le=10)] = Field(
        0.0, description="Of the wire at lift-off"
    )
    swing_damping: SmallShare = Field(0.02, description="Of critical: air, sheaves and tuggers")
    periods_follow_loading: Flag = Field(
        False,
        description="Roll and pitch follow GM and the load's inertia, and waves load the hook. "
        "A wire or a swing implies it",
    )
    barge_waterplane_m2: Annotated[float, Field(strict=True, ge=10, le=1e6)] = Field(
        2500.0, description="Of the barge under a load whose support is one"
    )

    # The crane's drive and its driver
    least_speed_share: SmallShare = Field(0.0, description="Below this the drive stands still")
    notches: Count | None = Field(
        None, description="Equal steps of speed, taken at or below the permit; left out, stepless"
    )
    drive_delay_s: Seconds = Field(
        0.0, description="How late the drive obeys a permit or its expiry, but no emergency stop"
    )
    stop_relay: Flag = Field(False, description="Any permit above zero allows full speed")
    driver_reaction_s: Seconds = Field(
        0.0, description="Above zero, a driver follows the permit by hand, looking this often"
    )
    lever_offset_share: SmallShare = Field(0.0, description="Bound, of full speed")
    levers: Literal["wired", "absent", "zero"] = Field(
        "wired", description="absent: the telemetry says so; zero: it only sends zeros"
    )
    axes_together: Flag = Field(False, description="Slew and luff that follow each other overlap")

    # Tank gauges
    gauge_lag_s: Seconds = Field(0.0, description="Time constant")
    gauge_slosh_m: Metres = Field(0.0, description="Amplitude, at the tank's own period")
    gauge_off_centre_share: Share = Field(0.0, description="Bound, of the way to the tank's side")
    gauge_pumping_error_m: Metres = Field(0.0, description="Bound, while the tank is pumped")
    gauge_scale_share: SmallShare = Field(0.0, description="Bound, of the reading")
    gauge_zero_share: SmallShare = Field(0.0, description="Bound, of the tank's height")
    gauge_renew_s: Seconds = Field(0.0, description="Readings are held this long")
    high_level_fill: Fill | None = Field(None, description="Each tank has a switch at this fill")

    # Attitude
    attitude_step_deg: Annotated[float, Field(strict=True, ge=0, le=5)] = Field(
        0.0, description="Heel and trim come in steps of this size"
    )
    attitude_lag_s: Seconds = Field(0.0, description="Time constant")
    heel_drift_deg_min: Annotated[float, Field(strict=True, ge=-10, le=10)] = Field(
        0.0, description="Of the first inclinometer"
    )
    second_heel: Flag = Field(False, description="A second inclinometer, which does not drift")

    # Pumps and valves
    pump_start_delay_s: Seconds = Field(0.0, description="From its valves being open")
    pump_starts_per_hour: Count | None = Field(None, description="A further start has to wait")
    flow_meters: Flag = Field(True, description="false: pumps report no flow")
    flow_meter_scale_share: SmallShare = Field(0.0, description="Bound, of the reading")
    pumps_pass_water: Flag = Field(False, description="Downhill, when stopped with valves open")
    valve_stroke_factor: Annotated[float, Field(strict=True, ge=0.1, le=20)] = Field(
        1.0, description="True stroke time over the stated one"
    )

    @model_validator(mode="after")
    def _check_swing(self) -> Self:
        if self.off_plumb_deg and not self.swing_period_s:
            raise ValueError("off_plumb_deg needs swing_period_s, or the load would not swing")
        return self


def draw_habits(random: np.random.Generator, share: float = 0.5) -> PlantHabits:
    """An ordinary ship's habits, each present with probability `share`.

    The ranges are assumed, for want of a ship's log. The three habits that a vessel file
    has to declare are never drawn: a stop relay, a driver working by hand, and slow crane data.
    """

    def within(least: float, most: float) -> float:
        return round(float(random.uniform(least, most)), 4)

    def either(first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
        return first if random.random() < 0.5 else second

    habits: list[Callable[[], dict[str, Any]]] = [
        lambda: {"hook_variation_share": within(0, 0.1), "hook_variation_period_s": within(5, 15)},
        lambda: {"hoist_clear_s": within(5, 30)},
        lambda: {"wire_stretch_m": within(0.1, 0.5)},
        lambda: {"swing_period_s": within(10, 25), "off_plumb_deg": within(0, 1)},
        lambda: either({"least_speed_share": within(0, 0.15)}, {"notches": 3}),
        lambda: {"drive_delay_s": within(0, 3)},
        lambda: either(
            {"lever_offset_share": within(0, 0.01)},
            either({"levers": "absent"}, {"levers": "zero"}),
        ),
        lambda: {"axes_together": True},
        lambda: {"gauge_lag_s": within(0, 20)},
        lambda: {"gauge_slosh_m": within(0, 0.05)},
        lambda: {"gauge_off_centre_share": within(0, 1)},
        lambda: {"gauge_pumping_error_m": within(0, 0.1)},
        lambda: either(
            {"gauge_scale_share": within(0, 0.03)}, {"gauge_zero_share": within(0, 0.03)}
        ),
        lambda: {"gauge_renew_s": within(1, 5)},
        lambda: {"high_level_fill": within(0.95, 0.98)},
        lambda: either({"attitude_step_deg": 0.1}, {"attitude_lag_s": within(0, 3)}),
        # Only a second source can show a drift, so a healthy ship has the one with the other.
        lambda: {"second_heel": True, **either({"heel_drift_deg_min": within(-0.03, 0.03)}, {})},
        lambda: {"pump_start_delay_s": within(0, 15)},
        lambda: {"pump_starts_per_hour": int(random.integers(4, 7))},
        lambda: {"flow_meters": False},
        lambda: {"pumps_pass_water": True},
        lambda: {"valve_stroke_factor": within(1, 2.5)},
    ]
    keys: dict[str, Any] = {}
    for habit in habits:
        if random.random() < share:
            keys |= habit()
    return PlantHabits(**keys)
