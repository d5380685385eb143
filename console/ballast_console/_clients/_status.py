"""The controller's status, and a simulator's verdict, in words."""

from collections.abc import Sequence

from ballast_core.wire import Status

_LONGEST_OUTCOME = 1000


def outcome_words(failures: Sequence[str], moved_t: float, lift_s: float, heel_deg: float) -> str:
    """A simulated lift's result in a line."""
    return " ".join(failures)[:_LONGEST_OUTCOME] or (
        f"In tolerance, with {moved_t:,.0f} t moved in {lift_s / 60:.1f} min "
        f"and a largest heel of {heel_deg:.2f}°."
    )


def describe(status: Status) -> str:
    """A status in a line."""
    mode = f"{status.mode} (advisory)" if status.advisory else status.mode
    waiting = f", waiting for {status.waiting_for}" if status.waiting_for else ""
    alarms = "".join(f"; {alarm.code}: {alarm.message}" for alarm in status.alarms)
    return f"{mode}{waiting}{alarms}"
