"""The one rule for every table: each column, row and sheet is used or listed.

What is left out and looks as if it matters is a `Doubt`.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

from ballast_core._tables._cells import Unsaved, numeral
from ballast_core._tables._headers import words
from ballast_core._tables._notes import Doubt, row_list
from ballast_core._tables._table import Form, Table, Unread
from ballast_core._tables._units import FOOT_M, factors

_IMPERIAL = re.compile(r"\bin feet\b|\bunits?\b.*\b(?:ft|feet)\b|\blong tons?\b")
_TITLE_UNIT = re.compile(
    r"(?:\bin |\bunits? ?[:=] ?|[(\[])(kg|kn|lbs?|kips?|mm|cm|inches)\b(?! ?=)"
)
_SIDE_RULE = re.compile(
    r"(?:positive|\+ ?ve|\+)\W+(?:to |by |the )*(port|starboard|stbd|stern|head)\b"
    r"|\b(port|starboard|stbd|stern|head)\W+(?:is )?(?:positive|\+ ?ve|\+)"
)
_SIDES = {"port": ("y", 1), "starboard": ("y", -1), "stbd": ("y", -1)}
_SIDES |= {"head": ("trim", 1), "stern": ("trim", -1)}
_DENSITY = re.compile(r"(?:density|s\.?g\.?|ρ)\W{0,4}(\d[.,]\d+)")


class Matters(NamedTuple):
    """How to tell that a column of one kind of table must not be left unread."""

    headers: Mapping[str, str] = {}
    """Patterns of headers over numbers. Each is under the key of the column whose presence
    excuses it, or under "" if none does."""
    cells: Callable[[Unread, Table], str | None] = lambda _column, _table: None
    """Why it matters, whatever its header."""
    advice: str = "Name it in `columns`, or in `ignore`"


def account(
    table: Table, form: Form, matters: Matters, read_by_others: Collection[int] = ()
) -> Iterator[str]:
    """Notes on its unread columns and its titles, without the name of its source."""
    ignored = [words(each) for each in form.ignore]
    plain = []
    for column in table.unread:
        if column.place in read_by_others:
            continue
        asked = any(words(column.header)[: len(each)] == each for each in ignored)
        if cause := None if asked or not column.cells else _concern(column, table, matters):
            cause += "" if cause.endswith("?") else "."
            yield Doubt(f"{column.title} is not read: {cause} {matters.advice}")
        else:
            name = repr(column.header) if column.header else f"number {column.place + 1}"
            plain.append(name + " (empty)" * (not column.cells))
    if plain:
        yield f"columns not read: {', '.join(plain)}"
    yield from _titles(table, form)


def _concern(column: Unread, table: Table, matters: Matters) -> str | None:
    if cause := column.objection or matters.cells(column, table):
        return cause
    header, cells = " ".join(words(column.header)), column.cells.values()
    figures = [found for cell in cells if (found := numeral(cell))]
    unsaved = any(isinstance(cell, Unsaved) for cell in cells)
    if not (unsaved or any(each.by_point or each.by_comma for each in figures)):
        return None
    for key, pattern in matters.headers.items():
        present = key in table.numbers or key in table.series
        if not present and re.search(pattern, header):
            return (
                f"it may be the {key}, which the table lacks" if key else "it may change a result"
            )
    return None


def _titles(table: Table, form: Form) -> Iterator[str]:
    if not table.titles:
        return
    yield f"{row_list(table.titles)} taken for titles, comments or page marks"
    numeric = [each for each in table.headings.values() if each.column.kind != "text"]
    for title in dict.fromkeys(table.titles.values()):
        text, quoted = title[:300].casefold(), f"the title {title[:80]!r}"
        metric = form.units.length_m != FOOT_M and form.units.mass_t == 1
        in_feet = metric and _IMPERIAL.search(text) and not all(h.has_unit for h in numeric)
        # KG and KN are also a height and a lever.
        named = [unit for unit in _TITLE_UNIT.findall(text) if unit.upper() not in title]
        if in_feet or any(_is_against(unit, table, form) for unit in named):
            yield Doubt(f"{quoted} names other units than [booklet] does")
        for rule in _SIDE_RULE.finditer(text):
            kind, sign = _SIDES[rule[1] or rule[2]]
            open_to_it = any(each.column.kind == kind and not each.sign for each in numeric)
            if open_to_it and sign != form.signs.get(kind, 1):
                yield Doubt(f"{quoted} goes against {kind}_positive")
        found = _DENSITY.search(text) if "displacement" in table.numbers else None
        if found and abs(float(found[1].replace(",", ".")) - form.units.density_t_m3) > 0.002:
            yield Doubt(f"{quoted} goes against table_density_t_m3")


def _is_against(unit: str, table: Table, form: Form) -> bool:
    """Whether a column could be in that unit, and yet none is read in it."""
    sizes = [
        (key in table.unitless, factor == heading.factor)
        for key, heading in table.headings.items()
        if (factor := factors(heading.column.kind, form.units).get(unit))
        and heading.column.kind not in ("ratio", "response")
    ]
    return any(unitless for unitless, _ in sizes) and not any(same for _, same in sizes)
