"""A vessel's tanks from its tank list and its capacity tables."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ballast_core._errors import InputError
from ballast_core._files import _columns
from ballast_core._files._booklet._liquids import Holding, Liquids, find_masses, stated_in
from ballast_core._files._booklet._tilt_columns import TiltColumn, take_even_keel, tilt_columns
from ballast_core._files._sources import Axes, build, groups, in_order, optional, same_tanks
from ballast_core._model import MAX_TANKS, CapacityRow, Correction, Floats, Tank, unknown
from ballast_core._tables import Doubt, Faults, Table, row_list

_SIDES = [f"{axis}_{end}" for axis in "xyz" for end in ("min", "max")]
# A list may give the gross volume, or that at 98%, beside a table of the net volume.
_VOLUME_SHARE = 0.05
_MANY_TANKS = re.compile(r"tanks|capacities|soundings|tables|booklet", re.IGNORECASE)


def read_tanks(
    listed: Sequence[tuple[Axes, Table]], capacities: Sequence[Axes], liquids: Liquids
) -> list[Tank]:
    """In the list's order, then those that have only a table. Raises InputError."""
    names = [name for _, table in listed for name in table.texts["name"]]
    tabled = _tabled(capacities, set(names), liquids)
    tanks, faults = list[Tank](), Faults()
    for frame, table in listed:
        _check_count(table, len(names))
        liquids.hear(table.texts.get("liquid", ()))
        find_masses(table, frame.units.density_t_m3)
        if "mass" in table.numbers:
            table.newer.append(repr(table.headings["mass"].text))
        for k in range(len(table.rows)):
            with faults.kept():
                tanks.append(_listed(frame, table, k, tabled, liquids))
        if tabled.keys() >= set(table.texts["name"]):
            for key in ("z_min", "z_max", "permeability"):
                table.leave(key, "the capacity tables give heights and net volumes")
        elif "permeability" not in table.numbers:
            table.notes.append(f"{table.source}: has no permeability, so each box is all liquid")
    faults.check()
    for name, capacity in tabled.items():
        # The same tank under two spellings would count twice.
        if name not in names and any(not tank.table for tank in tanks):
            hint = f"{unknown('tank', name, names)} Add it to {listed[0][0].path.name}"
            raise capacity.error(0, hint)
    return tanks + [
        each.tank({}, liquids.of(name, each.stated))
        for name, each in tabled.items()
        if name not in names
    ]


def _tabled(
    capacities: Sequence[Axes], listed: set[str], liquids: Liquids
) -> dict[str, "_Capacity"]:
    tables = [(frame, *each) for frame in capacities for each in frame.tables(_columns.CAPACITIES)]
    shared = Counter((frame.path, stem) for frame, _, stem in tables)
    parts: list[tuple[Axes, Table, list[TiltColumn], str, list[int]]] = []
    faults = Faults()
    for frame, table, stem in tables:
        liquids.hear(table.texts.get("liquid", ()))
        # A workbook of one table is the tank's own, unless its name or the tank list says not.
        is_listed = [
            name in listed or same_tanks([name], listed) for name in (table.sheet or "", stem)
        ]
        of_many = is_listed[0] or _MANY_TANKS.search(stem)
        by_sheet = shared[frame.path, stem] > 1 or (of_many and not is_listed[1])
        own_name = table.sheet if by_sheet and table.sheet else stem
        with faults.kept():
            take_even_keel(frame, table)
            find_masses(table, frame.units.density_t_m3)
            tilts = list(tilt_columns(frame, table))
            for name, rows in groups(table.texts.get("tank", [own_name] * len(table.rows))).items():
                if name is None:
                    raise table.error(rows[0], "no tank is named")
                parts.append((frame, table, tilts, name, rows))
    matched = same_tanks([part[3] for part in parts], listed)
    tabled: dict[str, _Capacity] = {}
    for frame, table, tilts, written, rows in parts:
        if (name := matched.get(written, written)) != written:
            table.note(f"{written!r} is taken for the listed tank {name!r}")
        _check_count(table, len(tabled) + 1)
        with faults.kept():
            if name in tabled:
                raise table.error(rows[0], f"tank {name!r} has a table already")
            tabled[name] = _Capacity(frame, table, tilts, name, rows)
    faults.check()
    return tabled


def _check_count(table: Table, count: int) -> None:
    if count > MAX_TANKS:
        raise InputError(f"{table.source}: has over {MAX_TANKS:,} tanks, the limit")


