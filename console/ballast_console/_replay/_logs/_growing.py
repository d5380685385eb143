"""An array that grows in place, since a day's log has no room for a second copy."""

from array import array
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Growing:
    def __init__(self, code: str) -> None:
        """`code` is "d" for floats, "i" for 32-bit integers and "b" for small ones."""
        self._code, self._items = code, array(code)

    def __len__(self) -> int:
        return len(self._items)

    def add(self, values: NDArray[Any]) -> None:
        self._items.frombytes(values.astype(self._code, copy=False).tobytes())

    def taken(self) -> NDArray[Any]:
        """All that was added. It keeps none of it."""
        items, self._items = self._items, array(self._code)
        return np.frombuffer(items, self._code)
