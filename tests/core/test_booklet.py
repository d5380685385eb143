"""Vessels as booklets give them: capacity tables, other origins, signs and units."""

import re

import numpy as np
import pytest

from ballast_controller.planning import PlannerSettings, plan_lift
from ballast_core import InputError
from ballast_core._hull._soundings import Corrections
from ballast_core.vessel import Ship, load_scenario, load_vessel
from vessels import copy_of, edit, write_stl

FOOT, TON = 0.3048, 1.0160469088
REFERENCE = load_scenario()


def write(path, header, rows):
    lines = [",".join(c if isinstance(c, str) else f"{c:.4f}" for c in row) for row in rows]
    path.write_text("\n".join([header, *lines, ""]))


def as_booklet(folder):
    """The reference from midship, in feet and long tons, with y to starboard and no box tanks."""
    lift, vessel = copy_of(folder), REFERENCE.vessel

    def x(x_m):
        return (x_m - vessel.length_m / 2) / FOOT

    rows = []
    for tank in vessel.tanks:
        length, breadth = tank.x_max_m - tank.x_min_m, tank.y_max_m - tank.y_min_m
        area, depth = length * breadth * 0.98, tank.z_max_m - tank.z_min_m
        centre = x((tank.x_min_m + tank.x_max_m) / 2), -(tank.y_min_m + tank.y_max_m) / 2 / FOOT
        for level in np.linspace(0, depth, 6):
            moment = area * breadth**2 / 12 * 1.025 / TON / FOOT * (0 < level < depth)
            gauged = (depth + 0.8 - level) / FOOT, area * level / FOOT**3
            rows.append((tank.name, *gauged, *centre, level / 2 / FOOT, moment))
    ends = [(tank.name, x(tank.x_min_m), x(tank.x_max_m)) for tank in vessel.tanks]
    write(folder / "tanks.csv", "Tank,Aft end,Fwd end", ends)
    write(folder / "capacities.csv", "Tank,Ullage,Volume,LCG,TCG,VCG,FSM", rows)
    write(
        folder / "weights.csv",
        "Item,Weight,Aft,Fwd,TCG,VCG",
        [
            (w.name, w.mass_t / TON, x(w.x_min_m), x(w.x_max_m), -w.tcg_m / FOOT, w.vcg_m / FOOT)
            for w in vessel.weights
        ],
    )
    write(
        folder / "hydrostatics.csv",
        "Draft,Displ.,LCB,KMT,KML,TPI",
        [
            (
                r.draught_m / FOOT,
                r.displacement_t / TON,
                x(r.lcb_m),
                r.kmt_m / FOOT,
                r.kml_m / FOOT,
                r.tpc_t_per_cm * 2.54 / TON,
            )
            for r in vessel.hydrostatics
        ],
    )
    corners = np.array(vessel.hull.vertices_m)[np.array(vessel.hull.triangles)]
    write_stl(folder / "hull.stl", ((corners - (65.54, 0, 0)) * (1, -1, 1) / FOOT)[:, ::-1])
    path = folder / "vessel.toml"
    edit(path, "[limits]", 'capacities = "capacities.csv"\n[limits]')
    edit(path, "length_m = 131.08", f"length_ft = {131.08 / FOOT}")
    edit(path, "x_m = 6.68", f"x_ft = {x(6.68)}")
    booklet = 'origin = "midship"\ny_positive = "starboard"\nlength_unit = "ft"\nmass_unit = "lt"'
    edit(path, "[limits]", f"[booklet]\n{booklet}\n[limits]")
    return lift


def test_the_reference_as_a_booklet_in_feet_floats_and_plans_alike(tmp_path):
    booklet = load_scenario(as_booklet(tmp_path))
    ours, theirs, pose = Ship(booklet), Ship(REFERENCE), REFERENCE.steps()[3]
    contents_t = theirs.most_t * np.random.default_rng(0).random((20, 25)) ** 3
    found, expected = (np.array(ship.floating(contents_t, pose)) for ship in (ours, theirs))
    assert found == pytest.approx(expected, rel=1e-4, abs=1e-4)
    found, expected = (ship.midship_bending_t_m(contents_t, pose) for ship in (ours, theirs))
    assert found == pytest.approx(expected, abs=3)
    assert booklet.vessel.hydrostatics[0].tpc_t_per_cm == pytest.approx(51.27, 1e-4)
    assert booklet.vessel.tanks[0].ullage_at_zero_m == pytest.approx(8.8, 1e-4)
    for settings in (PlannerSettings(planner="exact"), PlannerSettings()):
        found, expected = (plan_lift(each, settings).water_moved_t for each in (booklet, REFERENCE))
        assert found == pytest.approx(expected, rel=0.01)


WEDGE = """Tank: TK_1C
Sounding (cm),Volume (m3),LCG,TCG,VCG,It (m4),Trim correction 1 m (cm),Volume heel 2°
0,10,122,0,0.2,100,-10,10
200,110,124,1,1.2,300,-10,135
400,410,125,2,2.6,900,-10,410
"""


