"""A box of 60 × 18 × 4.5 m whose tables a test replaces one by one."""

import re

import openpyxl

from ballast_core._files import load_checked

HYDROSTATICS = [
    ["draught", "displacement", "lcb", "kb", "kmt", "kml"],
    *([t, 1107 * t, 30, t / 2, t / 2 + 27 / t, t / 2 + 300 / t] for t in (1, 1.5, 2, 2.5, 3, 4)),
]
TABLES = {
    "hydrostatics": HYDROSTATICS,
    "tanks": "name,x_min,x_max,y_min,y_max,z_min,z_max,permeability\nCentre,24,36,-2,2,1,2,1",
    "weights": "name,mass,lcg,tcg,vcg\nLightship,2214,30,0,3",
}
NESTED = {"raos": "motion.raos", "pipes": "pipework.table"}
MACHINERY = """
[limits]
min_gmt_m = 0.15
min_gml_m = 1
{limits}
[crane]
x_m = {crane_x_m}
y_m = 0
max_slew_deg_s = 1
max_luff_m_s = 0.1
max_hook_t_s = 1
load_chart = [{{ radius_m = 5, swl_t = 60, tip_height_m = 25 }}]
[valves]
stroke_s = 6
[[pumps]]
name = "P1"
flow_m3_h = 250
head_m = 25
shutoff_head_m = 35
efficiency = 0.75
ramp_s = 5
"""
LIFT = """format = 1
name = "Trial"
vessel = "vessel.toml"
crane = { slew_deg = 0, radius_m = 5 }
[target]
draught_m = 2
heel_tolerance_deg = 1
trim_tolerance_deg = 1
draught_tolerance_m = 2
"""


def save(path, content):
    """Text or bytes as they are, rows as CSV, and a dict of rows as a workbook."""
    if isinstance(content, dict):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in content.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(path)
        return
    if isinstance(content, list):
        content = "\n".join(",".join(map(str, row)) for row in content)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())


def write_trial(folder, keys="", lift="", limits="", crane_x_m=30, options=None, **tables):
    """`options` holds more keys of a table's source. A table that is None is left out."""
    lines = ['format = 1\nname = "Trial"\nlength_m = 60\nbreadth_m = 18\ndepth_m = 4.5']
    machinery = MACHINERY.format(limits=limits, crane_x_m=crane_x_m)
    for key, content in (TABLES | tables).items():
        if content is not None:
            name = f"{key}.{'xlsx' if isinstance(content, dict) else 'csv'}"
            save(folder / name, content)
            more = f", {options[key]}" if key in (options or {}) else ""
            source = f'{{ file = "{name}"{more} }}'
            if key == "load_chart":
                machinery = re.sub("load_chart = .*", f"load_chart = {source}", machinery)
            else:
                lines.append(f"{NESTED.get(key, key)} = {source}")
    lines += [keys, machinery]
    save(folder / "vessel.toml", "\n".join(lines))
    save(folder / "lift.toml", LIFT + lift)
    return folder / "vessel.toml"


def trial(folder, **changes):
    return load_checked(write_trial(folder, **changes))


def said(lines):
    return "\n".join(lines)


def soundings(tcg_m=0, surface="It", inertia=53.3):
    """Of a box of 10 × 4 × 2.5 m."""
    rows = [[m, 40 * m, 30, tcg_m, m / 2, inertia] for m in (0, 0.5, 1.5, 2.5)]
    return [["Sounding", "Volume", "LCG", "TCG", "VCG", surface], *rows]
