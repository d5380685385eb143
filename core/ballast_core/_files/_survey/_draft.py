"""Write a vessel file and a lift for the tables in a folder. No figure is made up."""

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ballast_core._errors import InputError
from ballast_core._files._survey._evidence import Evidence
from ballast_core._files._survey._recognise import KINDS, Options, Placed, Survey, survey
from ballast_core._model import shipped_folder, unknown

_BY_TRIM = ("hydrostatics", "cross_curves", "flooding_angles", "allowable_kg", "least_gm")
_WRITTEN_AS = {"raos": "motion.raos", "pipes": "pipework.table"}
_EXAMPLE_CHART = re.compile(r"(?ms)^## load_chart = \[.*?^## \]\n")
_ADD_UP = ("tanks", "weights")
_CONVENTIONS = {
    "origin": '"transom" or "midship"',
    "y_positive": '"port" or "starboard"',
    "trim_positive": '"head" or "stern"',
}
_KEPT = ("format", "name", "vessel", "criteria")
_TO_FILL = "# Fill in the lines below that start with ##. Their figures are only examples."
_UNCHECKED = (
    (("hull", "cross_curves"), "a hull or cross curves, for the lifting criteria"),
    (("hull", "sections"), "a hull or sections, for shear and bending"),
    (("strength",), "limits of shear and bending"),
    (("allowable_kg", "least_gm"), "an allowable KG or a least GM"),
)


class VesselDraft(NamedTuple):
    files: dict[str, str]
    """The text of each, by its name."""
    recognised: list[str]
    inferred: list[str]
    unplaced: list[str]
    needed: list[str]
    optional: list[str]
    """Tables without which some checks are not made."""


def draft_vessel(booklet: Path, target: Path, options: Options | None = None) -> VesselDraft:
    """For files that will stand in the folder `target`. Raises InputError."""
    options = options or {}
    for table, said in options.items():
        if table not in KINDS:
            raise InputError(unknown("table", table, list(KINDS)))
        for key in (key for named in said.values() for key in named):
            if key not in KINDS[table].keys:
                raise InputError(f"{table}: {unknown('column', key, KINDS[table].keys)}")
    found = survey(booklet, options)
    for table in options.keys() - {each.key for each in found.placed}:
        causes = "".join(f"\n  {line}" for line in _unplaced(found, booklet))
        raise InputError(f"{booklet}: holds no table of {table} with those columns{causes}")
    if not found.placed:
        causes = "".join(f"\n  {line}" for line in _unplaced(found, booklet))
        raise InputError(f"{booklet}: holds no table that is known{causes}")
    return _Drafter(found, booklet, target, options).draft


def _unplaced(found: Survey, booklet: Path) -> list[str]:
    return [f"{_where(booklet, path, [sheet])}: {why}" for path, sheet, why in found.unplaced]


def _where(booklet: Path, path: Path, sheets: Sequence[str | None]) -> str:
    names = [repr(sheet) for sheet in sheets if sheet]
    listed = ", ".join(names) if len(names) < 6 else f"{names[0]} to {names[-1]} ({len(names)})"
    where = path.relative_to(booklet).as_posix()
    return f"{where}, sheet{'s' * (len(names) > 1)} {listed}" if names else where


def _quoted(value: str | Sequence[str | None]) -> str:
    """As TOML, which spells strings and their lists like JSON."""
    text = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return text.encode(errors="replace").decode()


