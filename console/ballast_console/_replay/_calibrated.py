"""A calibration in words, as JSON, as a scenario, and as habits for the vessel file."""

from pathlib import Path
from typing import Any

import tomli_w

from ballast_console._live import extends_reference
from ballast_console._process import refuse_to_replace, show, show_json, show_table, write_ours
from ballast_console._replay._calibrate import Calibration
from ballast_core import InputError
from ballast_core.vessel import Scenario

_MARK = "# Calibrated from a ship's log by craneballast"
# What the habits' keys allow, and the shortest lag that a log at 1 Hz can show.
_LONGEST_S, _SHORTEST_S = 600.0, 0.5
# A declared habit is a bound, so it lies this far above the measured value.
_BOUND_FACTOR = 1.5


def write_calibration(found: Calibration, lift: Scenario, source: Path, out: Path) -> list[Path]:
    """The scenario, which extends `source`, and beside it the habits. Raises InputError."""
    if out.resolve() == source.resolve():
        raise InputError(f"{out}: is the scenario that was calibrated; give another name")
    measured = found.measured
    lags_s = {"gauge_lag_s": measured.gauge_lag_s, "attitude_lag_s": measured.attitude_lag_s}
    true_s = _lags(lags_s | {"drive_delay_s": found.crane_lag_s}, 1.0)
    keys = {"kg_m", "tcg_m", "lcg_m", "hook_factor", "pump_factor"}
    scenario = {
        "format": 1,
        "name": f"{lift.name[:180]}, calibrated",
        "extends": extends_reference(source.resolve(), out.resolve().parent),
        "plant": found.errors.model_dump(include=keys) | {"habits": true_s},
    }
    habits = {"habits": _lags(lags_s | {"crane_response_s": found.crane_lag_s}, _BOUND_FACTOR)}
    files: dict[Path, dict[str, Any]] = {
        out: scenario,
        out.with_name(f"{out.stem}-habits.toml"): habits,
    }
    for path in files:
        refuse_to_replace(path, _MARK, "a calibration")
    for path, table in files.items():
        write_ours(path, f"{_MARK}\n{tomli_w.dumps(table)}", _MARK, "a calibration")
    return list(files)


def _lags(lags_s: dict[str, float | None], factor: float) -> dict[str, float]:
    return {
        key: round(min(factor * lag_s, _LONGEST_S), 1)
        for key, lag_s in lags_s.items()
        if lag_s is not None and lag_s >= _SHORTEST_S
    }


def show_calibration(found: Calibration, files: list[Path], *, as_json: bool) -> None:
    measured = found.measured
    if as_json:
        facts: dict[str, Any] = {
            "crane_lag_s": found.crane_lag_s,
            "heel_off_file_deg": found.off_file_deg,
            "heel_off_calibrated_deg": found.off_calibrated_deg,
            "not_shown": found.not_shown,
            "scenario": str(files[0]),
            "habits": str(files[1]),
        }
        show_json(measured.model_dump() | facts)
        return
    spread = f"± {measured.sigma_m:.2f} m"
    rows = [
        ("GM at the end", f"{measured.gmt_m:.2f} {spread}", f"{measured.file_gmt_m:.2f} m"),
        ("KG above the file's", f"{measured.kg_error_m:+z.2f} {spread}", ""),
    ] * found.shows_gm
    for name, flow_m3_h in measured.flows_m3_h.items():
        factor = measured.pump_factors[name]
        by_file = f"{flow_m3_h / factor:,.0f} m³/h" if factor else ""
        rows.append((f"Flow of {name}", f"{flow_m3_h:,.0f} m³/h", by_file))
    if measured.hook_factor is not None:
        rows.append(("True load over its reading", f"{measured.hook_factor:.3f}", ""))
    lags_s = measured.gauge_lag_s, measured.attitude_lag_s, found.crane_lag_s
    for name, lag_s in zip(("gauges", "inclinometer", "crane"), lags_s, strict=True):
        if lag_s is not None:
            rows.append((f"Lag of the {name}", f"{max(lag_s, 0.0):.1f} s", ""))
    off_deg = f"{found.off_calibrated_deg:.3f}°", f"{found.off_file_deg:.3f}°"
    rows.append(("Logged heel off the model's, rms", *off_deg))
    show_table(("", "by the log", "by the file"), rows, left=(0,))
    show("\nThe log cannot show:")
    for words in found.not_shown:
        show(f"- {words}")
    show(f"\nWrote {files[0]} for the simulator, and {files[1]} to propose for the vessel file.")
