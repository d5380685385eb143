"""One row of an I/O list."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from ballast_core._tables import numeral

_Name = TypeVar("_Name", bound=str)
YES = "y|yes|true|1|x|on"
NO = "n|no|false|0|off|normal|"


def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text.replace("º", "°")).casefold()


def bare(text: str) -> str:
    """In lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", folded(text))


def named(spellings: Mapping[_Name, str], text: str) -> _Name | None:
    """Which pattern the text is, with or else without what it has in brackets."""
    for own in (bare(text), bare(re.sub(r"[(\[].*", "", text))):
        for name, pattern in spellings.items():
            if re.fullmatch(pattern, own):
                return name
    return None


class Signal(NamedTuple):
    where: str
    texts: dict[str, str]
    """Its cells that are not blank, by our name for their column."""
    headers: Mapping[str, str]
    titles: str
    """What its sheet says of all its rows."""
    section: str
    """The last line above it that is no signal, or else its sheet's name."""
    decimal: str

    def text(self, column: str) -> str:
        return self.texts.get(column, "")

    @property
    def title(self) -> str:
        return " ".join(filter(None, map(self.text, ("tag", "description"))))

    @property
    def prose(self) -> str:
        """All that it says in words."""
        return folded(" ; ".join(filter(None, map(self.text, ("tag", "description", "remarks")))))

    @property
    def is_output(self) -> bool:
        kinds = (self.text(column).casefold() for column in ("signal", "type", "table"))
        return any(re.fullmatch(r"[da][oq]|.*output", kind) for kind in kinds)

    def figure(self, text: str) -> float:
        """Raises ValueError."""
        if re.fullmatch(r"0x[\da-f]+", text, re.IGNORECASE):
            return int(text, 16)
        found = numeral(text)
        value = found and (found.by_comma if self.decimal == "," else found.by_point)
        if found is None or value is None or found.suffix or not abs(value) < 1e20:
            raise ValueError(f"{text!r} is not a number")
        return value

    def number(self, column: str) -> float | None:
        return self.figure(self.texts[column]) if column in self.texts else None

    def says_yes(self, column: str) -> bool:
        """Raises ValueError if it says neither yes nor no."""
        answer = named({"yes": YES, "no": NO}, self.text(column))
        if answer is None:
            raise ValueError(f"{self.headers[column]!r} is yes or no, not {self.text(column)!r}")
        return answer == "yes"
