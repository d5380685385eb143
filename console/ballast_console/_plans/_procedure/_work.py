"""A stage of the work as plain data."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ballast_console._plans._procedure._stop_work import StopWork
from ballast_core._model import Floats
from ballast_core.vessel import Pose
from ballast_core.wire import LineUp


class StageTransfer(NamedTuple):
    """One transfer of a stage. They are made one after another."""

    source: str
    destination: str
    tonnes: float
    line_ups: dict[str, LineUp]
    flow_t_s: float

    @property
    def valves(self) -> list[str]:
        named = [valve for each in self.line_ups.values() for valve in each.valves]
        return list(dict.fromkeys(named or (self.source, self.destination)))


@dataclass
class WorkStage:
    """The ship at the end of a stage, and how she gets there. Number 0 is the start."""

    number: int
    move: int
    before: Pose
    pose: Pose
    contents_t: Floats
    stop_work: StopWork
    pumpings: Sequence[StageTransfer] = ()
    minutes: float = 0.0
    either_order: bool = True
    """False where no number of parts is safe, so that crane and pumps must keep pace."""
    holds: list[str] = field(default_factory=list)
    pause_s: float = 0.0
    """A stage that only hoists, lowers or waits takes this long, and has no other work."""
    elapsed_min: float = 0.0
    """From the lift's start to the stage's end, not counting hold points."""
