"""The verdict on a run, from the plant's true state."""

from ballast_simulator._judge._judge import Judge, instabilities, mishaps
from ballast_simulator._judge._result import (
    Ending,
    FaultRecord,
    Pacing,
    RunResult,
    StepRecord,
    TrueState,
)

__all__ = [
    "Ending",
    "FaultRecord",
    "Judge",
    "Pacing",
    "RunResult",
    "StepRecord",
    "TrueState",
    "instabilities",
    "mishaps",
]
