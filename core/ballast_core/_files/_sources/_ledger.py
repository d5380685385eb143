"""An account of a vessel's files: each sheet, column and row that was not used is listed."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ballast_core._tables import Doubt, FileTables, Form, Matters, Table, account

_MOST_NAMED = 5
# The first release skips these columns in silence, though they change a result. `mass` and
# `trim` were there already in the tables where they are not soft.
_SINCE_FORMAT_2 = frozenset(
    ("liquid", "density", "mass", "free_surface", "quantity", "total_mass", "fsm", "trim")
)


def format_needs(table: Table) -> dict[str, int]:
    """What in it calls for which `format` in the vessel file, so that older releases refuse it."""
    needs = {
        repr(each.text): 2
        for each in table.headings.values()
        if each.column.soft and each.column.key in _SINCE_FORMAT_2
    }
    return needs | dict.fromkeys(table.newer, 3)


class _Entry(NamedTuple):
    table: Table
    form: Form
    matters: Matters


class Ledger:
    def __init__(self) -> None:
        self._entries: list[_Entry] = []
        self._left: dict[Path, dict[str, str]] = defaultdict(dict)
        self._used: dict[Path, set[str | None]] = defaultdict(set)

    def enter(self, path: Path, found: FileTables, form: Form, matters: Matters) -> None:
        self._entries += [_Entry(table, form, matters) for table in found.tables]
        self._used[path] |= {table.sheet for table in found.tables}
        for name, cause in found.left.items():
            if not isinstance(self._left[path].get(name), Doubt):
                self._left[path][name] = cause

    def format_needs(self) -> dict[str, int]:
        return {k: v for each in self._entries for k, v in format_needs(each.table).items()}

    def notes(self) -> list[str]:
        """Call it when all is read: another table may use what one left."""
        read: dict[str, set[int]] = defaultdict(set)
        for table, *_ in self._entries:
            read[table.source] |= table.read_places
        said = [*self._sheets()]
        alike: dict[tuple[str, str, bool], list[str]] = defaultdict(list)
        for entry in self._entries:
            table = entry.table
            others = read[table.source] - table.read_places
            prefix = f"{table.source}: "
            for note in (*table.notes, *account(*entry, others)):
                file = table.source.removesuffix(f", sheet {table.sheet!r}")
                key = file, note.removeprefix(prefix), isinstance(note, Doubt)
                alike[key].append(table.sheet or "")
        # Fifty sheets of one pattern would otherwise say everything fifty times.
        for (file, text, doubtful), sheets in alike.items():
            note = f"{file}{_sheet_list(sheets)}: {text}"
            said.append(Doubt(note) if doubtful else note)
        return said

    def _sheets(self) -> Iterator[str]:
        for path, left in self._left.items():
            unused = {name: why for name, why in left.items() if name not in self._used[path]}
            for name, why in unused.items():
                if isinstance(why, Doubt):
                    yield Doubt(
                        f"{path}: sheet {name!r} is not read: {why}. Mend it, or name it in "
                        "skip_sheets"
                    )
            if plain := [repr(name) for name, why in unused.items() if not isinstance(why, Doubt)]:
                yield f"{path}: sheets not read: {', '.join(plain)}"


def _sheet_list(sheets: list[str]) -> str:
    names = [repr(name) for name in dict.fromkeys(sheets) if name]
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return f", sheet{'s' * (len(names) > 1)} {', '.join(names[:_MOST_NAMED])}{more}" * bool(names)