def with_wedge(folder, table=WEDGE, booklet=""):
    lift = copy_of(folder)
    (folder / "wedge.csv").write_text(table, "utf-8")
    edit(folder / "vessel.toml", "[limits]", f'capacities = "wedge.csv"\n{booklet}\n[limits]')
    return lift


def test_a_table_tank_s_centre_moves_and_it_holds_water_at_zero_sounding(tmp_path):
    ship = Ship(load_scenario(with_wedge(tmp_path)))
    tanks, first = ship.tanks, np.array([0])
    assert (ship.start_t[0], ship.least_t[0]) == pytest.approx((10.25, 10.25))
    assert tanks.contents_t(tanks.bottom_m - 1)[0] == pytest.approx(10.25)
    assert tanks.contents_t(tanks.bottom_m + 3)[0] == pytest.approx(260 * 1.025)
    expected = np.array([260, 260 * 124.5, 260 * 1.5, 260 * 1.9, 600]) * 1.025
    assert tanks.moments(np.array([260 * 1.025]), first)[:5] == pytest.approx(expected)
    contents_t = ship.start_t + 200
    nudged_t = contents_t + np.eye(25)[0] * 1e-3
    slopes_m = (tanks.moments(nudged_t) - tanks.moments(contents_t))[1:3] / 1e-3
    assert [m[0] for m in tanks.surface_centres_m(contents_t)] == pytest.approx(slopes_m, 1e-4)


@pytest.mark.parametrize(("declared", "sign"), [("head", 1), ("stern", -1)])
def test_corrections_follow_the_declared_sign_and_can_be_undone(tmp_path, declared, sign):
    with_wedge(tmp_path, booklet=f'[booklet]\ntrim_positive = "{declared}"')
    corrections, trim_deg = Corrections(load_vessel(tmp_path).tanks[0]), np.degrees(1 / 131.08)
    assert corrections.even_keel_m(2.0, 0, trim_deg / 2) == pytest.approx(2 - sign * 0.05, 1e-5)
    assert corrections.even_keel_m(2.0, 2, 0) == pytest.approx(2 + 25 / 150)
    assert corrections.read_m(corrections.even_keel_m(1.3, 1, 0.2), 1, 0.2) == pytest.approx(1.3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("TK_1C", "TK_1D", "unknown tank 'TK_1D'; did you mean 'TK_1C'"),
        ("400,410", "400,41", "row 5: tank 'TK_1C': the volume falls"),
        ("Trim correction 1 m (cm)", "Trim 1 m", "may hold corrections of the volume or of"),
        ("It (m4)", "It (m3)", "not a unit"),
    ],
)
def test_a_faulty_capacity_table_is_named(tmp_path, old, new, message):
    with_wedge(tmp_path, WEDGE.replace(old, new))
    with pytest.raises(InputError, match=message):
        load_vessel(tmp_path)


def test_each_tank_may_have_a_file_of_its_own(tmp_path):
    copy_of(tmp_path, "ship-shaped")
    header, *lines = (tmp_path / "capacities.csv").read_text("utf-8").splitlines()
    (tmp_path / "tables").mkdir()
    for name in {line.split(",")[0] for line in lines}:
        own = [
            line.partition(",")[2]
            for line in (header, *lines)
            if line.startswith((f"{name},", "Tank"))
        ]
        (tmp_path / "tables" / f"{name}.csv").write_text("\n".join(own), "utf-8")
    edit(tmp_path / "vessel.toml", '"capacities.csv"', r"'tables\*.csv'")
    assert load_vessel(tmp_path) == load_vessel("ship-shaped")


def test_each_trim_may_be_a_page_with_a_caption(tmp_path):
    copy_of(tmp_path, "ship-shaped")
    path, pages = tmp_path / "hydrostatics.csv", {}
    _, names, units, *rows = (line.split(",", 1) for line in path.read_text().splitlines())
    for trim, rest in rows:
        side = "by stern" if float(trim) > 0 else "by head"
        pages.setdefault(f"Trim = {abs(float(trim)):.2f} m {side}", [names[1], units[1]]).append(
            rest
        )
    path.write_text("\n".join(line for caption, page in pages.items() for line in (caption, *page)))
    assert load_vessel(tmp_path) == load_vessel("ship-shaped")


def test_cross_curves_in_rows_or_under_a_spanning_header(tmp_path):
    copy_of(tmp_path, "ship-shaped")
    path = tmp_path / "cross-curves.csv"
    header, *lines = path.read_text("utf-8").splitlines()
    angles, rows = re.findall(r"\d+", header), [line.split(",") for line in lines]
    long = [f"{row[0]},{a},{kn}" for row in rows for a, kn in zip(angles, row[1:], strict=True)]
    spanning = ["Displacement,Angle of heel (deg)", ",".join(["(t)", *angles])]
    for table in (
        ["Displ,Heel,KN", *long],
        [*spanning, *lines],
        [",".join(["Displ", *angles]), *lines],
    ):
        path.write_text("\n".join(table))
        assert load_vessel(tmp_path) == load_vessel("ship-shaped")
