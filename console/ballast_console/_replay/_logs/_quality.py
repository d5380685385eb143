"""A column that says whether each reading is good, in words or in a protocol's codes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ballast_console._replay._logs._growing import Growing
from ballast_core._tables import Cell, text_of, words

_GOOD = frozenset(words("good ok okay valid true yes g normal gut"))
_BAD = frozenset(
    words(
        "bad uncertain invalid false no b u fail failed failure fault error err stale "
        "questionable doubtful suspect timeout offline comm not nok unknown schlecht"
    )
)
# A forced value is marked good, and is no reading.
_FORCED = ("override", "forced", "substitut", "manual")
# Headers under which 1 says yes.
_YES_OR_NO = frozenset(words("valid validity good isgood ok"))
_OPC_DA_GOOD, _OPC_DA_FORCED = range(192, 256), range(216, 220)
_OPC_UA_UNCERTAIN, _OPC_UA_FORCED = 0x40000000, 0x00960000
_PERCENT_GOOD = 100


class Quality:
    """Gathers a column, whose codes can be understood only once all are known."""

    def __init__(self, header: str, *, is_certain: bool) -> None:
        """Unless `is_certain`, as under `Status`, only its words can show it to be a quality."""
        self.header, self._is_certain = header, is_certain
        self._codes: dict[Cell, int] = {}
        self._of_rows = Growing("i")

    def add(self, cells: Sequence[Cell]) -> None:
        for cell in dict.fromkeys(cells):
            self._codes.setdefault(cell, len(self._codes))
        self._of_rows.add(np.fromiter(map(self._codes.__getitem__, cells), np.int32, len(cells)))

    def bad(self, stated_good: Sequence[str | int]) -> NDArray[np.bool_] | None:
        """For each row; None if it is no quality after all. Raises ValueError if in doubt."""
        texts = [text_of(cell).strip().casefold() for cell in self._codes]
        if stated_good:
            wanted = {str(each).casefold() for each in stated_good}
            good = {text: text in wanted for text in texts}
            if not (self._is_certain or any(good.values())):
                return None
        else:
            numbers = {text: code for text in texts if (code := _code(text)) is not None}
            good = {t: said for t in texts if t not in numbers and (said := _said(t)) is not None}
            if not self._is_certain and not any(words(t)[0] in ("good", "bad") for t in good):
                return None
            good |= self._by_code(numbers)
            if strange := [text for text in texts if text and text not in good]:
                raise ValueError(f"{strange[0]!r} may mean good or bad")
        table = np.array([bool(text) and not good[text] for text in texts])
        marks: NDArray[np.bool_] = table[self._of_rows.taken()]
        return marks

    def _by_code(self, numbers: dict[str, int]) -> dict[str, bool]:
        codes = set(numbers.values())
        if not _YES_OR_NO.isdisjoint(words(self.header)):
            return {text: code == 1 for text, code in numbers.items()}
        if any(code >= _OPC_UA_UNCERTAIN or code < 0 or code == _OPC_UA_FORCED for code in codes):
            return {
                text: 0 <= code < _OPC_UA_UNCERTAIN and code & ~0xFFFF != _OPC_UA_FORCED
                for text, code in numbers.items()
            }
        if not codes.isdisjoint(_OPC_DA_GOOD):
            return {t: c in _OPC_DA_GOOD and c not in _OPC_DA_FORCED for t, c in numbers.items()}
        if _PERCENT_GOOD in codes and max(codes) == _PERCENT_GOOD:
            return {text: code == _PERCENT_GOOD for text, code in numbers.items()}
        # Historians disagree on whether 0 or 1 is good, but nobody exports only bad readings.
        return dict.fromkeys(numbers, True) if len(codes) == 1 else {}


def _code(text: str) -> int | None:
    try:
        return int(text, 16) if text.startswith("0x") else int(text.removesuffix(".0"))
    except ValueError:
        return None


def _said(text: str) -> bool | None:
    first = (words(text) or [""])[0]
    if any(word in text for word in _FORCED) or first in _BAD:
        return False
    if first.startswith(("bad", "uncertain")):
        return False
    return True if first in _GOOD or first.startswith("good") else None
