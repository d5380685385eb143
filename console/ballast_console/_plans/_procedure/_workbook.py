"""The procedure's stages as a workbook."""

import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ballast_console._plans._procedure._figures import StageFigures
from ballast_console._process import xml_text
from ballast_core import InputError, require_extra

_FORMAT = 1
_CREATOR = "craneballast"
_WIDEST = 60
_STAGES = (
    *("stage", "crane", "slew_deg", "radius_m", "hook_t", "minutes", "either_order"),
    *("draught_aft_m", "draught_mid_m", "draught_fwd_m", "heel_deg", "trim_deg", "gm_m"),
    *("swl_percent", "stop_heel_min_deg", "stop_heel_max_deg", "hold_point"),
    *("move", "move_name", "elapsed_min", "time", "tide_m"),
)
_TRANSFERS = ("stage", "from", "to", "tonnes", "pumps", "valves", "minutes")
_TANKS = ("stage", "tank", "tonnes", "percent", "volume_m3", "sounding_m")


def check_workbook(path: Path) -> None:
    """Raises InputError without the extra, or if `path` is anything but a workbook of ours."""
    require_extra("openpyxl", "xlsx")
    if not path.exists():
        return
    if path.is_file() and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if name == "docProps/core.xml"]
            if any(f">{_CREATOR}<".encode() in archive.read(name) for name in names):
                return
    raise InputError(f"{path}: exists and is not a procedure's workbook; give another name")


def write_workbook(
    path: Path, about: Sequence[tuple[str, str]], rows: Sequence[StageFigures]
) -> None:
    book = require_extra("openpyxl", "xlsx").Workbook()
    book.properties.creator = _CREATOR
    book.remove(book.active)
    stages = (
        (
            *(row.stage.number, row.crane, *row.stage.pose, row.stage.minutes),
            *(row.stage.either_order, *row.draughts_m, row.heel_deg, row.trim_deg, row.gm_m),
            *(100 * row.swl_share, *row.stage.stop_work.limits[0], " ".join(row.stage.holds)),
            *(row.stage.move, row.name, row.stage.elapsed_min),
            *(row.time and f"{row.time:%Y-%m-%d %H:%M}", row.tide_m),
        )
        for row in rows
    )
    transfers = (
        (
            *(row.stage.number, each.source, each.destination, each.tonnes),
            *(", ".join(each.line_ups), ", ".join(each.valves), each.tonnes / each.flow_t_s / 60),
        )
        for row in rows
        for each in row.stage.pumpings
    )
    _fill(book.create_sheet("Stages"), _STAGES, stages)
    _fill(book.create_sheet("Transfers"), _TRANSFERS, transfers)
    _fill(book.create_sheet("Tanks"), _TANKS, ((r.stage.number, *t) for r in rows for t in r.tanks))
    _fill(book.create_sheet("About"), ("item", "value"), [*about, ("format", _FORMAT)])
    path.parent.mkdir(parents=True, exist_ok=True)
    book.save(path)


def _fill(sheet: Any, headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    sheet.append(headers)
    for row in rows:
        sheet.append([_cell(value) for value in row])
    for column in sheet.columns:
        for cell in column:
            if isinstance(cell.value, str):
                cell.data_type = "s"  # a tank named =A1 is no formula
        width = max(len(str(cell.value)) for cell in column) + 2
        sheet.column_dimensions[column[0].column_letter].width = min(width, _WIDEST)
    sheet.freeze_panes = "B2"


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return round(value, 3) + 0.0
    return xml_text(value) if isinstance(value, str) else value
