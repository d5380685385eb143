"""The booklet's tables of the hull, read into plain data."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ballast_core._errors import InputError
from ballast_core._files._booklet._hull_file import read_mesh
from ballast_core._files._booklet._trims import by_trim
from ballast_core._files._sources import Axes, FrameRow, build, groups, in_order, optional
from ballast_core._model import Hull, HydrostaticRow, Opening, Section, StrengthLimit
from ballast_core._tables import Doubt, Table, row_list

# Areas are printed to 0.01 m², or to four figures: a dip within that is rounding.
_DIP_M2, _DIP_SHARE = 0.02, 0.001
# KB and BM are each rounded, at worst to the centimetre or to three figures.
_KM_SLACK_M, _KM_SHARE = 0.02, 0.01
_OFFSETS = re.compile(r"offsets|half.?(?:breadth|beam|width)|aufmaß|型值|ординат", re.IGNORECASE)
# No section has this share of its whole area below the base line.
_KEEL_SHARE = 0.2


def read_hull(frame: Axes, size_m: tuple[float, float, float]) -> Hull:
    vertices, triangles = read_mesh(frame.path)
    vertices_m = vertices * frame.units.length_m * (frame.x_sign, frame.y_sign, 1)
    vertices_m[:, 0] += frame.origin_m
    if frame.x_sign != frame.y_sign:  # a mirror image turns each triangle round
        triangles = triangles[:, ::-1]
    low_m, high_m = vertices_m.min(axis=0), vertices_m.max(axis=0)
    stated_m = np.array(size_m)
    shares = (high_m - low_m) / stated_m
    if not (0.8 < shares[0] < 1.3 and 0.8 < shares[1] < 1.3 and 0.8 < shares[2] < 10):
        sizes = (" × ".join(f"{m:.4g}" for m in each) for each in (high_m - low_m, stated_m))
        raise InputError(
            "{}: the mesh measures {} m, but the vessel {} m; check its unit and its axes".format(
                frame.path, *sizes
            )
        )
    centre_m = (low_m + high_m) / 2
    offsets = np.array([centre_m[0] - size_m[0] / 2, centre_m[1], low_m[2]]) / stated_m
    for axis in np.flatnonzero(np.abs(offsets) > (0.15, 0.1, 0.3))[:1]:
        raise InputError(
            f"{frame.path}: the mesh runs from {low_m[axis]:.4g} to {high_m[axis]:.4g} m in "
            f"{'xyz'[axis]}, which is off the vessel; check its origin"
        )
    return Hull(vertices_m=vertices_m.tolist(), triangles=triangles.tolist())


def read_hydrostatics(tables: Sequence[tuple[Axes, Table]]) -> list[HydrostaticRow]:
    for frame, table in tables:
        _complete(frame, table)
    found = []
    seen: dict[bytes, tuple[Table, int]] = {}
    for table, trim_deg, indices in by_trim(tables):
        numbers = table.numbers
        order = in_order(table, "draught", indices, "; tables at several trims need a trim column")
        if dry := [k for k in order if numbers.get("displacement", numbers["draught"])[k] == 0]:
            rows = row_list(table.rows[k] for k in dry)
            table.notes.append(f"{table.source}: skipped {rows}, which displaces nothing")
            order = [k for k in order if k not in dry]
        needed = {
            f"{key}_{unit}": table.need(key, order)
            for key, unit in (("draught", "m"), ("displacement", "t"), ("lcb", "m"), ("kmt", "m"))
        }
        # A trim moves the centre of buoyancy, so the same rows cannot serve two.
        other, first = seen.setdefault(np.array([*needed.values()]).tobytes(), (table, indices[0]))
        if other is not table or first != indices[0]:
            own_m, other_m = table.numbers["trim"][indices[0]], other.numbers["trim"][first]
            raise table.error(
                indices[0],
                f"the rows for a trim of {own_m:g} m by the head are the same as those for "
                f"{other_m:g} m, in {other.source}; is one a copy?",
            )
        table.need("kml" if "kml" in numbers else "mtc", order)
        for place in np.flatnonzero(np.diff(needed["displacement_t"]) <= 0)[:1]:
            raise table.error(order[place + 1], "the displacement must increase with the draught")
        needed |= {f"{key}_m": optional(table, key)[order] for key in ("lcf", "kb", "kml")}
        needed["mtc_t_m_per_cm"] = optional(table, "mtc")[order]
        needed["tpc_t_per_cm"] = optional(table, "tpc")[order]
        for place, k in enumerate(order):
            row = {key: values[place] for key, values in needed.items()}
            found.append(build(HydrostaticRow, table, k, trim_deg=trim_deg, **row))
    return found


def _complete(frame: Axes, table: Table) -> None:
    """Works out the columns that follow from others, or checks them against those."""
    numbers = table.numbers
    if "displacement" in numbers:
        table.leave("volume", "the displacement is given")
    elif "volume" in numbers:
        numbers["displacement"] = numbers["volume"] * frame.units.density_t_m3
        table.headings["displacement"] = table.headings["volume"]
    for km, bm in (("kmt", "bmt"), ("kml", "bml")):
        if not {"kb", bm} <= numbers.keys():
            table.leave(bm, "there is no KB to add it to")
            continue
        summed_m = numbers["kb"] + numbers[bm]
        if km not in numbers:
            numbers[km], table.headings[km] = summed_m, table.headings[bm]
        off = np.abs(numbers[km] - summed_m) > _KM_SLACK_M + _KM_SHARE * summed_m
        for k in np.flatnonzero(off)[:1]:
            cause = (
                f"{table.headings[km].text!r} is {numbers[km][k]:.4g} m, but KB and "
                f"{bm.upper()} add up to {summed_m[k]:.4g} m"
            )
            table.notes.append(Doubt(table.error(k, cause)))
    if not {"kml", "mtc"} & numbers.keys():
        raise InputError(f"{table.source}: there is no column for KML or MTC")


def read_sections(table: Table) -> list[Section]:
    """A row for each station and draught, or a matrix either way round."""
    if holds_offsets(table):
        raise InputError(f"{table.source}: is a table of offsets, and not of sectional areas")
    found, dips = [], []
    for x_m, indices, draughts_m, areas_m2 in sorted(_bonjean_curves(table), key=lambda c: c[0]):
        rising_m2 = np.maximum.accumulate(areas_m2)
        for place in np.flatnonzero(rising_m2 > areas_m2):
            dip_m2 = rising_m2[place] - areas_m2[place]
            if dip_m2 > max(_DIP_M2, _DIP_SHARE * rising_m2[place]) + 1e-9:
                cause = f"the area falls by {dip_m2:.3g} m² as the draught rises to"
                raise table.error(indices[place], f"{cause} {draughts_m[place]:.4g} m")
            dips.append(table.rows[indices[place]])
        if len(indices) < 2:
            raise table.error(indices[0] if indices else 0, "a section needs two draughts or more")
        curve = {"draught_m": draughts_m, "area_m2": rising_m2.tolist()}
        found.append(build(Section, table, indices[0], x_m=x_m, **curve))
    if dips:
        table.notes.append(f"{table.source}: took the area's dip in {row_list(dips)} for rounding")
    return found


def holds_offsets(table: Table) -> bool:
    """Half-breadths come in the same matrix as areas, but a flat bottom has some at the keel."""
    if not any(key in table.unitless for key in table.series):
        return False
    if _OFFSETS.search(" ".join([table.source.rpartition("/")[2], *table.titles.values()])):
        return True
    curves = [(m[0], m2) for _, _, m, m2 in _bonjean_curves(table) if m]
    flat = [areas[0] > _KEEL_SHARE * max(areas) for lowest_m, areas in curves if lowest_m == 0]
    return 2 * sum(flat) >= len(curves) > 0


def _bonjean_curves(table: Table) -> Iterator[tuple[float, list[int], list[float], list[float]]]:
    """Each station's x, and the rows, draughts and areas of its curve. A blank has no point."""
    if columns := table.series.get("area_by_draught"):
        for k in in_order(table, "x"):
            curve = {t: float(c[k]) for t, c in sorted(columns.items()) if not np.isnan(c[k])}
            yield float(table.numbers["x"][k]), [k] * len(curve), [*curve], [*curve.values()]
    elif columns := table.series.get("area_by_x"):
        order = in_order(table, "draught")
        for x_m, column in columns.items():
            given = [k for k in order if not np.isnan(column[k])]
            yield x_m, given, table.numbers["draught"][given].tolist(), column[given].tolist()
    else:
        table.need("x", [0])
        for x_m, indices in groups(table.numbers["x"].tolist()).items():
            order = in_order(table, "draught", indices)
            draughts_m, areas_m2 = (table.need(key, order).tolist() for key in ("draught", "area"))
            yield x_m, order, draughts_m, areas_m2


