"""The columns of an I/O list: told by their headers, and where those mislead, by their cells."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from ballast_bridges._drafting._io_list._places import (
    FUNCTIONS,
    TABLES,
    is_modbus,
    is_node,
    kind_named,
    order_named,
)
from ballast_bridges._drafting._io_list._scaling import CURVES, is_unit
from ballast_bridges._drafting._io_list._senses import SENSES
from ballast_bridges._drafting._io_list._signal import bare, named
from ballast_core._tables import Matters, Table, Unread, numeral, text_of, words

_ADDRESS = "address|addr|adr|adresse"
_MEASURED = "(eng|engineering|eu|range|scaled?|span|measuring|value)?"
# Each column's spellings, in lower case and without spaces or punctuation.
COLUMNS = {
    "key": "key|craneballast(key)?|mapsto",
    "tag": "tag|tag(name|no|id)|name|symbol|(signal|variable|register|point)name|signal|variable",
    "description": "(signal|tag)?(description|desc)|comment|service|text|function|parameter|"
    "designation|documentedname",
    "remarks": "remarks?|notes?|comments|values|meaning|states|coding",
    "device": "device|plc|station|cpu|ip(address)?|host",
    "unit_id": f"(modbus|mb)?(slave|server|unit|device|station|drop)(id|no|nr|number|{_ADDRESS})|"
    f"(modbus)?slave|modbus(id|unit)|uid|node({_ADDRESS}|no)",
    "address": "(hex|dec|decimal)?(modbus|mb|plc|register|reg|start|starting|data|pdu|logical)*"
    f"({_ADDRESS}|register|reg|reference)(no|nr|number)?(hex|h|dec|decimal|[01]based|base[01])?|"
    "node(id)?|opcuanode(id)?|hex",
    "bit": "bit|bit(no|nr|number|position|offset|index)",
    "table": "table|area|(register|object|modbus)type",
    "function": "(modbus|read)?(functioncode|funccode|fc|fcode)",
    "signal": "io|iotype|signaltype|signalrange|electrical",
    "type": "type|datatype|(data|number)?format|dtype",
    "signed": "signed",
    "size": "size|length|words|registers|(no|number)of(registers|words)|(register|word)count",
    "word_order": "(word|register)(order|sequence)",
    "byte_order": "byte(order|sequence)|endian(n?ess)?|order|swap(ping)?|(byteword|wordbyte)order",
    "word_swap": "word(swap|swapped)|swapwords?",
    "byte_swap": "byte(swap|swapped)|swapbytes?",
    "unit": "units?|eu|(eng|engineering)units?|uom|unitofmeasure(ment)?",
    "scale": "multiplier|multiply(by)?|multiplicationfactor|mult|resolution|"
    "lsb|(units?|value)per(bit|count)|(scale|scaling|gain|factor)+multipl(y|ier)",
    "divisor": "divisor|divider|divide(d)?(by)?|division(factor)?|div|denominator|"
    "(counts|raw)perunit|(scale|scaling|gain|factor)+(divide|divisor)(by)?",
    "factor": "scale|scaling|(scale|scaling|conversion)?factor|gain|coefficient|ratio",
    "decimals": "decimals|decimal(places?|points?)|(no|number)ofdecimals|dp",
    "curve": "scaling(type|mode)|scaletype|characteristic",
    "offset": "offset|bias|(value|zero|eng|scaling)offset",
    "raw_low": "raw(value|range)?(min|minimum|low|lo|zero)|(min|low)raw",
    "raw_high": "raw(value|range)?(max|maximum|high|hi|full)|(max|high)raw",
    "raw_range": "raw(range|span)|counts?range",
    "low": f"{_MEASURED}(min|minimum|low|lo)(value|eu|range)?|lrv|(eng|eu)zero",
    "high": f"{_MEASURED}(max|maximum|high|hi)(value|eu|range)?|urv|(eng|eu)full",
    "range": f"{_MEASURED}(range|span)",
    "invert": "invert(ed)?|inverse|inversion|negated?(value)?|negation|activelow",
    "sense": "contact(type)?|nonc|ncno|polarity|logic|active(state|level|when)?|sense",
    "when_1": "(state|text|when|value)(1|on|true)|(1|on|true)(state|text|means|label)",
    "when_0": "(state|text|when|value)(0|off|false)|(0|off|false)(state|text|means|label)",
}
WORDY = ("tag", "description", "remarks", "device")
"""Several such columns are read together."""

_MOST_UNIT_ID = 255
_HARMLESS = re.compile(
    r"alarm|limit|clamp|scan|poll|dead ?band|respect|scaled data type|access|\br ?w\b|cable|"
    r"terminal|rack|slot|channel|\brev|page|drawing|deck|location|priority|delay|group|\bitem|"
    r"^(?:no|nr|pos|index|line|row)$|default|initial|date"
)
_TELLING = re.compile(
    r"scal|fa[ck]tor|divi|teiler|multi|gain|resol|precis|decimal|expon|coef|conver|formula|slope|"
    r"order|swap|endian|slave|\bunit|einheit|invert|negat|polar|active|offset|\bzero|\braw|"
    r"\bmask|\bbit|\bsign\b|signed|\bspan|\brange"
)
_A_SCALE = re.compile(r"(?:[x×*/÷:]|1/)? ?(?:10*|0[.,]0*1)(?:[.,]0+)?")


class ListForm(NamedTuple):
    """What the command line says of the list."""

    first_address: int = 0
    encoding: str | None = None
    columns: Mapping[str, str] = {}
    """The header of a column, by our name for it."""
    ignore: Sequence[str] = ()
    units: Mapping[str, str] = {}
    """Of the rows that state none, by their key."""


def by_header(headers: Sequence[str], form: ListForm) -> dict[int, str]:
    """Our name for each column that has one, by its place."""
    chosen = {
        place: column
        for column, header in form.columns.items()
        for place, text in enumerate(headers)
        if header == f"#{place + 1}" or (text and words(text) == words(header))
    }
    ignored = [words(each) for each in form.ignore]
    usual = {place: named(COLUMNS, text) for place, text in enumerate(headers)}
    return {
        place: column
        for place, column in usual.items()
        if column and column not in form.columns and words(headers[place]) not in ignored
    } | chosen


def by_cells(column: str, header: str, cells: Sequence[str]) -> str:
    """What a column is, if its cells belie its header: Type over AI and DI is no data type."""

    def all_are(fits: Callable[[str], object]) -> bool:
        return bool(cells) and all(map(fits, cells))

    if column in ("type", "table") and all_are(lambda cell: named(TABLES, cell)):
        return (
            "signal"
            if all_are(lambda cell: re.match(r"[adAD]([ioqIOQ]\b|nal|ig)", cell))
            else "table"
        )
    if column == "type" and all_are(lambda cell: order_named(cell) and not kind_named(cell)):
        return "byte_order"
    if bare(header) == "function" and all_are(lambda c: named(TABLES, c) or FUNCTIONS.match(c)):
        return "table" if all_are(lambda cell: named(TABLES, cell)) else "function"
    if bare(header) in ("unit", "station", "device", "node", "nodeid") and all_are(_is_unit_id):
        return "unit_id"
    if column == "factor" and all_are(lambda cell: named(CURVES, cell)):
        return "curve"
    return column


def rank(column: str, cells: Sequence[str]) -> float:
    """Of several columns for the address or the type, the one that ranks highest is read."""
    if column == "type":
        return sum(kind_named(cell) is not None for cell in cells)
    references = sum(bool(re.match(r"[134](?:x|\d{4})", cell)) for cell in cells)
    return sum(map(is_modbus, cells)) + sum(map(is_node, cells)) / 2 + references


def _is_unit_id(cell: str) -> bool:
    whole = re.fullmatch(r"(\d{1,3})(?:\.0)?", cell, re.ASCII)
    return whole is not None and int(whole[1]) <= _MOST_UNIT_ID


def _why_it_matters(column: Unread, table: Table) -> str | None:
    header, cells = " ".join(words(column.header)), [*map(text_of, column.cells.values())]
    if _HARMLESS.search(header) or all(
        re.fullmatch("0|no|none|false", c.casefold()) for c in cells
    ):
        return None
    if _TELLING.search(header):
        return "it may change a value"
    kinds: dict[str, Callable[[str], object]] = {
        "word orders": lambda cell: order_named(cell),
        "data types": lambda cell: "type" not in table.texts and kind_named(cell),
        "units": lambda cell: "unit" not in table.texts and is_unit(cell),
        "the sense of contacts": lambda cell: named(SENSES, cell) and bare(cell) != "no",
        "scales": lambda cell: cell != "1" and all(map(_A_SCALE.fullmatch, cells)),
    }
    for kind, fits in kinds.items():
        if sum(map(bool, map(fits, cells))) > len(cells) / 3:
            return f"it seems to hold {kind}"
    if "unit_id" not in table.texts and all(map(_is_unit_id, cells)):
        runs = len(list(groupby(cells)))
        if "0" not in cells and 1 < runs == len(set(cells)) <= len(cells) / 2:
            return "it seems to hold unit ids"
    figures = [found.by_point or found.by_comma for found in map(numeral, cells) if found]
    if "offset" not in table.texts and len(figures) == len(cells) > 2 * sum(map(bool, figures)):
        return "it seems to hold offsets"
    return None


MATTERS = Matters(
    cells=_why_it_matters,
    advice="Say what it is with --column NAME=HEADER, or leave it out with --ignore HEADER",
)