def _listed(
    frame: Axes, table: Table, index: int, tabled: dict[str, "_Capacity"], liquids: Liquids
) -> Tank:
    name = table.texts["name"][index]
    if not name:
        raise table.error(index, "the tank has no name")
    if tabled and name not in tabled and any(np.isnan(optional(table, s)[index]) for s in _SIDES):
        hint = unknown("tank", name, list(tabled))
        raise table.error(index, f"it has neither six extents nor a capacity table: {hint}")
    box = {
        f"{side}_m": float(
            optional(table, side)[index] if name in tabled else table.need(side, [index])[0]
        )
        for side in _SIDES
    }
    # Against our direction, a file's least is our greatest.
    for axis, sign in (("x", frame.x_sign), ("y", frame.y_sign)):
        low, high = f"{axis}_min_m", f"{axis}_max_m"
        stated = getattr(table.headings.get(f"{axis}_min"), "sign", None)
        if (stated or sign) < 0 and box[low] > box[high]:
            box[low], box[high] = box[high], box[low]
    said = stated_in(table, [index]).as_listed(name)
    if name in tabled:
        said = said._replace(weighed_t_m3=tabled[name].stated.weighed_t_m3 or said.weighed_t_m3)
        given = {key: value for key, value in box.items() if value == value}
        tank = tabled[name].tank(given, liquids.of(name, said.over(tabled[name].stated)))
    else:
        tank = _box_tank(table, index, box | liquids.of(name, said).fields)
    listed_m3, found_m3 = optional(table, "volume")[index], tank.rows[-1].volume_m3
    if abs(listed_m3 - found_m3) > _VOLUME_SHARE * found_m3:
        shape = "capacity table" if tank.table else "box"
        cause = f"tank {name!r} is listed with {listed_m3:,.5g} m³, but its {shape} holds"
        table.notes.append(Doubt(table.error(index, f"{cause} {found_m3:,.5g} m³")))
    return tank


def _box_tank(table: Table, index: int, fields: dict[str, Any]) -> Tank:
    name = table.texts["name"][index]
    permeability = (
        table.need("permeability", [index])[0] if "permeability" in table.numbers else 1.0
    )
    if 1 < permeability <= 100:
        raise table.error(index, f"a permeability of {permeability:g} is above 1; head it with (%)")
    return build(Tank, table, index, name=name, permeability=permeability, **fields)


