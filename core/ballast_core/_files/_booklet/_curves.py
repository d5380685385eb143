"""The booklet's tables that go by draught or by displacement, whichever it prints."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ballast_core._errors import InputError
from ballast_core._files._booklet._trims import by_trim
from ballast_core._files._sources import Axes, build, filled_down, groups, in_order, optional
from ballast_core._model import (
    AllowableKg,
    CrossCurve,
    Floats,
    FloodingAngle,
    HydrostaticRow,
    LeastGm,
    Windage,
)
from ballast_core._tables import Doubt, Table, row_list, words

Tables = Sequence[tuple[Axes, Table]]
_Curve = tuple[float, list[int], dict[float, float]]
"""A displacement, its rows, and the lever at each angle."""

# Up to this heel a lever is nearly that of the metacentre, to within this share of a usual KG.
_SMALL_HEEL_DEG, _POLE_SHARE = 10.0, 0.3


class CurveReader:
    """Reads them. The hydrostatics turn a draught into a displacement, and back."""

    def __init__(self, hydrostatics: Sequence[HydrostaticRow]) -> None:
        trims_deg = sorted({row.trim_deg for row in hydrostatics})
        self._tables = {
            trim: np.array(
                [(r.draught_m, r.displacement_t) for r in hydrostatics if r.trim_deg == trim]
            )
            for trim in trims_deg
        }
        level = [row for row in hydrostatics if row.trim_deg == min(trims_deg, key=abs)]
        self._masses_t = [row.displacement_t for row in level]
        self._kmt_m = [row.kmt_m for row in level]

    def cross_curves(self, tables: Tables) -> list[CrossCurve]:
        """A column for each angle, or a row for each angle."""
        found = []
        for table, trim_deg, indices in by_trim(tables):
            wide = table.series.get("kn_at")
            sized = self._sized(table, indices, "displacement", trim_deg, one_row_each=bool(wide))
            if len(sized) < 2:
                raise InputError(f"{table.source}: cross curves need two displacements or more")
            curves = []
            for displacement_t, rows in sized:
                if wide:
                    curve = {angle: float(kn_m[rows[0]]) for angle, kn_m in sorted(wide.items())}
                    if any(math.isnan(kn_m) for angle, kn_m in curve.items() if angle):
                        raise table.error(rows[0], "a KN is missing")
                else:
                    order = in_order(table, "heel", rows)
                    columns = (table.need(key, order).tolist() for key in ("heel", "kn"))
                    curve = dict(zip(*columns, strict=True))
                curves.append((displacement_t, rows, {a: m for a, m in curve.items() if a}))
            poles_m = self._poles_m(table, curves)
            for (displacement_t, rows, curve), pole_m in zip(curves, poles_m, strict=True):
                values = {
                    "heel_deg": list(curve),
                    "kn_m": [m + pole_m * math.sin(math.radians(a)) for a, m in curve.items()],
                    "flooding_deg": np.fmin.reduce(optional(table, "flooding")[rows]),
                    "trim_deg": trim_deg,
                }
                found.append(
                    build(CrossCurve, table, rows[0], displacement_t=displacement_t, **values)
                )
        return found

    def _poles_m(self, table: Table, curves: Sequence[_Curve]) -> list[float]:
        """The height that each curve's levers are about: KN = GZ + KG·sin φ for an assumed KG."""
        key = "kn_at" if "kn_at" in table.series else "kn"
        said = words(" ".join([table.headings[key].text, *table.titles.values()]))
        is_gz, is_kn = "gz" in said, "kn" in said
        if "assumed_kg" not in table.numbers:
            if "gz" in words(table.headings[key].text):
                raise InputError(f"{table.source}: GZ needs a title such as 'Assumed KG = 0 m'")
            if (is_gz or "assumed" in said) and not is_kn:
                cause = (
                    "its title speaks of GZ or a pole, but gives no KG; the levers are taken for KN"
                )
                table.notes.append(Doubt(f"{table.source}: {cause}"))
            return [0.0] * len(curves)
        assumed_m = filled_down(table, "assumed_kg")[[rows[0] for _, rows, _ in curves]]
        if not assumed_m.any():
            return [0.0] * len(curves)
        fits = self._fits_gz(curves, assumed_m)
        stated = is_gz if is_gz != is_kn else fits
        if stated is None or fits not in (None, stated):
            raise InputError(
                f"{table.source}: are its levers KN, or GZ for the assumed KG of {assumed_m[0]:g} "
                "m? Its words and KMT do not settle it; head the columns KN or GZ, and check KMT"
            )
        kg = f"the assumed KG of {assumed_m[0]:g} m"
        table.note(f"its levers are GZ for {kg}" if stated else f"its levers are KN, whatever {kg}")
        table.newer += [kg] * stated
        return [float(each) * stated for each in assumed_m]

    def _fits_gz(self, curves: Sequence[_Curve], assumed_m: Floats) -> bool | None:
        """At a small angle KN is KMT·sin φ. None if that cannot tell the two apart."""
        shares = [
            (np.interp(mass_t, self._masses_t, self._kmt_m) - curve[a] / math.sin(math.radians(a)))
            / kg_m
            for (mass_t, _, curve), kg_m in zip(curves, assumed_m, strict=True)
            if kg_m and 0 < (a := min(curve, default=0)) <= _SMALL_HEEL_DEG
        ]
        share = float(np.median(shares)) if shares else math.nan
        return next((bool(whole) for whole in (0, 1) if abs(share - whole) < _POLE_SHARE), None)

    def flooding_angles(self, tables: Tables) -> list[FloodingAngle]:
        """Where several openings have a row each, the first to go under counts."""
        wide = [(frame, table) for frame, table in tables if table.series]
        parts = [
            (table, trim_deg, indices, optional(table, "flooding"))
            for table, trim_deg, indices in by_trim([t for t in tables if not t[1].series])
        ]
        parts += [
            (table, frame.trim_deg(trim_m * frame.trim_sign), list(range(len(table.rows))), column)
            for frame, table in wide
            for trim_m, column in table.series["flooding_at"].items()
        ]
        found = []
        for table, trim_deg, indices, angles_deg in parts:
            for mass_t, rows in self._sized(table, indices, "displacement", trim_deg):
                least = {"angle_deg": np.fmin.reduce(angles_deg[rows]), "trim_deg": trim_deg}
                if math.isnan(least["angle_deg"]):
                    raise table.error(rows[0], "the flooding angle is missing")
                found.append(build(FloodingAngle, table, rows[0], displacement_t=mass_t, **least))
        return found

    def allowable_kg(self, tables: Tables) -> list[AllowableKg]:
        limits = self._strictest(tables, "kg", np.fmin)
        return [build(AllowableKg, t, k, draught_m=at_m, kg_m=kg_m) for t, k, at_m, kg_m in limits]

    def least_gm(self, tables: Tables) -> list[LeastGm]:
        limits = self._strictest(tables, "gm", np.fmax)
        return [build(LeastGm, t, k, draught_m=at_m, gm_m=gm_m) for t, k, at_m, gm_m in limits]

    def windage(self, table: Table) -> list[Windage]:
        found = []
        from_water = not {"wl", "water", "waterline"}.isdisjoint(
            words(table.headings["centre"].text)
        )
        everything = list(range(len(table.rows)))
        for draught_m, (k,) in self._sized(table, everything, "draught", 0.0, one_row_each=True):
            area_m2, centre_m = (table.need(key, [k])[0] for key in ("area", "centre"))
            centre_m += draught_m * from_water
            if centre_m <= draught_m:
                cause = "the centre is under water; give it above the keel, or head it 'above WL'"
                raise table.error(k, cause)
            found.append(
                build(Windage, table, k, draught_m=draught_m, area_m2=area_m2, centre_m=centre_m)
            )
        return found

    def _strictest(
        self, tables: Tables, key: str, stricter: Callable[[Floats, Floats], Floats]
    ) -> list[tuple[Table, int, float, float]]:
        """Table, row, draught and limit. Of limits at several trims, the strictest counts."""
        curves = []
        places: dict[float, tuple[Table, int]] = {}
        for table, trim_deg, indices in by_trim(tables):
            sized = self._sized(table, indices, "draught", trim_deg, one_row_each=True)
            places |= {draught_m: (table, k) for draught_m, (k,) in sized}
            curves.append(([at_m for at_m, _ in sized], table.need(key, [k for _, (k,) in sized])))
        if len(curves) > 1:
            table.notes.append(f"{table.source}: the strictest of {len(curves)} trims is used")
        draughts_m = sorted(places)
        limits = np.full(len(draughts_m), np.nan)
        for at_m, values in curves:
            limits = stricter(limits, np.interp(draughts_m, at_m, values))
        return [
            (*places[m], m, limit) for m, limit in zip(draughts_m, limits.tolist(), strict=True)
        ]

    def _sized(
        self,
        table: Table,
        indices: list[int],
        wanted: str,
        trim_deg: float,
        *,
        one_row_each: bool = False,
    ) -> list[tuple[float, list[int]]]:
        """Each rising draught or displacement, whichever is `wanted`, with its rows."""
        other = "draught" if wanted == "displacement" else "displacement"
        key = wanted if wanted in table.numbers or other not in table.numbers else other
        if key == wanted:
            table.leave(other, f"the {wanted} is given")
        table.need(key, indices[:1])
        if one_row_each:
            hint = "; tables at several trims need a trim column"
            sized = [
                (float(table.numbers[key][k]), [k]) for k in in_order(table, key, indices, hint)
            ]
        else:
            grouped = groups(table.numbers[key][indices].tolist())
            sized = [(size, [indices[k] for k in rows]) for size, rows in sorted(grouped.items())]
        if key == wanted:
            return sized
        rows = self._tables[min(self._tables, key=lambda each: abs(each - trim_deg))]
        given, sought = rows.T if key == "draught" else rows.T[::-1]
        within = [(size, ks) for size, ks in sized if given[0] - 1e-6 <= size <= given[-1] + 1e-6]
        if off := [k for each in sized if each not in within for k in each[1]]:
            if len(within) < 2:
                raise table.error(off[0], f"the {key} is off the hydrostatic table")
            listed = row_list(table.rows[k] for k in off)
            table.notes.append(f"{table.source}: skipped {listed}, off the hydrostatic table")
        return [(float(np.interp(size, given, sought)), ks) for size, ks in within]
