"""A table of pipes, one a row, as a network program exports it."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ballast_core._errors import InputError
from ballast_core._files import _columns
from ballast_core._files._plausibility import WIDEST_BORE_M
from ballast_core._files._sources import Axes, build, optional, same_tanks
from ballast_core._model import LEAST_LOSS, SEA, Pipe
from ballast_core._tables import LENGTHS, Doubt, Faults, Table, row_list, words

_NUMBERS = {"diameter": "_m", "length": "_m", "loss": "", "friction": "", "stroke": "_s"}
_NUMBERS |= {"outlet": "_m"}
_YES, _NO = ("yes", "y", "true", "1", "x"), ("", "no", "n", "false", "0")
_NOTHING = ("", "-", "–", "—")
_ONE_WAY = ("cv", "nrv", "check", "checkvalve", "nonreturn", "nonreturnvalve", "oneway")
_OPEN = ("", "open", "opened", "active", "inservice", "normallyopen")
_CLOSED = ("closed", "shut", "blanked", "blind", "removed", "outofservice")
_AT_REST = ("nc", "normallyclosed")
_STATUSES = (*_OPEN, *_CLOSED, *_ONE_WAY, *_AT_REST)
# Few ships have a wider pipe, so a larger figure with no unit is more likely in inches.
_USUAL_BORE_M = 1.5
# As inches or centimetres these would be wider than any pipe, or than most with none narrower.
_MILLIMETRES = (25.0, 150.0)
# A run may go up the ship and back, but no farther.
_MOST_LENGTHS = 3.0


def read_pipes(axes: Axes, tanks: Sequence[str], length_m: float) -> list[Pipe]:
    """`length_m` is the ship's. Raises InputError."""
    table, faults = axes.table(_columns.PIPES), Faults()
    with faults.kept():
        _settle_bores(table)
    with faults.kept():
        for k in np.flatnonzero(optional(table, "length") > _MOST_LENGTHS * length_m)[:1]:
            cause = f"is {table.numbers['length'][k]:,.6g} m, in a ship of {length_m:g} m"
            raise table.error(k, f"{table.headings['length'].text!r} {cause}; is its unit wrong?")
    faults.check()
    _raise_zero_losses(table)
    _name_tanks(table, tanks)
    _leave_other_status(table)
    pipes: dict[int, Pipe] = {}
    closed = []
    for index in range(len(table.rows)):
        with faults.kept():
            pipes[index] = _pipe(table, index)
            closed += [index] * (_status(table, index) in _CLOSED)
    faults.check()
    return _without(table, pipes, closed, tanks)


def _settle_bores(table: Table) -> None:
    bores_m, heading = table.need("diameter"), table.headings["diameter"]
    widest = int(bores_m.argmax())
    if "diameter" in table.unitless and bores_m[widest] > _USUAL_BORE_M:
        figures = bores_m / heading.factor
        if figures.min() < _MILLIMETRES[0] or figures.max() < _MILLIMETRES[1]:
            raise table.error(
                widest,
                f"{heading.text!r} is {figures[widest]:g} with no unit, and no ship has a pipe "
                f"{bores_m[widest]:.3g} m wide; put the diameter's unit in its header, or say "
                'units = { diameter = "in" }',
            )
        table.numbers["diameter"] = bores_m = figures * LENGTHS["mm"]
        table.note(f"{heading.text!r} states no unit, and is taken for millimetres")
    if bores_m[widest] > WIDEST_BORE_M:
        cause = f"no ship has a pipe {bores_m[widest]:.3g} m wide; is the diameter's unit wrong?"
        raise table.error(widest, f"{heading.text!r}: {cause}")


def _raise_zero_losses(table: Table) -> None:
    """Network programs default to none, but a pipe with no length needs some to have a flow."""
    losses = optional(table, "loss")
    if len(small := np.flatnonzero((losses >= 0) & (losses < LEAST_LOSS))):
        table.numbers["loss"][small] = LEAST_LOSS
        table.note(f"{row_list(table.rows[k] for k in small)}: the loss is taken as {LEAST_LOSS}")


def _name_tanks(table: Table, tanks: Sequence[str]) -> None:
    starts, ends = table.texts["start"], table.texts["end"]
    for written, tank in same_tanks([*starts, *ends], tanks).items():
        table.note(f"{written!r} is taken for the tank {tank!r}")
        table.newer.append(f"that {written!r} is a tank")
        for names in (starts, ends):
            names[:] = [tank if name == written else name for name in names]


def _leave_other_status(table: Table) -> None:
    """A column that never says open, closed or one-way is of something else, such as their age."""
    said = {"".join(words(text)) for text in table.texts.get("status", ())} - {""}
    if said and said.isdisjoint(_STATUSES):
        del table.texts["status"]
        cause = f"column {table.headings['status'].text!r} never says Open, Closed or CV"
        table.notes.append(Doubt(f"{table.source}: {cause}. Mend it, or name it in `ignore`"))


def _status(table: Table, index: int) -> str:
    text = table.texts["status"][index] if "status" in table.texts else ""
    status = "".join(words(text))
    if status not in _STATUSES:
        header = table.headings["status"].text
        raise table.error(index, f"{header!r} is Open, Closed or CV, not {text!r}")
    has_valve = "valve" in table.texts and table.texts["valve"][index] not in _NOTHING
    # A valve that is worked from afar is shut until it is needed in any case.
    return "closed" if status in _AT_REST and not has_valve else status


def _pipe(table: Table, index: int) -> Pipe:
    values: dict[str, Any] = {k + unit: optional(table, k)[index] for k, unit in _NUMBERS.items()}
    for key, texts in table.texts.items():
        text = "" if texts[index] in _NOTHING else texts[index]
        if key in ("non_return", "gravity"):
            yes = (*_YES, *_ONE_WAY) if key == "non_return" else _YES
            if text.casefold() not in (*yes, *_NO):
                raise table.error(index, f"{table.headings[key].text!r} is yes or no, not {text!r}")
            values[key] = text.casefold() in yes
        elif key != "status":
            values[key] = (
                SEA if key in ("start", "end") and text.casefold() == SEA else text or None
            )
    if _status(table, index) in _ONE_WAY:
        values["non_return"] = True
    return build(Pipe, table, index, **values)


def _without(
    table: Table, pipes: dict[int, Pipe], closed: list[int], tanks: Sequence[str]
) -> list[Pipe]:
    """A closed pipe carries nothing, and nor does one that led only to it."""
    if any(_status(table, index) in (*_CLOSED, *_ONE_WAY) for index in pipes):
        table.newer.append(repr(table.headings["status"].text))
    if valved := [table.rows[index] for index in closed if pipes[index].valve]:
        cause = "closed, so the pipe and its valve are left out. If the valve can be opened, write"
        table.notes.append(
            Doubt(f"{table.source}: {row_list(valved)}: {cause} Open; or delete the row")
        )
    left, cut = list(closed), set[str]()
    while closed:
        cut |= {node for pipe in map(pipes.pop, closed) for node in (pipe.start, pipe.end)}
        joined = Counter(node for pipe in pipes.values() for node in (pipe.start, pipe.end))
        dead = {node for node in cut - {*tanks, SEA} if joined[node] == 1}
        closed = [k for k, pipe in pipes.items() if dead & {pipe.start, pipe.end} and not pipe.pump]
        left += closed
    if left:
        table.note(f"skipped {row_list(table.rows[k] for k in left)}, closed or leading only there")
    if not pipes:
        raise InputError(f"{table.source}: every pipe is closed")
    return list(pipes.values())
