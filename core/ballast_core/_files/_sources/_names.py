"""Tanks' names that differ a little between tables, as `No.1 WB Tk (Port)` and `WB1P`."""

import re
from collections import defaultdict
from collections.abc import Collection

from ballast_core._tables import words

_SIDES = dict.fromkeys(("port", "ps"), "p") | dict.fromkeys(("centre", "center", "ctr"), "c")
_SIDES |= dict.fromkeys(("starboard", "stbd", "stb", "sb"), "s")
_IDLE = frozenset(("no", "nr", "tank", "tk", "t"))
_WITH_TANK = re.compile(r"\b(wb|bw|fo|do|fw|lo|db|fp|ap)tk?\b")


def same_tanks(names: Collection[str], known: Collection[str]) -> dict[str, str]:
    """The known name that each other name stands for, where just one fits just one."""
    groups: dict[object, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, own in enumerate((names, known)):
        for name in dict.fromkeys(own):
            groups[_gist(name)][side].append(name)
    return {
        ours[0]: theirs[0]
        for ours, theirs in groups.values()
        if len(ours) == len(theirs) == 1 and ours != theirs
    }


def _gist(name: str) -> tuple[str, tuple[int, ...]]:
    """Its letters and its numbers, each in their order. No letter or number may differ."""
    spaced = " ".join(words(re.sub(r"\d+", r" \g<0> ", name)))
    parts = [_SIDES.get(part, part) for part in _WITH_TANK.sub(r"\1", spaced).split()]
    letters = "".join(part for part in parts if not part.isdecimal() and part not in _IDLE)
    return letters, tuple(int(part) for part in parts if part.isdecimal())
