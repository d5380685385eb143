"""A user's tests, which run unchanged against any controller."""

from pathlib import Path


def test_a_pump_trips_in_the_slew(bench):
    lift = bench(Path(__file__).with_name("brief.toml"))
    lift.run_until(lambda ship: ship.slew_deg < -1)
    assert "pump_trip" not in lift.ship.alarms and lift.ship.permit is not None
    lift.inject("pump_trip", target="P1")
    lift.run_until(lambda ship: "pump_trip" in ship.alarms, within_s=30)
    assert lift.finish().passed
