"""Tell by its header which of a vessel's tables each file and sheet of a folder holds."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from ballast_core._errors import InputError
from ballast_core._files import _columns
from ballast_core._files._booklet import holds_offsets
from ballast_core._tables import Form, HeaderRow, Page, best_split, open_sheets

KINDS = {
    "hydrostatics": _columns.HYDROSTATICS,
    "tanks": _columns.TANKS,
    "capacities": _columns.CAPACITIES,
    "weights": _columns.WEIGHTS,
    "cross_curves": _columns.CROSS_CURVES,
    "flooding_angles": _columns.FLOODING_ANGLES,
    "sections": _columns.SECTIONS,
    "allowable_kg": _columns.ALLOWABLE_KG,
    "least_gm": _columns.LEAST_GM,
    "windage": _columns.WINDAGE,
    "strength": _columns.STRENGTH,
    "openings": _columns.OPENINGS,
    "frame_table": _columns.FRAMES,
    "raos": _columns.RAOS,
    "load_chart": _columns.LOAD_CHART,
    "pipes": _columns.PIPES,
}
"""By the vessel file's key."""

Options = Mapping[str, Mapping[str, Mapping[str, str]]]
"""What the user says of each kind of table: its `columns` and its `units`."""


def form_of(key: str, options: Options) -> Form:
    own = options.get(key, {})
    return Form(headers=own.get("columns", {}), stated_units=own.get("units", {}))


_MESHES = (".stl", ".obj", ".ply", ".off")
_TABLES = (".csv", ".tsv", ".txt", ".prn", ".dat", ".xlsx", ".xlsm", ".xls")
_MOST_FILES = 2000
# A telling name of the sheet or file counts as much as this many recognised columns.
_NAME_WORTH = 2.5
_OF_TANKS_ONLY = frozenset(("volume", "permeability", "y_min"))
# Their shortest headers, such as T over a row of numbers, are those of many another table.
_TELLING = {
    "raos": r"rao|roll|pitch|heave|period|freq|omega|ω|heading|direction",
    "load_chart": r"chart|swl|wll|crane|radius|reach|ausladung|幅度|вылет",
}
_IN_DEGREES = re.compile(r"°|deg|\bkn\b|heel", re.IGNORECASE)


class Placed(NamedTuple):
    key: str
    path: Path
    sheet: str | None = None


class Survey(NamedTuple):
    placed: list[Placed]
    unplaced: list[tuple[Path, str | None, str]]
    """The file, the sheet and the reason."""
    hidden: list[Placed]


def survey(folder: Path, options: Options) -> Survey:
    """Raises InputError if there is no such folder, or it is far too large to be a booklet."""
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder")
    found = Survey([], [], [])
    for path in _files(folder):
        if path.suffix.lower() in _MESHES:
            found.placed.append(Placed("hull", path))
        elif path.suffix.lower() not in _TABLES:
            found.unplaced.append((path, None, "it is neither CSV, text, xlsx nor a mesh"))
        else:
            try:
                _place_file(path, found, options)
            except InputError as error:
                found.unplaced.append((path, None, str(error).removeprefix(f"{path}: ")))
    return found


def _files(folder: Path) -> list[Path]:
    def walk(here: Path) -> Iterator[Path]:
        for path in sorted(here.iterdir()):
            if path.name.startswith((".", "~$")):  # the system's own, and Excel's locks
                continue
            yield from walk(path) if path.is_dir() and not path.is_symlink() else [path]

    paths = []
    for path in walk(folder):
        paths.append(path)
        if len(paths) > _MOST_FILES:
            raise InputError(f"{folder}: has over {_MOST_FILES:,} files; name the booklet's folder")
    return paths


def _place_file(path: Path, found: Survey, options: Options) -> None:
    pages = [Page(path, sheet) for sheet in open_sheets(path, None, Form().most_rows)]
    in_workbook = not pages or pages[0].sheet.name is not None
    for ways in [[page] for page in pages] if in_workbook else [pages]:
        sheet = ways[0].sheet
        tried = {
            key: best_split(ways, kind.layouts, form_of(key, options))
            for key, kind in KINDS.items()
        }
        whole = {key: header for key, (_, header) in tried.items() if header.is_whole}
        named = {key: header for key, header in whole.items() if _has_chosen(header, key, options)}
        keys = _likeliest(named or whole, f"{sheet.name or ''} {path.stem}")
        if keys == ["sections"] and _is_offsets(*tried["sections"]):
            found.unplaced.append((path, sheet.name, "it is a table of offsets, which is not read"))
        elif keys and sheet.hidden:
            found.hidden.append(Placed(keys[0], path, sheet.name))
            found.unplaced.append((path, sheet.name, "the sheet is hidden"))
        elif len(keys) == 1 or keys == ["allowable_kg", "least_gm"]:
            found.placed.extend(Placed(key, path, sheet.name) for key in keys)
        elif keys:
            found.unplaced.append((path, sheet.name, f"it may be {' or '.join(keys)}"))
        else:
            found.unplaced.append((path, sheet.name, _why_not(tried)))


def _has_chosen(header: HeaderRow, key: str, options: Options) -> bool:
    return bool(options.get(key, {}).get("columns")) and not header.problems


def _is_offsets(page: Page, header: HeaderRow) -> bool:
    try:
        return holds_offsets(page.read(header, Form(frame_m=float)))
    except InputError:  # which the draft will name
        return False


def _likeliest(whole: dict[str, HeaderRow], names: str) -> list[str]:
    def keys(kind: str) -> set[str]:
        return {heading.column.key for heading in whole[kind].headings.values()}

    if "tanks" in whole and keys("tanks") & _OF_TANKS_ONLY:
        whole.pop("weights", None)
    if {"cross_curves", "sections"} <= whole.keys() and _IN_DEGREES.search(
        " ".join(whole["cross_curves"].texts)
    ):
        del whole["sections"]
    for key, telling in _TELLING.items():
        if key in whole and not re.search(
            telling, f"{names} {' '.join(whole[key].texts)}".casefold()
        ):
            del whole[key]
    if len(whole) > 1:  # many a table has a frame and its position among its columns
        whole.pop("frame_table", None)
    if "pipes" in whole:  # its ends and its length would pass for a weight's
        return ["pipes"]
    if "hydrostatics" in whole or "capacities" in whole:  # nothing else has all their columns
        return ["capacities" if "capacities" in whole else "hydrostatics"]
    if list(whole) == ["allowable_kg", "least_gm"]:
        return list(whole)
    plain = re.sub(r"[\W_]+", " ", names.casefold())
    scores = {
        key: len(header.headings) + _NAME_WORTH * bool(re.search(KINDS[key].named, plain))
        for key, header in whole.items()
    }
    return [key for key, score in scores.items() if score == max(scores.values())]


def _why_not(tried: dict[str, tuple[Page, HeaderRow]]) -> str:
    key, (page, header) = max(tried.items(), key=lambda each: len(each[1][1].headings))
    cause = str(page.no_header(header)).removeprefix(f"{page.source}: ")
    if len(header.headings) > 1:
        return f"it is nearest to {key}, but {cause}"
    return cause if page.fault or not page.head else "no header in it is known"