class _Capacity:
    """One tank's rows of a capacity table."""

    def __init__(
        self, frame: Axes, table: Table, tilts: list[TiltColumn], name: str, indices: list[int]
    ) -> None:
        self._frame, self._table, self._tilts, self._name = frame, table, tilts, name
        self.stated = stated_in(table, indices)
        gauge = "ullage" if np.isnan(optional(table, "sounding")[indices]).all() else "sounding"
        if gauge not in table.numbers:
            raise InputError(f"{table.source}: there is no column for sounding or ullage")
        self._way = -1 if gauge == "ullage" else 1
        self._indices = order = in_order(table, gauge, indices)[:: self._way]
        gauged_m, volumes_m3 = table.need(gauge, order), table.need("volume", order)
        for place in np.flatnonzero(np.diff(volumes_m3) < 0)[:1]:
            raise self.error(place + 1, "the volume falls as the tank fills")
        self._ullage_m = gauged_m[0] + (self._way > 0) * optional(table, "ullage")[order[0]]
        self._soundings_m = gauged_m if self._way > 0 else gauged_m[0] - gauged_m
        # A sounding pipe may run on below the bottom and above the top.
        kept = np.diff(volumes_m3, prepend=-1.0) > 0
        if kept.sum() < 2:
            raise self.error(0, "a capacity table needs two different volumes or more")
        kept[: np.flatnonzero(kept)[1]] = False
        kept[np.flatnonzero(kept)[0] - 1] = True
        if not kept.all():
            rows = row_list(table.rows[k] for k in np.array(order)[~kept])
            table.notes.append(f"{table.source}: skipped {rows}, where the volume does not change")
        self._indices, self._soundings_m = np.array(order)[kept].tolist(), self._soundings_m[kept]
        self._volumes_m3 = volumes_m3[kept]

    def error(self, place: int, cause: str) -> InputError:
        return self._table.error(self._indices[place], f"tank {self._name!r}: {cause}")

    def tank(self, box: dict[str, float], holding: Holding) -> Tank:
        """`box` holds the extents that are stated; the rest are those of a box that acts alike."""
        soundings_m, volumes_m3 = self._soundings_m, self._volumes_m3
        x_m, y_m, z_m = (self._column(key) for key in ("lcg", "tcg", "vcg"))
        it_m4 = self._surface("it", holding)
        layers_m3, middles_m = np.diff(volumes_m3), (soundings_m[1:] + soundings_m[:-1]) / 2
        height_m = layers_m3 @ middles_m + volumes_m3[0] * soundings_m[0] / 2
        # The table alone says where its zero is, so that levels agree with its centres.
        bottom_m = round(float(z_m[-1] - height_m / volumes_m3[-1]), 3) + 0.0
        if volumes_m3[0] == 0:
            z_m[0] = min(bottom_m + soundings_m[0], z_m[1])
        areas_m2 = np.gradient(volumes_m3, soundings_m)
        breadths_m = np.sqrt(12 * it_m4 / areas_m2)
        if not breadths_m.any():
            raise self.error(0, "its free-surface inertia is zero at every sounding")
        lengths_m = areas_m2 / np.where(breadths_m > 0, breadths_m, breadths_m.max())
        il_m4 = areas_m2 * lengths_m**2 / 12
        if not np.isnan(optional(self._table, "il")[self._indices]).all():
            il_m4 = self._surface("il", holding)
            lengths_m = np.sqrt(12 * il_m4 / areas_m2)
        elif {"x_min_m", "x_max_m"} <= box.keys():
            il_m4 = areas_m2 * (box["x_max_m"] - box["x_min_m"]) ** 2 / 12
        sizes_m = [
            max(float(np.average(s, weights=areas_m2)), 0.1) for s in (lengths_m, breadths_m)
        ]
        guessed = {
            f"{axis}_{end}_m": float(centres_m[-1]) + sign * size_m / 2
            for axis, centres_m, size_m in zip("xy", (x_m, y_m), sizes_m, strict=True)
            for end, sign in (("min", -1), ("max", 1))
        }
        columns = np.column_stack([soundings_m, volumes_m3, x_m, y_m, z_m, it_m4, il_m4]).tolist()
        rows = [
            build(
                CapacityRow,
                self._table,
                index,
                **dict(zip(CapacityRow.model_fields, row, strict=True)),
            )
            for index, row in zip(self._indices, columns, strict=True)
        ]
        fields: dict[str, Any] = guessed | box | holding.fields
        fields |= {"z_min_m": bottom_m, "z_max_m": bottom_m + float(soundings_m[-1])}
        fields |= {"table": rows, "corrections": self._corrections()}
        first = self._indices[0]
        return build(
            Tank, self._table, first, name=self._name, ullage_at_zero_m=self._ullage_m, **fields
        )

    def _column(self, key: str) -> Floats:
        """An empty tank has no centre: booklets print a zero or nothing there."""
        empty = int(self._volumes_m3[0] == 0)
        values = self._table.need(key, self._indices[empty:])
        return np.concatenate([values[:empty], values])

    def _surface(self, key: str, holding: Holding) -> Floats:
        """The zeros of an empty and a full tank are no guide to the first and the last layer."""
        values = optional(self._table, key)[self._indices]
        if len(values) > 2:
            values[1:-1] = self._table.need(key, self._indices[1:-1])
        for end, neighbour in ((0, 1), (-1, -2)):
            if values[end] == 0 or math.isnan(values[end]):
                values[end] = np.nan_to_num(values[neighbour])
        for place in np.flatnonzero(values < 0)[:1]:
            raise self.error(place, "a free-surface inertia cannot be negative")
        if self._table.headings[key].as_moment:
            return values * (self._frame.units.density_t_m3 / holding.tabled_t_m3)
        return values

    def _corrections(self) -> list[Correction]:
        frame, found = self._frame, list[Correction]()
        for axis, parameter, column, are_volumes in self._tilts:
            values = column[self._indices]
            known = ~np.isnan(values)
            if not known.any():
                continue
            if are_volumes:
                values = np.interp(values, self._volumes_m3, self._soundings_m) - self._soundings_m
            else:
                values = values * self._way  # what is added to an ullage comes off a sounding
            added_m = np.interp(self._soundings_m, self._soundings_m[known], values[known])
            angle_deg = parameter * frame.y_sign + 0.0
            if axis == "trim":
                angle_deg = frame.trim_deg(parameter * frame.trim_sign)
            if any((each.axis, each.angle_deg) == (axis, angle_deg) for each in found):
                raise self.error(0, f"two columns are for a {axis} of {parameter:g}")
            fields = {"axis": axis, "angle_deg": angle_deg, "added_m": added_m.tolist()}
            found.append(build(Correction, self._table, self._indices[0], **fields))
        return sorted(found, key=lambda each: (each.axis, each.angle_deg))