def read_strength(frame: Axes, table: Table) -> list[StrengthLimit]:
    """Booklets print one of each pair of limits as negative, so only sizes count."""
    shear_t, positive_t, negative_t, bending_t_m, hogging_t_m, sagging_t_m = (
        np.abs(optional(table, key))
        for key in ("shear", "shear_positive", "shear_negative", "bending", "hogging", "sagging")
    )
    given = [key for key in ("shear", "shear_positive", "shear_negative") if key in table.numbers]
    if given == ["shear", "shear_negative"]:  # as in "Shear max" and "Shear min"
        shear_t, positive_t = positive_t, shear_t
    elif len(given) == 1 and given != ["shear"]:
        shear_t, positive_t = np.fmin(positive_t, negative_t), shear_t
        negative_t = positive_t
        table.notes.append(f"{table.source}: {table.headings[given[0]].text!r} serves both signs")
    if frame.rules.shear_positive == "buoyancy":
        positive_t, negative_t = negative_t, positive_t
    return [
        build(
            StrengthLimit,
            table,
            k,
            x_m=table.numbers["x"][k],
            max_shear_t=shear_t[k],
            max_positive_shear_t=positive_t[k],
            max_negative_shear_t=negative_t[k],
            max_hogging_t_m=np.fmin(hogging_t_m[k], bending_t_m[k]),
            max_sagging_t_m=np.fmin(sagging_t_m[k], bending_t_m[k]),
        )
        for k in in_order(table, "x")
    ]


def read_frames(table: Table) -> list[FrameRow]:
    x_m, spacing_m = optional(table, "x"), optional(table, "spacing")
    return [
        build(
            FrameRow, table, k, frame=table.numbers["frame"][k], x_m=x_m[k], spacing_m=spacing_m[k]
        )
        for k in in_order(table, "frame")
    ]


def read_openings(table: Table) -> list[Opening]:
    x_m, y_m, z_m = (table.need(axis) for axis in "xyz")
    return [
        build(Opening, table, k, name=name, x_m=x_m[k], y_m=y_m[k], z_m=z_m[k])
        for k, name in enumerate(table.texts["name"])
    ]