class _Drafter:
    def __init__(self, found: Survey, booklet: Path, target: Path, options: Options) -> None:
        self._options = options
        self._found, self._booklet, self._target = found, booklet, target
        self._evidence = evidence = Evidence(found.placed, options)
        self.draft = draft = VesselDraft({}, [], [], _unplaced(found, booklet), [], [])
        keys = {each.key for each in found.placed}
        for group in (("hydrostatics", "hull"), ("tanks", "capacities"), ("weights",)):
            if keys.isdisjoint(group):
                draft.needed.append(f"a table of {' or '.join(group)}")
        draft.needed.extend(f"a mend of {fault}" for fault in evidence.faults)
        draft.optional.extend(what for group, what in _UNCHECKED if keys.isdisjoint(group))
        lines = [
            _TO_FILL,
            "# Every key is explained in docs/files.md of the craneballast project.",
            f"format = {evidence.format()}",
            f"name = {_quoted(booklet.resolve().name or 'My vessel')}",
            *("## length_m = 60", "## breadth_m = 18", "## depth_m = 4.5", ""),
            *(
                line
                for key in ("hull", *KINDS)
                if key != "load_chart"
                for line in self._source(key)
            ),
        ]
        if evidence.needs_frames and "frame_table" not in keys:
            draft.needed.append("frames, as some positions are frame numbers")
            lines.append("## frames = [{ frame = 0, x_m = 0, spacing_m = 0.6 }]")
        lines += ["", *self._conventions(), *self._liquids()]
        template = shipped_folder() / "template"
        machinery = (template / "vessel.toml").read_text("utf-8")
        machinery = machinery[machinery.index("[limits]") : machinery.rindex("[[pumps]]")]
        machinery = _to_fill(machinery)
        if chart := "".join(f"{line}\n" for line in self._source("load_chart")):
            machinery = _EXAMPLE_CHART.sub(lambda _: chart, machinery)
        draft.files["vessel.toml"] = "\n".join(lines) + "\n" + machinery
        lift = re.sub(r"(?m)^\d\w* = .*\n", "", (template / "lift.toml").read_text("utf-8"))
        draft.files["lift.toml"] = f"{_TO_FILL}\n{_to_fill(lift)}"
        draft.needed.append("in vessel.toml: the main dimensions, limits, crane, valves and pumps")
        draft.needed.append("in lift.toml: the tanks' contents, the target and the crane's moves")

    def _source(self, key: str) -> list[str]:
        placed = [each for each in self._found.placed if each.key == key]
        files: dict[Path, list[str | None]] = {}
        for each in placed:
            files.setdefault(each.path, []).append(each.sheet)
        wheres = [_where(self._booklet, path, sheets) for path, sheets in files.items()]
        by_trim = key in _BY_TRIM and all(map(self._evidence.states_trim, placed))
        written, is_one_file = _WRITTEN_AS.get(key, key), len(files) == 1
        if len(placed) > 1 and not (
            key == "capacities" or by_trim or (key == "raos" and is_one_file)
        ):
            how = "one, or a list of those that add up" if key in _ADD_UP else "one"
            self.draft.needed.append(f"a choice of {key} ({how}): {'; '.join(wheres)}")
            return [
                f"## {written} = {self._entry(key, each.path, [each.sheet])}" for each in placed
            ]
        self.draft.recognised.extend(f"{key}: {where}" for where in wheres)
        entries = [self._entry(key, path, sheets) for path, sheets in files.items()]
        if len(entries) > 1:
            return [f"{key} = [", *(f"  {entry}," for entry in entries), "]"]
        return [f"{written} = {entry}" for entry in entries]

    def _entry(self, key: str, path: Path, sheets: list[str | None]) -> str:
        try:
            file = _quoted(Path(os.path.relpath(path.resolve(), self._target.resolve())).as_posix())
        except ValueError:  # on another drive
            file = _quoted(path.resolve().as_posix())
        keys = [
            f"{option} = {{ {', '.join(f'{k} = {_quoted(v)}' for k, v in named.items())} }}"
            for option, named in self._options.get(key, {}).items()
        ]
        hidden = [e.sheet for e in self._found.hidden if e == Placed(key, path, e.sheet)]
        if len(sheets) == 1:
            keys += [f"sheet = {_quoted(sheet)}" for sheet in sheets if sheet]
        elif key not in ("capacities", "hydrostatics"):
            keys.append(f"sheets = {_quoted(sheets)}")
        elif (
            hidden
        ):  # with no sheets named, `check` goes on flagging one that is nearly such a table
            keys.append(f"skip_sheets = {_quoted(hidden)}")
        return f"{{ file = {file}, {', '.join(keys)} }}" if keys else file

    def _conventions(self) -> list[str]:
        lines = ["# Of the tables, the hull and the crane's position. A header's own word wins."]
        lines.append("[booklet]")
        for key, choices in _CONVENTIONS.items():
            if shown := getattr(self._evidence, key)():
                lines.append(f'{key} = "{shown[0]}"  # {shown[1]}')
                self.draft.inferred.append(f'{key} = "{shown[0]}": {shown[1]}')
            else:
                lines.append(f"## {key} = {choices.split()[0]}  # {choices}")
                self.draft.needed.append(f"{key}, which the tables do not show: {choices}")
        units = [
            'length_unit = "m"  # where a header gives none; or "ft"',
            'mass_unit = "t"  # or "lt"',
        ]
        return [*lines, *units, ""]

    def _liquids(self) -> list[str]:
        lines = []
        for liquid, names in self._evidence.unstated_liquids().items():
            self.draft.needed.append(f"the liquid and density of {', '.join(names)}")
            lines += ["## [[liquids]]", f"## tanks = {_quoted(names)}", f'## liquid = "{liquid}"']
            lines += [f"## density_t_m3 = {1.0 if liquid == 'fresh water' else 0.9}", ""]
        return lines


def _to_fill(template: str) -> str:
    """The template's figures are another ship's, so none may pass for this one's."""
    lines, top = [], True
    for line in template.splitlines():
        top = top and not line.startswith("[")
        is_table = re.match(r"\[\w|\[\[pumps", line)
        kept = not line or line[0] == "#" or is_table or (top and line.split()[0] in _KEPT)
        lines.append(line if kept else f"## {line}")
    return "\n".join(lines).rstrip() + "\n"
