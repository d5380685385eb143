"""What a test sees of the ship at one moment."""

from dataclasses import dataclass

from ballast_core.wire import CranePermit, LineUp, Status


@dataclass(frozen=True)
class ShipView:
    """The fields of `TrueState`, and the last that the controller said."""

    time_s: float
    slew_deg: float
    radius_m: float
    hook_t: float
    heel_deg: float
    trim_deg: float
    draught_m: float
    contents_t: tuple[float, ...]
    tanks_t: dict[str, float]
    """The same contents, by the tank's name."""
    pumps_running: tuple[str, ...]
    """Those that are truly driven."""
    alarms: tuple[str, ...]
    """The codes of those that stand."""
    mode: str | None
    status: Status | None
    permit: CranePermit | None
    line_ups: dict[str, LineUp]
    """Of the last pump command."""

    def __str__(self) -> str:
        permit = self.permit and " ".join(f"+{a:.3g}/-{b:.3g}" for a, b in self.permit.speeds)
        routes = [f"{n} {e.source}>{e.destination}" for n, e in self.line_ups.items() if e.running]
        return (
            f"at {self.time_s:g} s: slew {self.slew_deg:z.1f}°, radius {self.radius_m:.1f} m, "
            f"hook {self.hook_t:.1f} t, heel {self.heel_deg:+z.2f}°, trim {self.trim_deg:+z.2f}°; "
            f"mode {self.mode or 'unknown'}; alarms: {', '.join(self.alarms) or 'none'}; "
            f"permit: {permit or 'none'}; pumps commanded: {', '.join(routes) or 'none'}"
        )
