"""Users' files as bytes and as text, in whichever encoding they were saved."""

import codecs
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from ballast_core._errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HIGH_RUN = re.compile(rb"[\x80-\xff]+")
_WESTERN_SIGNS = "°²³·×µ±–—‘’“”\xa0"
# Windows code pages disagree on the other accented letters.
_WESTERN_LETTERS = "äöüßéáíóúâîôçëÄÖÜÉÁÍÓÚÂÎÔÇË" + "àèêñåøæãõÀÈÊÑÅØÆÃÕ"


class Text(NamedTuple):
    text: str
    certain: bool
    """False if the code page could not be told, so that only ASCII can be trusted."""


def read_bytes(path: Path, most_mb: int) -> bytes:
    """Raises InputError if the file cannot be read, or is larger than `most_mb`."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is {'a folder' if path.is_dir() else 'not a plain file'}")
        if (size := path.stat().st_size) > most_mb * 1e6:
            raise InputError(f"{path}: is {size / 1e6:,.0f} MB; the limit is {most_mb} MB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{str(path)!r} cannot be a file's name") from None


def decode(raw: bytes, source: object, encoding: str | None = None) -> Text:
    """A byte-order mark decides, then `encoding`, then the bytes. Raises InputError."""
    named = next((name for mark, name in _MARKS if raw.startswith(mark)), encoding)
    named = named or _unmarked_utf16(raw[:4096])
    if named:
        try:
            return Text(tidy(raw.decode(named)), certain=True)
        except LookupError:
            raise InputError(f"{source}: there is no text encoding {named!r}") from None
        except UnicodeError as error:
            where = f" at byte {error.start}" if isinstance(error, UnicodeDecodeError) else ""
            raise InputError(f"{source}: is not valid {named}{where}") from None
    if b"\0" in raw.rstrip(b"\0"):
        raise InputError(f"{source}: is not a text file")
    try:
        return Text(tidy(raw.rstrip(b"\0").decode("utf-8")), certain=True)
    except UnicodeDecodeError:
        chinese, western = _looks_chinese(raw), _looks_western(raw)
    if chinese and not western:
        return Text(tidy(raw.decode("gb18030")), certain=True)
    return Text(tidy(raw.decode("cp1252", errors="replace")), certain=western and not chinese)


def tidy(text: str) -> str:
    """One spelling for text that looks the same, so that a name matches from file to file."""
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\xa0", " "))


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _looks_chinese(raw: bytes) -> bool:
    """Whether it is GBK, and mostly in the characters of everyday use."""
    try:
        letters = re.findall(r"[^\0-\x7f]", raw.decode("gb18030")[:100_000])
    except UnicodeDecodeError:
        return False
    codes = [letter.encode("gb18030") for letter in letters]
    listed = [code for code in codes if len(code) == 2 and min(code) > 0xA0]
    common = sum(code[0] < 0xD8 for code in listed)
    return len(listed) >= 0.9 * len(codes) and common >= 0.5 * len(codes)


def _looks_western(raw: bytes) -> bool:
    """Whether all beyond ASCII are signs, or an accent or two within a Latin word."""
    for run in _HIGH_RUN.finditer(raw, 0, 1_000_000):
        found = run[0].decode("cp1252", errors="replace").strip(_WESTERN_SIGNS)
        around = raw[max(run.start() - 1, 0) : run.start()], raw[run.end() : run.end() + 1]
        in_word = around[0].isalpha() or around[1].isalpha()
        if found and (len(found) > 2 or found.strip(_WESTERN_LETTERS) or not in_word):
            return False
    return True
