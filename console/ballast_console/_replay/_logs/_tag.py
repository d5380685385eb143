"""One tag's readings as a file has them, and what became of that file."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ballast_console._replay._logs._clock import Times
from ballast_console._replay._logs._meanings import Meaning, Unclear
from ballast_core._model import Floats


@dataclass
class Tag:
    name: str
    meaning: Meaning
    times: Times
    values: Floats
    """As logged. NaN is an empty cell, and BAD one that holds no reading."""
    among: NDArray[np.int32] | None = None
    """Its places in `times`, unless it has them all."""
    marked_bad: int = 0


@dataclass
class FileTags:
    source: str
    tags: list[Tag] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    unclear: dict[str, Unclear] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
