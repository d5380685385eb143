"""The rule for what a workbook conceals in a table's rows: none of it becomes a default unsaid."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence

from ballast_core._tables._cells import Cell, Concealed, Unsaved, cell_name
from ballast_core._tables._headers import Heading
from ballast_core._tables._notes import Doubt, row_list
from ballast_core._tables._table import Table

TableRow = tuple[Mapping[int, Heading], list[Cell]]
"""A row's headings by place, and its cells."""


def reveal(table: Table, rows: Sequence[TableRow], concealed: Concealed, *, is_list: bool) -> None:
    """Fills merged cells, and notes them and what is hidden. `rows` go with `table.rows`.

    Each row of a list is a thing aboard, while that of a curve is only one more point on it.
    """
    _unmerge(table, rows, concealed)
    if hidden := concealed.rows.intersection(table.rows):
        said = f"{table.source}: {row_list(hidden)}: hidden, but read"
        advice = "; show what counts, and delete the rest or name it in `ignore`"
        table.notes.append(Doubt(said + advice) if is_list else said)
    read = {place: heading.text for headings, _ in rows[:1] for place, heading in headings.items()}
    for place, text in read.items():
        if any(place in each for each in concealed.columns):
            table.notes.append(f"{table.source}: column {text!r} is hidden, but read")


def unsaved_in(row: TableRow) -> list[tuple[int, Unsaved]]:
    """The formulas with no value that stand under a heading, each with its place."""
    headings, cells = row
    return [
        (k, cell) for k, cell in enumerate(cells) if isinstance(cell, Unsaved) and k in headings
    ]


def _unmerge(table: Table, rows: Sequence[TableRow], concealed: Concealed) -> None:
    filled = []
    for (top, left), (bottom, right) in concealed.merged:
        first, end = bisect_left(table.rows, top), bisect_right(table.rows, bottom)
        if first == end or table.rows[first] != top:
            continue
        headings, cells = rows[first]
        if left >= len(cells) or cells[left] == "":
            continue
        name = f"{cell_name(top, left)}:{cell_name(bottom, right)}"
        if covered := [h.text for place, h in headings.items() if left < place <= right]:
            cause = f"the merged cells {name} leave {covered[0]!r} empty; unmerge them"
            table.notes.append(Doubt(table.error(first, cause)))
        heading = headings.get(left)
        if heading is None or heading.column.key == "name" or end - first < 2:
            continue
        if heading.column.adds_up:
            cause = f"is {heading.text!r} in the merged cells {name} for each row, or for all?"
            raise table.error(first, f"{cause} Unmerge them")
        for _, below in rows[first + 1 : end]:
            below += [""] * (left + 1 - len(below))
            below[left] = cells[left]
        filled += table.rows[first + 1 : end]
        table.newer.append(f"the merged cells under {heading.text!r}")
    if filled:
        table.notes.append(f"{table.source}: merged cells give their value to {row_list(filled)}")
