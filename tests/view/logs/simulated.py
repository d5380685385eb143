"""A log at 1 Hz of a simulated ship that differs from her file."""

import csv

from ballast_console import run_lift
from ballast_core.wire import AttitudeTelemetry, CraneTelemetry, PumpsTelemetry, TanksTelemetry


def write_log(scenario, path):
    """Returns the run's result."""
    latest, rows = {}, []

    def note(plant, telemetry, _):
        latest.update({type(each): each for each in telemetry})
        if len(latest.keys() & KINDS) == len(KINDS) and round(plant.time_s, 3) % 1 == 0:
            rows.append({"time_s": round(plant.time_s)} | row(*map(latest.get, KINDS)))

    result = run_lift(scenario, on_tick=note)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return result


KINDS = (CraneTelemetry, AttitudeTelemetry, TanksTelemetry, PumpsTelemetry)


def row(crane, attitude, tanks, pumps):
    levers = ["slew_demand_deg_s", "luff_demand_m_s", "hook_demand_t_s"] * crane.levers_known
    cells = crane.model_dump(include={"slew_deg", "radius_m", "hook_t", *levers})
    cells |= attitude.model_dump(include={"heel_deg", "trim_deg"})
    cells |= attitude.model_dump(include={"second_heel_deg"}, exclude_none=True)
    cells |= {f"{name}_t": held_t for name, held_t in tanks.tanks_t.items()}
    for name, state in pumps.pumps.items():
        cells[f"{name}_running"] = int(state.running)
        cells |= {f"{name}_{key}": getattr(state, key) for key in ("source", "destination")}
        if state.flow_m3_h is not None:
            cells[f"{name}_flow_m3_h"] = state.flow_m3_h
    return cells
