"""Where a row's value lies: its unit id, table, address, type and byte order."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ballast_bridges._drafting._io_list._signal import Signal, bare, folded, named
from ballast_bridges._tagmap import BIT_TABLES, Kind, Table, width_of

_KINDS: dict[Kind, str] = {
    "bool": "bool|boolean|bit|digital|binary",
    "int16": "int|int16|sint16|s16|i16|short|integer|signed(int|integer|short|word)?(16)?",
    "uint16": "uint|uint16|u16|word|ushort|unsigned(int|integer|short|word)?(16)?",
    "int32": "dint|s?int32|s32|i32|long|integer32|signed(int|integer)?32|signedlong",
    "uint32": "udint|uint32|u32|dword|ulong|unsigned(int|integer)?32|unsignedlong",
    "float32": "(real|float|floatingpoint|single|ieee(754)?(float)?|floatieee754)(32)?|fp?32",
    "float64": "lreal|double|(real|float|floatingpoint)64|f64",
}
TABLES: dict[Table, str] = {
    "coil": "coils?|0x|do|dq|digitalout(put)?s?",
    "discrete": "discrete(inputs?)?|inputstatus|1x|di|digitalin(put)?s?",
    "input": "input(registers?)?|ir|3x|ai|analog(ue)?in(put)?s?",
    "holding": "holding(registers?)?|hr|4x|ao|aq|analog(ue)?out(put)?s?",
}
FUNCTIONS = re.compile(r"(?:fc? ?|0x)?0?(1[56]|[1-6])(?!\d)", re.IGNORECASE)
_BY_FUNCTION: dict[str, Table] = {"2": "discrete", "4": "input"}
_BY_FUNCTION |= dict.fromkeys(("1", "5", "15"), "coil")
_BY_FUNCTION |= dict.fromkeys(("3", "6", "16"), "holding")
_PREFIXES: dict[str, Table] = {"0": "coil", "1": "discrete", "3": "input", "4": "holding"}
_BIT = r"(?:[.:,/](?:b|bit)?(?P<bit>\d\d?))?"
_DECIMAL = re.compile(rf"(?:(?P<prefix>[0134])x:?)?(?P<digits>\d{{1,6}}){_BIT}", re.ASCII)
_HEX = re.compile(
    rf"(?P<mark>0x|x|16#|\$|&h|#)?(?P<digits>[\da-f]{{1,4}})(?P<h>h)?{_BIT}", re.ASCII
)
_SPAN = re.compile(r"(.+?)(?:-|–|~|\.\.+|to)(.+)")
_PLC_OWN = re.compile(r"%[a-z]|(?:db\d+\.)?db[xbwd]\d|[mvp]?[miqeav][xbwd]\d|[miq]\d+\.\d")
_BIG, _LITTLE = "big", "little"
# The order of the bytes in a word, and that of the words.
_ORDERS = {
    r"\babcd(?:efgh)?\b|\bno (?:\w+ )?swap|\bnot swapped|\bmsw first|"
    r"(?:high|hi|most significant) word first|\bhi(?:gh)? low? word": (
        _BIG,
        _BIG,
    ),
    r"\bdcba\b|\bhgfedcba\b|(?:bytes? (?:and )?words?|words? (?:and )?bytes?) swap": (
        _LITTLE,
        _LITTLE,
    ),
    r"\bbadc(?:fehg)?\b|\bbytes? ?swap|swap\w* bytes?": (_LITTLE, _BIG),
    r"\bcdab\b|\bghefcdab\b|swap|(?:low|lo|least significant) word first|\blsw first|"
    r"\blow? hi(?:gh)? word|reversed? words?|word reverse|float inverse": (_BIG, _LITTLE),
}
_BIG_ENDIAN = re.compile(
    r"big(?: ?endian)?|be|motorola|normal|standard|no|msb first|msw|hi(?:gh)? low?"
)
_LITTLE_ENDIAN = re.compile(
    r"little(?: ?endian)?|le|intel|lsb first|lsw|yes|reversed?|low? hi(?:gh)?"
)
_ORDER_IN_TYPE = re.compile(
    r"\b(?:abcd|cdab|badc|dcba|(?:word |byte )?swap(?:ped)?|(?:big|little) endian|[bl]e|inverse)\b"
)
_OF_ADDRESSES = re.compile(r"address|register")
_OF_ORDER = re.compile(r"word|byte|[lm]sw|float|real|\b[a-d]{4}\b")
_BASE = re.compile(
    r"\b([01]|zero|one)[ -]?(?:based|indexed)|(?:base|(?:from|start\w* at) )[ -]?([01])\b"
)
_UNIT_ID = re.compile(
    r"\b(?:slave|unit|server|station)[ _-]?(?:id|address|no)?\.? ?[:=#]? ?(\d{1,3})\b"
)


def _spaced(text: str) -> str:
    """With `CD AB` as one word."""
    plain = re.sub(r"[\W_]+", " ", folded(text)).strip()
    return re.sub(r"\b([a-h]{2}) (?=[a-h]{2}\b)", r"\1", plain)


def order_named(text: str) -> tuple[str, str] | None:
    """Of the bytes and of the words, where the text leaves no doubt of them."""
    plain = _spaced(text)
    return next((orders for pattern, orders in _ORDERS.items() if re.search(pattern, plain)), None)


def kind_named(text: str) -> Kind | None:
    plain = _ORDER_IN_TYPE.sub("", _spaced(text))
    sized = re.fullmatch(r"(.*?)(16|32|64) ?bits?(.*)", plain)
    return named(_KINDS, f"{sized[1]}{sized[3]}{sized[2]}" if sized else plain) or named(
        _KINDS, text
    )


def is_node(text: str) -> bool:
    return bool(re.match(r"(nsu?=.*;)?[sigb]=", text))


def is_modbus(text: str) -> bool:
    own = _compact(text)
    return not _PLC_OWN.match(own) and bool(_DECIMAL.fullmatch(own) or _HEX.fullmatch(own))


def _compact(text: str) -> str:
    return re.sub(r"\s", "", folded(text))


class _Address(NamedTuple):
    table: Table
    address: int
    bit: int | None
    last: int | None = None
    """Of a span such as 40021-40022, counted from its first."""


class Places:
    """Settles once for the whole list how it writes its addresses."""

    def __init__(self, signals: Sequence[Signal], first_address: int) -> None:
        self.remarks: dict[str, None] = {}
        self._first_address = first_address
        texts = [_compact(each.text("address")) for each in signals]
        plain = [text for text in texts if is_modbus(text)]
        self._has_prefixes = any(re.match(r"[134]x", text) for text in plain)
        self._is_hex = any(re.fullmatch(r"\d[\da-f]*[a-f][\da-f]*", text) for text in plain)
        self._is_framed = all(text.endswith(".0") for text in plain)
        """Whether a data frame has saved each whole number with a point."""
        found = [
            match[1] in _PREFIXES and _stated_table(each) in (None, _PREFIXES[match[1]])
            for each in signals
            if (match := re.match(r"(\d)\d{4,5}(?!\d)", each.text("address"), re.ASCII))
        ]
        self._references = 2 * sum(found) > len(found)
        """Whether it numbers from 1 with the table in front, as in 40001."""

    def unit_id(self, signal: Signal) -> int | None:
        """Raises ValueError."""
        number = signal.number("unit_id")
        if number is None and "unit_id" in signal.headers:
            raise ValueError(f"{signal.headers['unit_id']!r} is empty")
        if number is None:
            said = _UNIT_ID.findall(folded(signal.section)) or _UNIT_ID.findall(
                folded(signal.titles)
            )
            if len(set(said)) > 1:
                raise ValueError("the titles name several unit ids; give each row its own")
            number = float(said[0]) if said else None
        if number is not None and not (number.is_integer() and 0 <= number <= 255):
            raise ValueError(f"{number:g} is not a Modbus unit id")
        return None if number is None else int(number)

    def address(self, signal: Signal) -> int | None:
        """As on the wire; None if it has no Modbus address."""
        try:
            return self._address(signal).address
        except ValueError:
            return None

    def is_flag(self, signal: Signal) -> bool | None:
        """None if only its words can tell. It also serves a row whose place is at fault."""
        kind = kind_named(signal.text("type"))
        try:
            table, _, bit, _ = self._address(signal)
        except ValueError:
            return kind == "bool" if kind else None
        if table in BIT_TABLES or kind == "bool":
            return True
        return (
            False if bit is None or "float" in (kind or "") else None if self._is_framed else True
        )

    def place(self, signal: Signal, *, flag: bool) -> dict[str, object]:
        """The keys of its tag that say where it lies. Raises ValueError."""
        kind = _kind(signal)
        if is_node(signal.text("address")):
            if kind is None and not flag:
                raise ValueError("a node needs a type")
            bit = _bit_column(signal)
            return {"node": signal.text("address"), "type": kind or "bool"} | (
                {} if bit is None else {"bit": bit}
            )
        table, address, bit, last = self._address(signal)
        self._check_other(signal, address)
        place: dict[str, object] = {"table": table, "address": address}
        if table in BIT_TABLES:
            return place | {"type": "bool"}
        if bit is not None and not flag and self._is_framed and "bit" not in signal.texts:
            bit = None
        if bit is not None and "float" in (kind or ""):
            raise ValueError(f"a {signal.text('type')} has no bit {bit}")
        if bit is not None:
            kind = kind if kind and kind != "bool" else "uint16"
        elif flag:
            kind = "bool"
        elif kind is None:
            kind = "uint16" if (signal.number("raw_high") or 0) > 32767 else "int16"
            self.remarks["numbers that state no type are taken for 16-bit integers"] = None
        if not flag:
            _check_size(signal, kind, last)
        return (
            place | {"type": kind} | _orders(signal, kind) | ({} if bit is None else {"bit": bit})
        )

    def _address(self, signal: Signal) -> _Address:
        text = _compact(signal.text("address"))
        if _PLC_OWN.match(text):
            raise ValueError(
                f"{signal.text('address')!r} is neither a Modbus address nor a node: under "
                f"{signal.headers['address']!r} it is the PLC's own address, and no register"
            )
        if span := _SPAN.fullmatch(text):
            first, last = (self._single(signal, each) for each in span.groups())
            return first._replace(last=last.address - first.address)
        return self._single(signal, text)

    def _single(self, signal: Signal, text: str) -> _Address:
        stated, header = _stated_table(signal), folded(signal.headers.get("address", ""))
        titles = folded(signal.titles).split(" ; ")
        header = " ".join([header, *(each for each in titles if _OF_ADDRESSES.search(each))])
        in_hex, match = _HEX.fullmatch(text), _DECIMAL.fullmatch(text)
        marked = in_hex and (in_hex["mark"] or in_hex["h"])
        # 0x00017 is also the seventeenth coil, in a list that numbers its other rows that way.
        if match and match["prefix"] == "0" and (self._has_prefixes or self._references):
            marked = None
        is_hex = (
            marked or self._is_hex or (re.search(r"hex|\(h\)", header) and not self._references)
        )
        match = in_hex if is_hex else match
        if match is None:
            raise ValueError(f"{signal.text('address')!r} is neither a Modbus address nor a node")
        digits, prefix = match["digits"], None if is_hex else match["prefix"]
        bit = _bit_column(signal) if match["bit"] is None or self._is_framed else None
        bit = int(match["bit"]) if bit is None and match["bit"] else bit
        if self._references and prefix is None and not is_hex:
            # A spreadsheet drops the zeros in front of a coil's 00017.
            prefix, digits = (digits[0], digits[1:]) if len(digits) >= 5 else (None, digits)
            prefix = prefix or ("0" if stated in (None, "coil") else None)
        if prefix is not None:
            if prefix not in _PREFIXES or stated not in (None, _PREFIXES[prefix]):
                raise ValueError(
                    f"{signal.text('address')!r} is not in the table that the row names"
                )
            return _Address(_PREFIXES[prefix], int(digits) - 1, bit)
        kinds = (
            signal.text("signal").partition(" ")[0],
            signal.text("signal"),
            signal.text("type"),
        )
        table = stated or next(
            filter(None, (named(TABLES, t) for t in (signal.section, *kinds))), None
        )
        if table is None or (self._references and not is_hex):
            raise ValueError("the address needs its table: a column for it, or a number like 40001")
        base = _BASE.search(header)
        first = int((base[1] or base[2]) in ("1", "one")) if base else self._first_address
        self.remarks[f"addresses{' are hexadecimal, and' * bool(is_hex)} count from {first}"] = None
        return _Address(table, int(digits, 16 if is_hex else 10) - first, bit)

    def _check_other(self, signal: Signal, address: int) -> None:
        """A second column may repeat the address in another notation."""
        text = _compact(signal.text("other_address"))
        if text:
            headers = [signal.headers[column] for column in ("other_address", "address")]
            self.remarks["{!r} is not used, as {!r} is".format(*headers)] = None
        if not is_modbus(text):
            return
        readings = {int(m["digits"], 16) for m in [_HEX.fullmatch(text)] if m}
        if match := _DECIMAL.fullmatch(text):
            readings |= {int(match["digits"]), int(match["digits"][-4:])}
        if readings.isdisjoint((address, address + 1)):
            raise ValueError(
                "{!r} and {!r} are different addresses; choose with --column address=HEADER".format(
                    *headers
                )
            )


def _stated_table(signal: Signal) -> Table | None:
    function = FUNCTIONS.match(signal.text("function"))
    return named(TABLES, signal.text("table")) or (_BY_FUNCTION[function[1]] if function else None)


def _bit_column(signal: Signal) -> int | None:
    match = re.fullmatch(r"(?:b|bit ?)?(\d\d?)(?:\.0)?", folded(signal.text("bit")), re.ASCII)
    if "bit" in signal.texts and match is None:
        raise ValueError(f"{signal.text('bit')!r} is not a bit's number")
    return int(match[1]) if match else None


def _kind(signal: Signal) -> Kind | None:
    text = signal.text("type")
    kind = kind_named(text) or kind_named(signal.text("signal"))
    if kind is None and text and not named(TABLES, text):
        raise ValueError(f"unknown type {text!r}")
    for column in ("table", "function"):
        if column in signal.texts and _stated_table(signal) is None:
            raise ValueError(f"{signal.text(column)!r} names no Modbus table")
    if "signed" in signal.texts and "int" in (kind or "int16"):
        said = {"signed": True, "s": True, "unsigned": False, "u": False}.get(
            bare(signal.text("signed"))
        )
        is_signed, wide = signal.says_yes("signed") if said is None else said, "32" in (kind or "")
        return ("int32" if wide else "int16") if is_signed else "uint32" if wide else "uint16"
    return kind


def _check_size(signal: Signal, kind: Kind, last: int | None) -> None:
    """INT is 32 bits to some makers. A size may be in registers, bytes or bits."""
    width, header = width_of(kind), folded(signal.headers.get("size", ""))
    size = re.match(r"\d+", signal.text("size"))
    said = f"{header} {folded(signal.text('size'))}"
    per_register = 16 if "bit" in said else 2 if "byte" in said else 1
    sizes = (width * per_register, 16 * width)
    if (size and int(size[0]) not in sizes) or last not in (None, width - 1):
        raise ValueError(f"its size is not that of {kind}; write its type as in int32 or float32")


def _orders(signal: Signal, kind: Kind) -> dict[str, object]:
    """From its own columns, or else its type, its words or the titles. Raises ValueError."""
    orders = _stated_orders(signal)
    for text in (
        () if orders else (signal.text("type"), signal.text("remarks"), signal.title, signal.titles)
    ):
        # Among other words, a swap may be of anything.
        if (text == signal.text("type") or _OF_ORDER.search(_spaced(text))) and (
            orders := order_named(text)
        ):
            break
        if (
            re.search(r"little endian|\b(?:float|real|u?int)\d* (?:le|inverse)\b", _spaced(text))
            and width_of(kind) > 1
        ):
            raise _two_orders(text)
    byte_order, word_order = orders or (_BIG, _BIG)
    found = {"byte_order": byte_order, "word_order": word_order if width_of(kind) > 1 else _BIG}
    return {key: order for key, order in found.items() if order != _BIG}


def _stated_orders(signal: Signal) -> tuple[str, str] | None:
    little = {}
    for part in ("word", "byte"):
        text, header = (of.get(f"{part}_order", "") for of in (signal.texts, signal.headers))
        plain = _spaced(text)
        if re.fullmatch(r"swap(?:ped)?|yes", plain) and part in header.casefold():
            little[part] = True
        elif orders := order_named(text):
            return orders
        elif _BIG_ENDIAN.fullmatch(plain):
            little[part] = False
        elif _LITTLE_ENDIAN.fullmatch(plain) and (part == "word" or "word" in little):
            little[part] = True
        elif text:
            raise _two_orders(text)
        if f"{part}_swap" in signal.texts:
            little[part] = signal.says_yes(f"{part}_swap")
    byte_order, word_order = (_LITTLE if little.get(part) else _BIG for part in ("byte", "word"))
    return (byte_order, word_order) if little else None


def _two_orders(text: str) -> ValueError:
    return ValueError(
        f"makers mean several byte orders by {text[:60]!r}; write ABCD, CDAB, BADC or DCBA"
    )
