"""What is valid in a vessel's files, but cannot or is unlikely to be true of a ship."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ballast_core._hull import mesh_of
from ballast_core._model import Floats, HydrostaticRow, Tank, Vessel

_ORIGIN = "is the origin or the unit wrong? See [booklet]"
# MSC.1/Circ.1229 allows stability software this much on the displacement.
_DISPLACEMENT_SHARE = 0.02
NAMED_SIDE = re.compile(r"(?:[\d_\W]|\dC|\b)(?:(P|PS|(?i:port))|(S|SB|(?i:stbd|starboard)))\)?$")
_MOST_FINDINGS = 5
# A stripping pump empties a tank in days, and the quickest anti-heeling pump in minutes. A flow
# in the wrong unit is out by 60 or 3,600 times.
_FILL_TIMES_H = (10 / 3600, 200.0)
_DENSITIES_T_M3 = (0.4, 3.0)  # from liquid methane to drilling mud
_LEAST_PERMEABILITY = 0.3
WIDEST_BORE_M = 3.0
"""Beyond the dump valves of the largest crane vessels."""


def impossible(vessel: Vessel) -> list[str]:
    """Faults so gross that no result could be trusted. Of one kind, the first few."""
    length_m, rows = vessel.length_m, vessel.level_hydrostatics
    middle, faults = rows[len(rows) // 2], []
    if not 0.25 < middle.lcb_m / length_m < 0.75:
        faults.append(
            f"hydrostatics: LCB is {middle.lcb_m:.4g} m from the transom of {length_m:g} "
            f"m; {_ORIGIN}"
        )
    block_t = length_m * vessel.breadth_m * middle.draught_m * vessel.table_density_t_m3
    if (
        not 0.1 * block_t < middle.displacement_t < 1.5 * block_t
        or middle.draught_m > vessel.depth_m
    ):
        faults.append(
            f"hydrostatics: {middle.displacement_t:,.0f} t at a draught of "
            f"{middle.draught_m:.4g} m "
            "does not suit the length, breadth and depth; is a unit wrong? See [booklet]"
        )
    outside = [
        f"{name} lies far outside the hull, at x = {x_m:.4g} m, y = {y_m:.4g} m; {_ORIGIN}"
        for name, x_m, y_m in _places(vessel)
        if abs(x_m / length_m - 0.5) > 0.7 or abs(y_m) > vessel.breadth_m
    ]
    wide = [
        f"pipework: {pipe} is {pipe.diameter_m:g} m wide, as on no ship; is the unit wrong?"
        for pipe in (vessel.pipework.pipes if vessel.pipework else ())
        if pipe.diameter_m > min(WIDEST_BORE_M, vessel.depth_m)
    ]
    return faults + outside[:_MOST_FINDINGS] + wide[:1]


def _places(vessel: Vessel) -> Iterator[tuple[str, float, float]]:
    yield "the crane", vessel.crane.x_m, vessel.crane.y_m
    for tank in vessel.all_tanks:
        yield f"tank {tank.name!r}", tank.rows[-1].lcg_m, tank.rows[-1].tcg_m
    for weight in vessel.weights:
        yield f"weight {weight.name!r}", weight.centre_x_m, weight.tcg_m
    for opening in vessel.openings:
        yield f"opening {opening.name!r}", opening.x_m, opening.y_m
    for row in vessel.strength:
        yield "a station of the strength limits", row.x_m, 0.0
    for section in vessel.sections:
        yield "a section", section.x_m, 0.0


def implausible(vessel: Vessel) -> list[str]:
    """Each finding in a sentence. Of one kind, the first few stand for the rest."""
    findings = []
    for search in (
        *(_outside, _overlaps, _sides, _capacity_columns, _weights),
        *(_hydrostatic_columns, _table_against_itself, _table_against_hull, _cross_curves),
        *(_trims, _heights, _machinery, _liquids),
    ):
        found = list(search(vessel))
        findings += found[:_MOST_FINDINGS]
        if found[_MOST_FINDINGS:]:
            findings.append(f"... and {len(found) - _MOST_FINDINGS} more of that kind")
    return findings


def _outside(vessel: Vessel) -> Iterator[str]:
    length_m, half_m = vessel.length_m, vessel.breadth_m / 2
    low_m, high_m = np.array([0.0, -half_m, 0.0]), np.array([length_m, half_m, vessel.depth_m])
    mesh = mesh_of(vessel.hull) if vessel.hull else None
    if mesh:
        low_m, high_m = np.minimum(low_m, mesh.low_m), np.maximum(high_m, mesh.high_m)
    slack_m = 0.02 * (high_m - low_m)
    for tank in vessel.all_tanks:
        full = tank.rows[-1]
        ends_m = np.array([(full.lcg_m, full.tcg_m, full.vcg_m)] * 2) if tank.table else _box(tank)
        beyond_m = np.maximum(low_m - ends_m[0], ends_m[1] - high_m)
        if (beyond_m > slack_m).any():
            axis = int((beyond_m / slack_m).argmax())
            yield (
                f"tank {tank.name!r} reaches {beyond_m[axis]:.1f} m outside the hull in "
                f"{'xyz'[axis]}"
            )
        elif mesh and not _encloses(mesh.section(full.lcg_m), full.tcg_m, full.vcg_m):
            yield f"the centre of tank {tank.name!r} is outside the hull"
    for name, x_m, y_m in _places(vessel):
        off_deck = abs(x_m - length_m / 2) > 0.55 * length_m or abs(y_m) > 1.1 * half_m
        if off_deck and not name.startswith("tank"):
            yield f"{name} is outside the hull, at x = {x_m:.4g} m, y = {y_m:.4g} m; {_ORIGIN}"


def _box(tank: Tank) -> Floats:
    return np.array(
        [[getattr(tank, f"{axis}_{end}_m") for axis in "xyz"] for end in ("min", "max")]
    )


def _encloses(segments_m: Floats, y_m: float, z_m: float) -> bool:
    (y0, z0), (y1, z1) = segments_m[
        (segments_m[:, 0, 1] < z_m) != (segments_m[:, 1, 1] < z_m)
    ].transpose(1, 2, 0)
    return bool((y0 + (y1 - y0) * (z_m - z0) / (z1 - z0) > y_m).sum() % 2)


def _overlaps(vessel: Vessel) -> Iterator[str]:
    tanks = vessel.all_tanks
    boxes_m = np.array([_box(tank) for tank in tanks])
    volumes_m3 = (boxes_m[:, 1] - boxes_m[:, 0]).prod(axis=1)
    sizes_m = np.minimum(boxes_m[:, None, 1], boxes_m[:, 1]) - np.maximum(
        boxes_m[:, None, 0], boxes_m[:, 0]
    )
    shares = np.maximum(sizes_m, 0).prod(axis=2) / np.minimum(volumes_m3[:, None], volumes_m3)
    for first, second in np.argwhere(np.triu(shares, 1) > 0):
        a, b = tanks[first], tanks[second]
        # A table's box only surrounds its tank, so neighbours' boxes may well share some room.
        if shares[first, second] > (0.85 if a.table or b.table else 0.05):
            yield f"tanks {a.name!r} and {b.name!r} take the same room; is a minus sign missing?"


def _sides(vessel: Vessel) -> Iterator[str]:
    off_m = 0.02 * vessel.breadth_m
    centres_m = [tank.rows[-1].tcg_m for tank in vessel.all_tanks]
    wings = Counter(y_m > 0 for y_m in centres_m if abs(y_m) > off_m)
    if len(wings) == 1 and wings.total() > 1:
        yield "every wing tank is on one side; are the minus signs of y missing?"
    for tank, y_m in zip(vessel.all_tanks, centres_m, strict=True):
        named = NAMED_SIDE.search(tank.name)
        if named and abs(y_m) > off_m and bool(named[1]) != (y_m > 0):
            yield (
                f"tank {tank.name!r} lies to {'port' if y_m > 0 else 'starboard'}, against its "
                "name; is a minus sign missing, or y_positive wrong?"
            )
    places = [tank.rows[-1].lcg_m / vessel.length_m for tank in vessel.all_tanks]
    if len(places) > 5 and (min(places) > 0.5 or max(places) < 0.5):
        yield f"every tank is in one half of the hull; are minus signs missing, or {_ORIGIN}"


def _dropped_minus(values: Sequence[float], zero: float, least: float) -> Iterator[int]:
    """The places where a smooth column would be far smoother with the other sign."""
    about = np.array(values) - zero
    for k in range(len(about) if len(about) > 2 else 0):
        near = [
            j for j in sorted(range(k - 2, k + 3), key=lambda j: abs(j - k)) if 0 <= j < len(about)
        ]
        expected = about[near[1:3]].mean()
        spread = abs(about[near[1]] - about[near[2]])
        if abs(about[k] - expected) > max(least, 3 * spread, 4 * abs(about[k] + expected)):
            yield k


def _capacity_columns(vessel: Vessel) -> Iterator[str]:
    for tank in vessel.all_tanks:
        rows = tank.table[1:]
        for name, key, zero in (("LCG", "lcg_m", vessel.length_m / 2), ("TCG", "tcg_m", 0.0)):
            for k in _dropped_minus([getattr(row, key) for row in rows], zero, 0.2):
                yield (
                    f"tank {tank.name!r}: {name} jumps at a sounding of "
                    f"{rows[k].sounding_m:.3g} m; "
                    "is a minus sign missing?"
                )
        if rows and tank.z_min_m < -max(0.05 * vessel.depth_m, 0.1 * rows[-1].sounding_m):
            yield f"tank {tank.name!r}: its soundings do not suit its VCG; is their unit wrong?"
        size_m = (tank.x_max_m - tank.x_min_m, tank.y_max_m - tank.y_min_m)
        for row in rows[len(rows) // 2 :][:1]:
            if (
                not 0.02 < 12 * row.it_m4 / (size_m[0] * size_m[1] ** 3) < 5
                or size_m[1] > 1.1 * vessel.breadth_m
            ):
                yield (
                    f"tank {tank.name!r}: its free surface does not suit its size; is "
                    "the unit wrong?"
                )


def _weights(vessel: Vessel) -> Iterator[str]:
    for weight, count in Counter(vessel.weights).items():
        if count > 1:
            yield f"weight {weight.name!r} is listed {count} times"
    masses_t = np.array([weight.mass_t for weight in vessel.weights])
    lcg_m = np.average([weight.centre_x_m for weight in vessel.weights], weights=masses_t)
    if abs(lcg_m / vessel.length_m - 0.5) > 0.15:
        yield (
            f"the weights' centre is {lcg_m:.1f} m from the transom; are minus signs "
            f"missing, or {_ORIGIN}"
        )
    if len(masses_t) > 2 and np.isclose(2 * masses_t.max(), masses_t.sum(), rtol=1e-4):
        yield f"weight {vessel.weights[masses_t.argmax()].name!r} is the sum of the others"


def _hydrostatic_columns(vessel: Vessel) -> Iterator[str]:
    middle_m = vessel.length_m / 2
    for rows in vessel.hydrostatics_by_trim().values():
        for name in ("lcb", "lcf"):
            values = [getattr(row, f"{name}_m") for row in rows]
            for k in _dropped_minus(values, middle_m, 0.2) if None not in values else ():
                yield (
                    f"hydrostatics: {name.upper()} jumps at a draught of "
                    f"{rows[k].draught_m:.4g} m; "
                    "is a minus sign missing?"
                )


def _column(rows: Sequence[HydrostaticRow], key: str) -> Floats:
    return np.array([getattr(row, key) for row in rows], dtype=float)


def _between(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2


def _table_against_itself(vessel: Vessel) -> Iterator[str]:
    rows = vessel.level_hydrostatics
    draught_m, mass_t, lcb_m = (_column(rows, k) for k in ("draught_m", "displacement_t", "lcb_m"))
    per_cm_t, tpc = np.diff(mass_t) / np.diff(draught_m) / 100, _column(rows, "tpc_t_per_cm")
    # Where the waterplane changes quickly, any value between the two rows' is possible.
    off = np.abs(per_cm_t - _between(tpc)) - np.abs(np.diff(tpc)) / 2 > 0.03 * per_cm_t
    for k in np.flatnonzero(off)[:2]:
        yield (
            f"hydrostatics: from {draught_m[k]:.4g} to {draught_m[k + 1]:.4g} m the displacement "
            f"gains {per_cm_t[k]:.4g} t/cm, but TPC is {_between(tpc)[k]:.4g}"
        )
    # Each new layer of displacement has its centre at the LCF.
    layers_t_m = np.diff(mass_t) * _between(_column(rows, "lcf_m"))
    lcf_off_m = (np.diff(mass_t * lcb_m).sum() - layers_t_m.sum()) / (mass_t[-1] - mass_t[0])
    if abs(lcf_off_m) > 0.01 * vessel.length_m:
        yield (
            f"hydrostatics: LCB and LCF disagree by {abs(lcf_off_m):.1f} m; are the minus signs "
            "of one of them missing?"
        )
    kb_m = _column(rows, "kb_m")
    bml_m = _column(rows, "kml_m") - np.where(np.isnan(kb_m), draught_m / 2, kb_m)
    ratios = _column(rows, "mtc_t_m_per_cm") * 100 * vessel.length_m / (mass_t * bml_m)
    for k in np.flatnonzero(np.abs(ratios - 1) > 0.2)[:1]:
        yield f"hydrostatics: at {draught_m[k]:.4g} m MTC is {ratios[k]:.3g} times what KML gives"
    block_t = vessel.length_m * vessel.breadth_m * draught_m * vessel.table_density_t_m3
    for k in np.flatnonzero(mass_t > 1.08 * block_t)[:1]:
        yield (
            f"hydrostatics: at {draught_m[k]:.4g} m the ship displaces more than a box of its size"
        )


def _table_against_hull(vessel: Vessel) -> Iterator[str]:
    rows = [row for row in vessel.level_hydrostatics if row.draught_m > vessel.depth_m / 4]
    draught_m, mass_t, lcb_m = (_column(rows, k) for k in ("draught_m", "displacement_t", "lcb_m"))
    if vessel.hull and rows:
        name, (volume_m3, moment_m4) = "hull", mesh_of(vessel.hull).upright(draught_m)[:, :2, 3].T
    elif len(vessel.sections) > 1 and rows:
        x_m = np.array([each.x_m for each in vessel.sections])
        areas_m2 = np.array(
            [np.interp(draught_m, s.draught_m, s.area_m2) for s in vessel.sections]
        ).T
        name, volume_m3 = "sections", np.trapezoid(areas_m2, x_m)
        moment_m4 = np.trapezoid(areas_m2 * x_m, x_m)
    else:
        return
    shape_t = np.maximum(volume_m3, 1e-9) * vessel.table_density_t_m3
    for k in np.flatnonzero(np.abs(shape_t / mass_t - 1) > _DISPLACEMENT_SHARE)[:1]:
        yield (
            f"at {draught_m[k]:.4g} m the table displaces {mass_t[k]:,.0f} t, but the "
            f"{name} {shape_t[k]:,.0f} t"
        )
    shape_m = moment_m4 / np.maximum(volume_m3, 1e-9)
    for k in np.flatnonzero(np.abs(shape_m - lcb_m) > 0.01 * vessel.length_m)[:1]:
        yield (
            f"at {draught_m[k]:.4g} m LCB is {lcb_m[k]:.1f} m from the transom in the table, but "
            f"{shape_m[k]:.1f} m by the {name}; is a minus sign missing, or {_ORIGIN}"
        )


def _cross_curves(vessel: Vessel) -> Iterator[str]:
    rows = vessel.level_hydrostatics
    for curve in vessel.cross_curves:
        kmt_m = np.interp(
            curve.displacement_t, _column(rows, "displacement_t"), _column(rows, "kmt_m")
        )
        expected_m = kmt_m * np.sin(np.radians(curve.heel_deg[0]))
        if curve.heel_deg[0] <= 10 and not 0.7 < curve.kn_m[0] / expected_m < 1.15:
            yield (
                f"cross curves: at {curve.displacement_t:,.0f} t KN is {curve.kn_m[0]:.3g} m at "
                f"{curve.heel_deg[0]:g}°, but KMT gives {expected_m:.3g} m; are they GZ and not KN?"
            )


def _trims(vessel: Vessel) -> Iterator[str]:
    tables = list(vessel.hydrostatics_by_trim().values())
    for astern, ahead in pairwise(tables):
        masses_t = [_column(rows, "displacement_t") for rows in (astern, ahead)]
        shared_t = (max(each[0] for each in masses_t) + min(each[-1] for each in masses_t)) / 2
        before_m, after_m = (
            np.interp(shared_t, each, _column(rows, "lcb_m"))
            for each, rows in zip(masses_t, (astern, ahead), strict=True)
        )
        if after_m < before_m:
            yield "hydrostatics: LCB moves aft as the bow goes down; is trim_positive wrong?"
            return


def remarks(vessel: Vessel) -> Iterator[str]:
    """What is odd, but leads to no wrong result."""
    if vessel.hull:
        top_m = mesh_of(vessel.hull).high_m[2]
        if vessel.depth_m > 1.01 * top_m:
            yield f"depth_m is {vessel.depth_m:.4g}, but the hull's mesh ends at {top_m:.4g} m"


def _heights(vessel: Vessel) -> Iterator[str]:
    crane = vessel.crane
    lowest_m = min(point.tip_height_m for point in crane.load_chart)
    if lowest_m <= vessel.depth_m:
        yield (
            f"the boom tip is {lowest_m:.3g} m above the keel, but the deck is at "
            f"{vessel.depth_m:.3g} m; the load chart's heights are above the keel"
        )
    highest_m = max(vessel.length_m, *(1.5 * point.tip_height_m for point in crane.load_chart))
    heights_m = [(each.name, each.vcg_m) for each in vessel.weights]
    heights_m += [(each.name, each.vcg_m) for each in crane.slewing_weights]
    for name, vcg_m in heights_m:
        if not -vessel.length_m < vcg_m < highest_m:
            yield f"weight {name!r} is {vcg_m:,.5g} m above the keel; is the unit wrong?"


def _machinery(vessel: Vessel) -> Iterator[str]:
    for pump in vessel.pumps:
        volumes_m3 = [tank.rows[-1].volume_m3 for tank in vessel.tanks if pump.reaches(tank.name)]
        if volumes_m3:
            time_h = float(np.median(volumes_m3)) / pump.flow_m3_h
            if time_h > _FILL_TIMES_H[1] or max(volumes_m3) / pump.flow_m3_h < _FILL_TIMES_H[0]:
                yield (
                    f"pump {pump.name!r} gives {pump.flow_m3_h:,.6g} m³/h, and fills a tank in "
                    f"{time_h:,.4g} hours; is the unit wrong?"
                )


def _liquids(vessel: Vessel) -> Iterator[str]:
    for tank in vessel.all_tanks:
        if tank.density_t_m3 and not _DENSITIES_T_M3[0] < tank.density_t_m3 < _DENSITIES_T_M3[1]:
            yield f"tank {tank.name!r} holds {tank.density_t_m3:g} t/m³; is the unit wrong?"
        if tank.permeability < _LEAST_PERMEABILITY:
            yield f"tank {tank.name!r} has a permeability of {tank.permeability:.2%}"
