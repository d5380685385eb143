"""Random box ships, and where they float, worked out with none of the product's code.

A hull is a prism on a rectangle, which is cut into columns. Each column's wetted part is a plain
interval, so its volume and centre need no mesh. Only a scenario's plain data are read.
"""

import math

import numpy as np

RHO = 1.025
HEELS = np.radians(np.arange(-30, 30.1, 1.0))
_ALONG, _ACROSS = 24, 60


def random_ship(seed):
    """Scenario data. Half the ships are tender, and the limits lie near what the lift needs."""
    rng = np.random.default_rng([seed, 22])
    length = rng.uniform(60, 120)
    breadth = length / rng.uniform(3.5, 5.5)
    depth = breadth / rng.uniform(2.0, 2.8)
    draught = depth * rng.uniform(0.42, 0.55)
    mass = length * breadth * draught * RHO
    gm = rng.uniform(0.9, 1.8) if seed % 2 else rng.uniform(2.0, 4.0)

    def box(name, x, y, top):
        sides = [f"{axis}_{end}_m" for axis in "xyz" for end in ("min", "max")]
        ends = *np.multiply(x, length), *np.multiply(y, breadth), 0.0, top * depth
        return {"name": name, **dict(zip(sides, map(float, ends), strict=True))}

    tanks, shares = [], []
    for row, x in (("A", (0.05, 0.3)), ("F", (0.7, 0.95))):
        fill = rng.choice([0.0, 0.3, 0.6, 1.0], p=[0.15, 0.35, 0.35, 0.15])
        tanks += [box(f"{row}P", x, (0.35, 0.5), 0.9), box(f"{row}S", x, (-0.5, -0.35), 0.9)]
        shares += [fill, fill]
    # Wide and shallow, and full or empty: a large free surface that neither end of a step shows.
    top = rng.choice([0.03, 0.12])
    for name, y in (("DP", (0.0, 0.5)), ("DS", (-0.5, 0.0))) if seed % 3 else (("D", (-0.4, 0.4)),):
        tanks.append(box(name, (0.35, 0.65), y, top))
    shares += [rng.choice([0.0, 1.0, 1.0])] * (len(tanks) - 4)
    ballast = np.array([_capacity_t(tank) for tank in tanks]) * shares
    water = sum(_water(tank, t) for tank, t in zip(tanks, ballast, strict=True))
    light = mass - water[0]
    kg = draught / 2 + breadth**2 / 12 / draught - gm

    radius, tip = breadth * rng.uniform(0.7, 0.9), breadth * rng.uniform(1.0, 1.5)
    load = min(mass * gm * math.radians(rng.uniform(2, 7)) / radius, 0.3 * mass * gm / tip)
    heel = rng.uniform(0.8, 2.0)
    chart = [{"radius_m": k * radius, "swl_t": 2 * load, "tip_height_m": tip} for k in (0.4, 1.5)]
    crane = {"x_m": length * rng.uniform(0.25, 0.75), "y_m": 0.0, "load_chart": chart}
    crane |= {"max_slew_deg_s": 0.5, "max_luff_m_s": 0.1, "max_hook_t_s": 1.0}
    crane |= {"max_heel_deg": heel * rng.uniform(0.9, 1.8)}
    pump = {"flow_m3_h": 600.0, "head_m": 20.0, "shutoff_head_m": 30.0, "efficiency": 0.8}
    corners = [(x, y * breadth / 2, z) for x in (0, length) for y in (-1, 1) for z in (0, depth)]
    faces = (0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)
    vent = {"x_m": length * rng.choice([0.03, 0.97]), "z_m": depth * rng.uniform(0.9, 1.1)}
    vessel = {
        "name": f"Box {seed}",
        "length_m": length,
        "breadth_m": breadth,
        "depth_m": depth,
        "limits": {
            "min_gmt_m": gm * rng.uniform(0.3, 0.7),
            "min_gml_m": 1.0,
            "max_bending_t_m": mass * length * rng.uniform(0.015, 0.04),
        },
        "crane": crane,
        "valves": {"stroke_s": 5.0},
        "pumps": [{"name": "P", **pump, "ramp_s": 3.0}],
        "tanks": tanks,
        "weights": [
            {"name": "hull", "mass_t": light, "x_min_m": 0.0, "x_max_m": length, "tcg_m": 0.0}
            | {"lcg_m": (mass * length / 2 - water[1]) / light}
            | {"vcg_m": (mass * kg - water[3]) / light}
        ],
        "hydrostatics": [
            {"draught_m": t, "displacement_t": length * breadth * t * RHO, "lcb_m": length / 2}
            | {"kmt_m": t / 2 + breadth**2 / 12 / t, "kml_m": t / 2 + length**2 / 12 / t}
            for t in np.linspace(0.2, 0.9, 281) * depth
        ],
        "hull": {
            "vertices_m": corners,
            "triangles": [each for a, b, c, d in faces for each in ((a, b, c), (a, c, d))],
        },
        "openings": [{"name": f"{way}", **vent, "y_m": way * 0.45 * breadth} for way in (-1, 1)],
    }
    slew, turn = rng.choice([0.0, 60.0, 90.0, 180.0]), rng.choice([-120.0, -60.0, 60.0, 120.0])
    moves = [{"hook_t": load}, {"slew_deg": slew + turn}, {"hook_t": 0.0}]
    return {
        "name": f"Lift {seed}",
        "vessel": vessel,
        "ballast_t": {tank["name"]: t for tank, t in zip(tanks, ballast, strict=True)},
        "target": {"draught_m": draught, "heel_tolerance_deg": heel, "trim_tolerance_deg": 1.5}
        | {"draught_tolerance_m": draught * load / mass * rng.uniform(0.3, 2.0)},
        "crane": {"slew_deg": slew, "radius_m": radius},
        "moves": moves[: rng.integers(2, 4)],
        "load": {"contingency_factor": rng.choice([1.0, 1.05, 1.1])},
        "ballasting": {"slew_step_deg": rng.choice([30.0, 60.0])},
        "criteria": [
            {"name": "heel", "quantity": "crane_heel_deg"},
            {"name": "freeboard", "quantity": "freeboard_m"}
            | {"limit": (depth - draught) * rng.uniform(0.6, 0.9)},
            {"name": "area", "quantity": "area_m_rad", "to_deg": 30.0}
            | {"limit": gm * rng.uniform(0.02, 0.05)},
        ],
    }


