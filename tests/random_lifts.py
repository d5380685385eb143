"""Seeded random vessels and lifts, for the planners' tests and benchmarks.

Each is a box hull with uneven, shuffled tanks, a crane anywhere on deck, and a lift that picks
up, slews either way (some through 360°), and may luff, slew back and set down. Some have locked
tanks, fill limits, no sea, a counterweight or pumps that reach only one end. Not all have a plan.
"""

import math

import numpy as np

from ballast_core.vessel import Scenario

DENSITY = 1.025


def random_lift(seed, tanks=None):
    rng = np.random.default_rng([seed, 131])
    count = tanks or int(rng.integers(6, 61))
    length = rng.uniform(60, 200)
    breadth = length / rng.uniform(2.6, 4.0)
    depth = breadth / rng.uniform(3.4, 4.4)
    draught = depth * rng.uniform(0.45, 0.55)
    displacement = length * breadth * draught * DENSITY

    boxes = _tanks(rng, count, length, breadth, depth)
    names = [box["name"] for box in boxes]
    low, high = (
        np.array([[box[f"{axis}_{end}_m"] for axis in "xyz"] for box in boxes])
        for end in ("min", "max")
    )
    capacity = (high - low).prod(axis=1) * 0.98 * DENSITY
    ballast = capacity * rng.uniform(0.1, 0.9, count) * (rng.random(count) < rng.uniform(0.4, 1))
    ballast *= min(1.0, 0.3 * displacement / max(ballast.sum(), 1.0))

    # The load heels the bare ship by two to seven tolerances, if the tanks can be up to that.
    tolerances = rng.uniform(0.3, 0.8), rng.uniform(0.2, 0.6), depth * rng.uniform(0.015, 0.06)
    kg = depth * rng.uniform(0.8, 1.1)
    gmt = draught / 2 + breadth**2 / 12 / draught - kg
    radius = breadth * rng.uniform(0.7, 1.0)
    moment = displacement * gmt * math.radians(tolerances[0]) * rng.uniform(2, 7)
    load = min(moment, 0.3 * capacity @ np.abs(low[:, 1] + high[:, 1]) / 2) / radius
    crane = {
        "x_m": length * rng.choice([0.06, 0.3, 0.5, 0.92]) + rng.uniform(-2, 2),
        "y_m": breadth * rng.uniform(-0.3, 0.3) * (rng.random() < 0.6),
        "max_slew_deg_s": 0.6,
        "max_luff_m_s": 0.08,
        "max_hook_t_s": load / 120,
        "load_chart": [
            {"radius_m": 0.5 * radius, "swl_t": 1.3 * load, "tip_height_m": 1.7 * breadth},
            {"radius_m": 1.3 * radius, "swl_t": 1.1 * load, "tip_height_m": 1.4 * breadth},
        ],
    }
    slew = float(rng.choice([0, 0, 90, 180, 335]))
    light, centre = displacement - ballast.sum(), ballast @ (low + high) / 2
    if rng.random() < 0.3:
        weight, arm = 0.6 * load, -0.25 * radius
        crane["slewing_weights"] = [
            {"name": "counterweight", "mass_t": weight, "vcg_m": 1.5 * depth, "radius_m": arm}
        ]
        light -= weight
        centre[0] += weight * (crane["x_m"] - arm * math.cos(math.radians(slew)))
        centre[1] += weight * (crane["y_m"] + arm * math.sin(math.radians(slew)))
    lcg = (displacement * length / 2 - centre[0]) / light
    half = min(lcg, length - lcg)
    pump = {"flow_m3_h": displacement / 30, "head_m": 25.0, "shutoff_head_m": 40.0}
    pumps = [{"name": f"P{k}", **pump, "efficiency": 0.75, "ramp_s": 4.0} for k in range(3)]
    if rng.random() < 0.15:
        pumps[0]["tanks"] = [n for n, x in zip(names, low[:, 0], strict=True) if x < length / 2]
        pumps[1]["tanks"] = pumps[2]["tanks"] = [n for n in names if n not in pumps[0]["tanks"]]

    vessel = {
        "name": f"Random {seed}",
        "length_m": length,
        "breadth_m": breadth,
        "depth_m": depth,
        "limits": {"min_gmt_m": 1.0, "min_gml_m": 1.0},
        "crane": crane,
        "valves": {"stroke_s": 10.0},
        "pumps": pumps,
        "tanks": [boxes[index] for index in rng.permutation(count)],
        "weights": [
            {
                "name": "light ship",
                "mass_t": light,
                "x_min_m": lcg - half,
                "x_max_m": lcg + half,
                "tcg_m": -centre[1] / light,
                "vcg_m": kg,
            }
        ],
        "hydrostatics": [
            {
                "draught_m": at,
                "displacement_t": length * breadth * at * DENSITY,
                "lcb_m": length / 2,
                "kmt_m": at / 2 + breadth**2 / 12 / at,
                "kml_m": at / 2 + length**2 / 12 / at,
            }
            for at in np.linspace(0.2 * depth, 0.9 * depth, 29)
        ],
    }
    keys = ("heel_tolerance_deg", "trim_tolerance_deg", "draught_tolerance_m")
    data = {
        "name": f"Random lift {seed}",
        "vessel": vessel,
        "ballast_t": dict(zip(names, ballast, strict=True)),
        "target": {"draught_m": draught, **dict(zip(keys, tolerances, strict=True))},
        "crane": {"slew_deg": slew, "radius_m": radius},
        "moves": _moves(rng, slew, radius, load),
        "ballasting": {
            "sea_exchange": bool(rng.random() > 0.15),
            "locked_tanks": [n for n in names[: count // 8] if rng.random() < 0.3],
            "max_fill": {n: 0.9 for n in names if rng.random() < 0.1},
            "slew_step_deg": float(rng.choice([10, 10, 10, 15, 30])),
            "luff_step_m": 0.1 * radius,
        },
    }
    return Scenario.model_validate(_plain(data))


def _tanks(rng, count, length, breadth, depth):
    rows = max(2, round(count / max(rng.uniform(2, 3.5), math.sqrt(count) / 3)))
    lanes = np.bincount(np.arange(count) % rows)
    x_m = np.cumsum([0, *rng.uniform(0.6, 1.4, rows)])
    x_m *= length / x_m[-1]
    boxes = []
    for row, across in enumerate(rng.permutation(lanes)):
        y_m = np.cumsum([0, *rng.uniform(0.7, 1.3, across)])
        y_m = (y_m / y_m[-1] - 0.5) * breadth * rng.uniform(0.8, 1.0)
        for lane in range(across):
            # Wing tanks hug the side, which keeps their free surfaces small.
            width = min(y_m[lane + 1] - y_m[lane], breadth * rng.uniform(0.15, 0.3))
            side = y_m[lane] if lane < across / 2 else y_m[lane + 1] - width
            boxes.append(
                {
                    "x_min_m": x_m[row],
                    "x_max_m": x_m[row + 1],
                    "y_min_m": side,
                    "y_max_m": side + width,
                    "z_min_m": 0.0,
                    "z_max_m": depth * rng.uniform(0.4, 1.0),
                    "permeability": 0.98,
                }
            )
    rng.shuffle(boxes)
    return [{"name": f"T{number}", **box} for number, box in enumerate(boxes)]


def _moves(rng, slew, radius, load):
    turn = float(rng.choice([-1, 1]) * rng.choice([60, 90, 90, 120, 180, 360]))
    moves = [{"hook_t": load}, {"slew_deg": slew + turn}]
    if rng.random() < 0.5:
        moves.append({"radius_m": radius * rng.uniform(0.6, 1.25)})
    if rng.random() < 0.2:
        moves.append({"slew_deg": slew + turn - math.copysign(45, turn)})
    if rng.random() < 0.6:
        moves.append({"hook_t": 0.0})
    return moves


def _plain(data):
    """`data` with Python's numbers in place of numpy's."""
    if isinstance(data, dict):
        return {key: _plain(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_plain(value) for value in data]
    return data.item() if isinstance(data, np.generic) else data


def subdivided(scenario, parts):
    """`scenario` with each box tank cut into `parts` along the hull, and its ballast shared."""
    data = scenario.model_dump()
    tanks, ballast = [], {}
    for tank in data["vessel"]["tanks"]:
        cuts = np.linspace(tank["x_min_m"], tank["x_max_m"], parts + 1).tolist()
        for part in range(parts):
            name = f"{tank['name']}.{part}"
            tanks.append({**tank, "name": name, "x_min_m": cuts[part], "x_max_m": cuts[part + 1]})
            ballast[name] = data["ballast_t"].get(tank["name"], 0.0) / parts
    data["vessel"]["tanks"], data["ballast_t"] = tanks, ballast
    return Scenario.model_validate(data)
