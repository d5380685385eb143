"""What a reader says of the parts of a file that it did not use, or could not."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby

from ballast_core._errors import InputError

_MOST_RANGES = 30
_MOST_FAULTS = 10


class Doubt(str):
    """A note on something that looks as if it changes a result. It counts as a finding."""

    __slots__ = ()


class Faults:
    """Errors that are kept, so that all are told at once. Beyond `most`, they are only counted."""

    def __init__(self, most: int = _MOST_FAULTS) -> None:
        self._most = most
        self._causes: dict[str, None] = {}

    def __bool__(self) -> bool:
        return bool(self._causes)

    def add(self, error: InputError) -> None:
        self._causes[str(error)] = None

    @contextmanager
    def kept(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(error)

    def check(self) -> None:
        """Raises InputError if there are any."""
        causes = list(self._causes)
        more = [f"and {len(causes) - self._most:,} more like these"] * (len(causes) > self._most)
        if causes:
            raise InputError("\n".join(causes[: self._most] + more))


def row_list(numbers: Iterable[int]) -> str:
    """As in "rows 1-3, 9"."""
    ordered = sorted(set(numbers))
    runs = [[n for _, n in run] for _, run in groupby(enumerate(ordered), lambda p: p[1] - p[0])]
    ranges = [f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
    rest = sum(map(len, runs[_MOST_RANGES:]))
    listed = ", ".join(ranges[:_MOST_RANGES]) + (f" and {rest:,} more" if rest else "")
    return f"row{'s' * (len(ordered) > 1)} {listed}"
