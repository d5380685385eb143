"""A capture of a motion sensor's sentences, as heel and trim with their times."""

import re
from array import array
from collections import Counter
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ballast_bridges._nmea import Decoder, Sensor, split_sentences, tally
from ballast_console._replay._logs._clock import StampColumn, Times, from_numbers
from ballast_console._replay._logs._map import LogMap
from ballast_console._replay._logs._meanings import Meaning, Meanings
from ballast_console._replay._logs._sheets import LogFile
from ballast_console._replay._logs._stamps import parse_stamp
from ballast_console._replay._logs._tag import FileTags, Tag
from ballast_core import InputError

_SENTENCE = re.compile(r"\$[A-Z][A-Z0-9]{3,6},|:[0-9A-Fa-f]{6} [ +-]\d{4}[A-Za-z]")
_TAG_BLOCK_TIME = re.compile(r"\\(?:[^\\]*,)?c:(\d{9,13})")
_AFTER = re.compile(r"\*[0-9A-Fa-f]{2}[\s,;|]+(\S.*)")
_FIX = re.compile(r"\$(?:\w\w(?:ZDA|RMC|GGA)|PASHR),(\d\d)(\d\d)(\d\d(?:\.\d+)?),")
_SECONDS = re.compile(r"\d+(?:\.\d+)?")
_TRIMMINGS = " \t\r\n,;|[]()<>\"'-:"
_FIRST_LINES = 50


def is_capture(file: LogFile) -> bool:
    lines = [line for line in file.head.splitlines() if line.strip()][:_FIRST_LINES]
    return 3 * sum(bool(_SENTENCE.search(line)) for line in lines) > len(lines)


class _Heard:
    """One sensor's attitudes."""

    def __init__(self) -> None:
        self.angles, self.rows = array("d"), array("i")
        self.stamps: list[str] = []


def read_capture(file: LogFile, meanings: Meanings, stated: LogMap) -> FileTags:
    """Of several sensors, the one heard most. Raises InputError."""
    decoder, source = Decoder(Sensor(**stated.nmea.model_dump())), str(file.path)
    sensors: dict[str, _Heard] = {}
    fix = ""
    for number, line in file.lines():
        logged = _logger_stamp(line)
        if not logged and (match := _FIX.search(line)):
            clock = ":".join(match.groups())
            fix = clock if _is_stamp(clock) else fix
        for sentence in split_sentences(line):
            if attitude := decoder.decode(sentence):
                heard = sensors.setdefault(attitude.sensor, _Heard())
                heard.angles.extend(attitude[:2])
                heard.rows.append(number)
                heard.stamps.append(logged or fix)
    if not sensors:
        raise InputError(f"{source}: it has no valid attitude: {tally(decoder)}")
    name, heard = max(sensors.items(), key=lambda each: len(each[1].rows))
    found = FileTags(source, notes=[f"{source}: {tally(decoder)}"])
    found.unused = [f"sensor {other}" for other in sensors if other != name]
    if rate_hz := stated.file(file.path).rate_hz:
        rows, timed = np.array(heard.rows, np.int32), np.ones(len(heard.rows), bool)
        times = Times(source, rows, np.arange(len(rows)) / rate_hz, "elapsed", np.inf)
    else:
        times, timed = _times(source, heard)
    angles = np.array(heard.angles).reshape(-1, 2)[timed]
    for key, values in zip(("heel_deg", "trim_deg"), angles.T, strict=True):
        meaning = Meaning(meanings.signals[key], unit="deg", sign=1, rank=2)
        found.tags.append(Tag(f"{name} {key.removesuffix('_deg')}", meaning, times, values.copy()))
    return found


def _times(source: str, heard: _Heard) -> tuple[Times, NDArray[np.bool_]]:
    """The times, and which attitudes have one. A stamp of another form than most is damage."""
    forms = [bool(stamp) and (":" in stamp, len(stamp.split())) for stamp in heard.stamps]
    usual = next((form for form, _ in Counter(forms).most_common() if form), None)
    if usual is None:
        way = "give its rate_hz and start under [[files]] in a map"
        raise InputError(f"{source}: its lines have no times, and no sentence gives one; {way}")
    timed = np.array([form == usual for form in forms])
    stamps = [stamp for stamp, kept in zip(heard.stamps, timed, strict=True) if kept]
    rows = np.array(heard.rows, np.int32)[timed]
    if all(map(_SECONDS.fullmatch, stamps)):
        return from_numbers(source, rows, np.array(stamps, float), None), timed
    column = StampColumn()
    column.add(stamps)
    return column.times(source, rows), timed


def _logger_stamp(line: str) -> str:
    """The time that a logger put before or after the sentence, if any."""
    if block := _TAG_BLOCK_TIME.search(line):
        return block[1]
    start, after = _SENTENCE.search(line), _AFTER.search(line)
    for text in (line[: start.start()] if start else "", after[1] if after else ""):
        parts = text.strip(_TRIMMINGS).split()
        # The name of a sensor or a port may stand on either side of the time.
        for shorter in (parts, parts[1:], parts[:-1]):
            stamp = " ".join(shorter).strip(_TRIMMINGS)
            if stamp and (_SECONDS.fullmatch(stamp) or _is_stamp(stamp)):
                return stamp
    return ""


def _is_stamp(text: str) -> bool:
    with suppress(ValueError):
        day, _, form = parse_stamp(text)
        return form == "full" and ":" in text and (not day or day[0].isdigit())
    return False