def _sizes_m(tank):
    return [tank[f"{axis}_max_m"] - tank[f"{axis}_min_m"] for axis in "xyz"]


def _capacity_t(tank):
    return math.prod(_sizes_m(tank)) * RHO


def _water(tank, mass_t):
    """Its mass, moments in x, y and z, and the two of its free surface."""
    length, breadth, height = _sizes_m(tank)
    share = mass_t / _capacity_t(tank)
    centre = [(tank[f"{axis}_max_m"] + tank[f"{axis}_min_m"]) / 2 for axis in "xy"]
    surfaces = np.array([breadth**2, length**2]) * RHO * length * breadth / 12
    slack = 1e-9 < share <= 0.98 + 1e-9
    return np.array([mass_t, *mass_t * np.array([*centre, share * height / 2]), *surfaces * slack])


def used_shares(data, tanks_t, slew_deg, hook_t):
    """How much of each limit one condition uses: above 1 it is broken."""
    vessel = data["vessel"]
    length, breadth, depth = (vessel[f"{key}_m"] for key in ("length", "breadth", "depth"))
    crane, [hull], radius = vessel["crane"], vessel["weights"], data["crane"]["radius_m"]
    hook_x = crane["x_m"] - radius * math.cos(math.radians(slew_deg))
    hook = 1, hook_x, radius * math.sin(math.radians(slew_deg))
    sums = sum(_water(tank, tanks_t[tank["name"]]) for tank in vessel["tanks"])
    sums[:4] += hook_t * np.array([*hook, crane["load_chart"][0]["tip_height_m"]])
    sums[:4] += hull["mass_t"] * np.array([1, hull["lcg_m"], 0, hull["vcg_m"]])
    mass, (lcg, tcg, kg, rise_t, rise_l) = sums[0], sums[1:] / sums[0]
    draught = mass / RHO / length / breadth

    x, y = np.meshgrid(
        (np.arange(_ALONG) + 0.5) / _ALONG - 0.5, (np.arange(_ACROSS) + 0.5) / _ACROSS - 0.5
    )
    x, y, tans = x.ravel() * length, y.ravel() * breadth, np.tan(HEELS)
    level, slope = np.full(len(HEELS), draught), np.zeros(len(HEELS))
    for _ in range(5):  # Newton's method on sinkage and trim, at every heel at once
        raw = level[:, None] + slope[:, None] * x + tans[:, None] * y
        wet, cut = np.clip(raw, 0, depth), (raw > 0) & (raw < depth)
        lcb, tcb, kb = (np.mean(wet * arm, axis=1) / draught for arm in (x, y, wet / 2))
        above = (kg + rise_l - kb) - (tcg - tcb) * tans
        misses = [draught - wet.mean(axis=1), lcg - length / 2 - lcb]
        misses[1] = draught * (misses[1] + slope * above / (1 + tans**2))
        a, b, c = (np.mean(cut * x**k, axis=1) for k in range(3))
        level += (c * misses[0] - b * misses[1]) / (a * c - b * b)
        slope += (a * misses[1] - b * misses[0]) / (a * c - b * b)
    gz = (tcb - tcg) * np.cos(HEELS) + (kb - kg - rise_t) * np.sin(HEELS)
    rising = np.flatnonzero((gz[:-1] <= 0) & (gz[1:] > 0))
    if not len(rising):
        return {"afloat": math.inf}
    k = rising[np.abs(HEELS[rising]).argmin()]
    heel = np.interp(0, gz[k : k + 2], HEELS[k : k + 2])
    trim = np.interp(heel, HEELS, slope)
    freeboard = depth - draught - abs(trim) * length / 2 - abs(math.tan(heel)) * breadth / 2

    areas = []
    for way, vent in zip((-1, 1), vessel["openings"], strict=True):
        angles = np.linspace(heel, way * math.radians(30), 3000)
        dry = vent["z_m"] - level - slope * (vent["x_m"] - length / 2) - tans * vent["y_m"]
        levers = way * np.interp(angles, HEELS, gz)
        counts = np.logical_and.accumulate((np.interp(angles, HEELS, dry) > 0) & (levers > -1e-9))
        areas.append(abs(np.trapezoid(levers[counts], angles[counts])))

    # About the middle, of all that lies aft of it. The crane's load acts at its pedestal.
    skew = hull["lcg_m"] - length / 2
    bending = hull["mass_t"] * (length / 8 - skew / 2)
    for tank in vessel["tanks"]:
        aft = np.clip(length / 2 - tank["x_min_m"], 0, size := _sizes_m(tank)[0])
        bending += tanks_t[tank["name"]] * aft / size * (length / 2 - tank["x_min_m"] - aft / 2)
    bending += hook_t * (length / 2 - hook_x) * (crane["x_m"] < length / 2)
    bending -= mass * (length / 8 - (lcg - length / 2) / 2)

    bounds = {each["name"]: each.get("limit") for each in data["criteria"]}
    gm = draught / 2 + breadth**2 / 12 / draught - kg - rise_t
    return {
        "GM": 2 - gm / vessel["limits"]["min_gmt_m"],
        "heel": abs(math.degrees(heel)) / crane["max_heel_deg"],
        "freeboard": 2 - freeboard / bounds["freeboard"],
        "area": 2 - min(areas) / bounds["area"],
        "bending": abs(bending) / vessel["limits"]["max_bending_t_m"],
    }


def worst_shares(data, plan, points=20):
    """The most of each limit that a plan uses within its steps, at any weight of the load."""
    factor, worst = data["load"]["contingency_factor"], {}
    for before, step in zip([plan.start, *plan.steps], plan.steps, strict=False):
        for share in (np.arange(points) + 0.5) / points:
            tanks_t = {k: t + share * (step.tanks_t[k] - t) for k, t in before.tanks_t.items()}
            slew_deg, _, hook_t = np.add(before.pose, share * np.subtract(step.pose, before.pose))
            for weight in {1 / factor, factor}:
                for name, used in used_shares(data, tanks_t, slew_deg, weight * hook_t).items():
                    worst[name] = max(worst.get(name, 0.0), used)
    return worst
