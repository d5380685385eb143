"""Output in which users' text stays text: terminal lines, tables, JSON and CSV cells."""

import json
import logging
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
# A table that goes to a file or a pipe has no terminal to fit.
_UNBOUNDED_WIDTH = 10_000
_COLUMN_GAP = 3
# Words fold to this width before a table is cut in two; figures never fold.
_NARROWEST_TEXT = 16

# The words that begin a complaint; and syslog's priorities, which the journal reads.
_LEVELS = {"error": logging.ERROR, "warning": logging.WARNING}
_PRIORITIES = {logging.ERROR: 3, logging.WARNING: 4, logging.INFO: 6}

_log = logging.getLogger("craneballast")
# Empty until the command has loaded a vessel.
_findings: dict[str, list[str]] = {}


def plain(text: str) -> str:
    """`text` with the characters that would steer a terminal written out as escapes."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def xml_text(text: str) -> str:
    """`text` without the characters that XML cannot hold."""
    return re.sub("[\ud800-\udfff\ufffe\uffff]", "?", plain(text))


def keep_log(level: str) -> None:
    """From now on, what is said has a time and a level, and is left out if it is below `level`."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_LogLine())
    _log.handlers, _log.propagate = [handler], False
    _log.setLevel(level.upper())


class _LogLine(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        # One line, so that no name in a message can pass for an entry of its own.
        text = plain(record.getMessage()).replace("\n", " ")
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        priority = f"<{_PRIORITIES[record.levelno]}>" if _goes_to_the_journal() else ""
        return f"{priority}{time.removesuffix('+00:00')}Z {record.levelname} {text}"


def _goes_to_the_journal() -> bool:
    """systemd names its stream, since a child may inherit the variable but not the stream."""
    if named := os.environ.get("JOURNAL_STREAM"):
        stream = os.fstat(2)
        return named == f"{stream.st_dev}:{stream.st_ino}"
    return False


def say(text: str, level: int = logging.INFO) -> None:
    """Progress and errors, on standard error. Only a log shows the `level`."""
    if _log.handlers:
        _log.log(_LEVELS.get(text.partition(": ")[0], level), "%s", text)
        return
    # A log whose reader has gone must not stop a bridge or a controller.
    with suppress(OSError):
        _print(text, sys.stderr)


def show(text: str) -> None:
    """A result, on standard output."""
    _print(text, sys.stdout)


def _print(text: str, stream: TextIO) -> None:
    text = plain(text)
    if stream.isatty():  # which would otherwise fold a line in the middle of a number
        width = shutil.get_terminal_size().columns
        folder = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
        text = "\n".join(map(folder.fill, text.split("\n")))
    print(text, file=stream, flush=True)


def repeat_findings(findings: Iterable[str]) -> None:
    """Say what `check` finds in a file that this command has loaded, and keep it for the JSON."""
    said = _findings.setdefault("findings", [])
    for finding in findings:
        if finding not in said:
            said.append(finding)
            say(f"IMPLAUSIBLE: {finding}")


def show_json(result: object) -> None:
    if isinstance(result, dict):
        result = result | {key: found for key, found in _findings.items() if key not in result}
    print(json.dumps(result, allow_nan=False), flush=True)


def show_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], *, left: Sequence[int] = ()
) -> None:
    """A table on standard output, right-aligned but for the columns `left`.

    One that is too wide for the terminal is shown in parts, each with the first column.
    """
    console = Console(width=None if sys.stdout.isatty() else _UNBOUNDED_WIDTH)
    cells = [[plain(cell) for cell in row] for row in rows]
    headers = [plain(header) for header in headers]
    least = []
    for column, header in enumerate(headers):
        texts = [row[column] for row in cells if column < len(row)]
        words = [*header.split(), *(" ".join(texts).split() if column in left else texts), ""]
        whole = max(map(cell_len, [header, *texts]))
        least.append(max(*map(cell_len, words), min(whole, _NARROWEST_TEXT) * (column in left)))
    for number, part in enumerate(_parts(least, console.width)):
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        spare = console.width + _COLUMN_GAP - sum(least[column] + _COLUMN_GAP for column in part)
        # Spare room goes to the words first, and then to the headers.
        widths = {}
        for column in sorted(part, key=lambda each: each not in left):
            texts = [headers[column], *(row[column] for row in cells if column < len(row))]
            more = max(min(max(map(cell_len, texts)) - least[column], spare), 0)
            widths[column], spare = least[column] + more, spare - more
        for column in part:
            justify_left = column in left
            table.add_column(
                Text(headers[column]),
                justify="left" if justify_left else "right",
                width=widths[column],
                overflow="fold",
            )
        for row in cells:
            table.add_row(*(Text(row[column]) for column in part if column < len(row)))
        console.print(*[""] * (number > 0), table)


def _parts(widths: Sequence[int], room: int) -> list[list[int]]:
    parts = [[0]]
    for column in range(1, len(widths)):
        taken = sum(widths[each] + _COLUMN_GAP for each in parts[-1])
        if taken + widths[column] > room and len(parts[-1]) > 1:
            parts.append([0])
        parts[-1].append(column)
    return parts


def csv_text(text: str) -> str:
    """`text` as a CSV cell that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
