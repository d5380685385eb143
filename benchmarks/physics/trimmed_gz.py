"""GZ, flooding angle and residual area beside navaltoolbox: python -m benchmarks.physics.trimmed_gz

A box barge, a hull with raked ends and bilges, and a box with a sponson on one side are each loaded
to two draughts and trimmed up to 3° either way. Our figures are those that the checks use.
A difference in GZ is taken as a share of that curve's largest lever.
"""

import math
import tempfile
from pathlib import Path

from benchmarks.measure import Targets

import navaltoolbox as peer
import numpy as np

from ballast_core._hull import mesh_of
from ballast_core._model import Hull
from ballast_core.vessel import Pose, Ship, load_scenario, loading_condition
from stability.test_whole_way import case
from vessels import write_stl

TRIMS_DEG = (-3, -2.2, -1.3, -0.4, 0, 0.7, 1.8, 2.7, 3)
HEELS_DEG = np.arange(0, 40.01, 0.1)
SHOWN_DEG = (5, 10, 15, 20, 30, 40)
LOAD_SHARE = 0.03
# navaltoolbox cannot lift the keel amidships out of the water. There it displaces too much, so
# that lever is not compared.
THEIR_LEAST_DRAUGHT_M = 1e-6
CRITERIA = [{"name": "area", "quantity": "residual_area_m_rad", "to_deg": 40, "limit": 0}]


def raked(length_m, breadth_m, depth_m):
    """Sections with a chine, which narrow and rise towards both ends."""
    rings = []
    for x, wide, rise in (
        (0, 0.8, 0.35),
        (0.15, 1, 0),
        (0.7, 1, 0),
        (0.9, 0.7, 0.1),
        (1, 0.3, 0.5),
    ):
        side = [(0.7 * wide, rise), (wide, rise + 0.2), (wide, 1)]
        ring = [*side, *((-y, z) for y, z in reversed(side))]
        rings.append([(x * length_m, y * breadth_m / 2, z * depth_m) for y, z in ring])
    faces = [
        (6 * k + j, 6 * k + (j + 1) % 6, 6 * k + 6 + (j + 1) % 6, 6 * k + 6 + j)
        for k in range(4)
        for j in range(6)
    ]
    triangles = [each for a, b, c, d in faces for each in ((a, b, c), (a, c, d))]
    triangles += [t for j in range(1, 5) for t in ((0, j + 1, j), (24, 24 + j, 25 + j))]
    return Hull(vertices_m=[point for ring in rings for point in ring], triangles=triangles)


def loaded(scenario, hull, share, trim_deg):
    """With four vents, and a load and one weight that float it at that share of its depth."""
    vessel, mesh = scenario.vessel, mesh_of(hull)
    rows = mesh.hydrostatics(1.025, vessel.length_m, vessel.depth_m)
    row = min(rows, key=lambda each: abs(each.draught_m - share * vessel.depth_m))
    pose = Pose(0, 10, LOAD_SHARE * row.displacement_t)
    hook_t, hook_x_m, _, tip_m = vessel.crane.masses(pose)[0]
    mass_t, vcg_m = row.displacement_t - hook_t, 0.6 * vessel.depth_m
    kg_m = (mass_t * vcg_m + hook_t * tip_m) / row.displacement_t
    centre_m = row.lcb_m + math.tan(math.radians(trim_deg)) * (row.kml_m - kg_m)
    lcg_m = (centre_m * row.displacement_t - hook_t * hook_x_m) / mass_t
    weight = {"name": "all", "mass_t": mass_t, "tcg_m": 0.0, "vcg_m": vcg_m}
    vents = [
        {"name": f"{x} {y}", "x_m": x * vessel.length_m, "y_m": y * vessel.breadth_m}
        | {"z_m": 1.1 * vessel.depth_m}
        for x in (0.15, 0.85)
        for y in (-0.42, 0.42)
    ]
    weights = [weight | {"x_min_m": lcg_m, "x_max_m": lcg_m}]
    lift = scenario.with_changes(
        vessel={"hull": hull, "hydrostatics": rows, "weights": weights, "openings": vents}
        | {"crane": {"y_m": 0}},
        ballast_t=dict.fromkeys(scenario.ballast_t, 0),
        criteria=CRITERIA,
        moves=[],
    )
    return lift, pose


def flooding_deg_of(lift, pose):
    """To port. No check prints it for the loaded ship."""
    ship = Ship(lift)
    return ship._analyses.lifting.curves(ship._moments(ship.start_t, pose)).flooding_deg[0]


def theirs(lift, found, stl):
    """To port, which is their negative heel."""
    vessel = peer.Vessel(peer.Hull(str(stl)))
    for vent in lift.vessel.openings:
        place = vent.x_m, vent.y_m, vent.z_m
        vessel.add_opening(
            peer.DownfloodingOpening.from_point(vent.name, place, peer.OpeningType.vent())
        )
    curve = peer.StabilityCalculator(vessel, 1025.0).gz_curve(
        1000 * found.displacement_t, (found.lcg_m, 0.0, found.kg_m), (-HEELS_DEG).tolist()
    )
    points = sorted(curve.get_stability_points(), key=lambda point: -point.heel)
    gz_m = -np.array([point.gz for point in points])
    floods = next((k for k, point in enumerate(points) if point.is_flooding), len(points) - 1)
    flooding_deg = HEELS_DEG[floods] - 0.05  # the middle of the step in which it floods
    last_deg = min(flooding_deg, HEELS_DEG[gz_m.argmax()])
    angles_deg = np.linspace(0, last_deg, 1000)
    levers_m = np.maximum(np.interp(angles_deg, HEELS_DEG, gz_m), 0)
    gz_m[[point.draft < THEIR_LEAST_DRAUGHT_M for point in points]] = np.nan
    return gz_m, flooding_deg, np.trapezoid(levers_m, np.radians(angles_deg))


barge, sponson = load_scenario("barge"), case("one-sided-sponson")
hulls = {
    "box": (barge, barge.vessel.hull),
    "raked": (barge, raked(60, 18, 4.5)),
    "sponson": (sponson, sponson.vessel.hull),
}
worst = dict.fromkeys(("GZ", "flooding angle", "residual area"), 0.0)
with tempfile.TemporaryDirectory() as folder:
    for name, (scenario, hull) in hulls.items():
        write_stl(stl := Path(folder, f"{name}.stl"), np.array(hull.vertices_m)[[*hull.triangles]])
        for share in (0.4, 0.52):
            for trim_deg in TRIMS_DEG:
                lift, pose = loaded(scenario, hull, share, trim_deg)
                found = loading_condition(lift, pose=pose)
                tight = loading_condition(lift.with_changes(vessel={"openings": []}), pose=pose)
                gz_m, flooding_deg, area = theirs(lift, found, stl)
                checks = {check.name.partition(" (")[0]: check for check in found.checks}
                ours_m = tight.righting.gz_m[[*SHOWN_DEG]]
                offs = (
                    np.nanmax(np.abs(ours_m - np.interp(SHOWN_DEG, HEELS_DEG, gz_m)))
                    / np.nanmax(gz_m),
                    flooding_deg_of(lift, pose) / flooding_deg - 1,
                    checks["area"].value / area - 1,
                )
                shown = ", ".join(
                    f"{k} {100 * off:+.2f}%" for k, off in zip(worst, offs, strict=True)
                )
                print(f"{name} at {share:g} of its depth, trim {trim_deg:+g}°: {shown}", flush=True)
                worst = {k: max(worst[k], abs(off)) for k, off in zip(worst, offs, strict=True)}

targets = Targets()
for name, off in worst.items():
    targets.show(f"{name}, largest difference in %", 100 * off, most=2)
targets.finish()
