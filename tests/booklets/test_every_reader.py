"""Every reader, with each column in turn renamed, dropped, or given a strange neighbour.

The result is the clean one, or a note of something harmless, or a refusal or finding that names
the cause.
"""

import math
import random
import tomllib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pytest

from ballast_bridges._drafting import map_from_io_list
from ballast_console._options.logs import LogOptions
from ballast_console._replay._logs import read_log
from ballast_core import InputError
from ballast_core._files._survey._recognise import KINDS
from ballast_core.vessel import load_scenario
from booklets.trial import HYDROSTATICS, said, save, soundings, trial

STRANGE = ["Jx", "TK (m)", "B (m)", "Wert", "Größe", "Q7z", "?", "Spalte 4"]
BARGE = load_scenario("barge")


class Outcome(NamedTuple):
    result: object
    findings: str
    notes: str


class Reader(NamedTuple):
    table: list
    read: Callable
    optional: tuple = ()
    """Columns whose absence changes the result and leaves no trace; renamed, they must be named."""
    harmless: tuple = ()
    """Those without which the result is less exact, or a check says that it lacks its data."""


def vessel(key, table, optional=(), harmless=(), **others):
    def read(folder, rows):
        checked = trial(folder, **{key: rows}, **others)
        result = checked.vessel.model_copy(update={"doubts": ()})
        return Outcome(result, said(checked.findings), said(checked.notes))

    return Reader(table, read, optional, harmless)


def io_list(folder, rows):
    save(folder / "io.csv", rows)
    text, remarks = map_from_io_list(folder / "io.csv", BARGE.vessel)
    left = [each for each in remarks if "is not used for" in each]
    return Outcome(tomllib.loads(text), said(left), said(remarks))


def log(folder, rows):
    save(folder / "log.csv", rows)
    found = read_log([folder / "log.csv"], BARGE, LogOptions())
    result = {key: each.at(np.arange(8.0)).tolist() for key, each in found.series.items()}
    return Outcome(result, "", said(found.origin.notes))


def by_draught(*headers, row):
    return [["Draught", *headers], *([t, *row(t)] for t in (1, 2, 3))]


def levers(t):
    return [(t / 2 + 27 / t) * math.sin(math.radians(angle)) for angle in (2, 4, 6)]


READERS = {
    "hydrostatics": vessel("hydrostatics", HYDROSTATICS, harmless=("kb",)),
    "tanks": vessel(
        "tanks",
        [
            [
                "Tank",
                "x_min",
                "x_max",
                "y_min",
                "y_max",
                "z_min",
                "z_max",
                "Perm",
                "Contents",
                "SG",
            ],
            ["A", 24, 36, -2, 2, 1, 2, 0.97, "Ballast", 1.025],
            ["B", 4, 16, -2, 2, 1, 2, 0.95, "Diesel", 0.85],
        ],
        optional=("Perm",),
        harmless=("Contents",),
    ),
    "capacities": vessel(
        "capacities",
        [
            [*soundings()[0], "Tr=1", "HC1P"],
            *([*row, row[1] + 2, 0.5] for row in soundings()[1:]),
        ],
        optional=("Tr=1", "HC1P"),
        tanks=None,
    ),
    "weights": vessel(
        "weights",
        [
            ["Item", "Qty", "Mass", "LCG", "TCG", "VCG", "FSM"],
            ["Lightship", 1, 1600, 30, 0.1, 3.2, 0],
            ["Piles", 12, 25, 28, -2.5, 5.5, 0],
            ["Diesel", 1, 90, 33, 1.5, 1.0, 400],
        ],
        optional=("Qty", "TCG", "FSM"),
    ),
    "cross_curves": vessel(
        "cross_curves", by_draught("2°", "4°", "6°", row=levers), harmless=("2°", "4°", "6°")
    ),
    "flooding_angles": vessel(
        "flooding_angles", by_draught("Flooding angle", row=lambda t: [40 - t])
    ),
    "sections": vessel(
        "sections",
        [["x", "Draught", "Area"], *([x, t, 18 * t] for x in (0, 60) for t in (0, 4.5))],
    ),
    "allowable_kg": vessel("allowable_kg", by_draught("Max KG", row=lambda t: [12 - t])),
    "least_gm": vessel("least_gm", by_draught("Min GM", row=lambda t: [1 + t / 10])),
    "windage": vessel("windage", by_draught("Area", "Centre", row=lambda t: [300 - 60 * t, 6])),
    "strength": vessel(
        "strength",
        [["x", "Shear", "Hogging", "Sagging"], [15, 400, 3000, 2500], [45, 450, 3100, 2600]],
        optional=("Shear", "Hogging", "Sagging"),
    ),
    "openings": vessel(
        "openings", [["Name", "x", "y", "z"], ["Vent", 20, 8, 5], ["Door", 9, -7, 6]]
    ),
    "frame_table": vessel(
        "frame_table",
        [["Frame", "x"], [0, 0], [100, 60]],
        weights="name,mass,lcg,vcg\nLightship,2214,Fr 50,3",
    ),
    "raos": vessel(
        "raos",
        [
            ["Period", "Heading", "Roll (deg/m)", "Roll phase", "Pitch (deg/m)"],
            *([t, h, 9 / t + h / 90, 40, 3 / t] for h in (45, 90) for t in (5, 8, 12)),
        ],
        optional=("Roll (deg/m)", "Pitch (deg/m)"),
    ),
    "load_chart": vessel(
        "load_chart", [["Radius", "SWL", "Tip height"], [8, 70, 30], [24, 40, 24]]
    ),
    "pipes": vessel(
        "pipes",
        [
            ["From", "To", "Valve", "Pump", "Length", "Diameter (mm)", "MinorLoss", "Status"],
            ["Centre", "in", "V1", "", 14, 200, 2.5, "Open"],
            ["in", "out", "", "P1", 3, 250, 3, "CV"],
            ["out", "sea", "V2", "", 5, 250, 1.5, "Open"],
        ],
        optional=("Valve", "Length", "MinorLoss", "Status"),
    ),
    "log": Reader(
        [
            [
                "Time",
                "Slew (deg)",
                "Radius (m)",
                "Hook load (kN)",
                "Heel (deg)",
                "Tank 1P level (m)",
            ],
            *([f"2024-05-17 10:00:0{s}", 20 + s / 2, 15, 200 + s, s / 50, 1.5] for s in range(8)),
        ],
        log,
        # A report shows what a log has, and works nothing out from what it lacks.
        harmless=("Heel (deg)", "Tank 1P level (m)"),
    ),
    "I/O list": Reader(
        [
            [
                "Description",
                "Unit",
                "Slave",
                "Address",
                "Type",
                "Divisor",
                "Offset",
                "Order",
                "Contact",
            ],
            ["Slew angle", "deg", 2, 40021, "DINT", 10, 180, "CDAB", ""],
            ["Working radius", "m", 2, 40023, "INT", 100, 0, "", ""],
            ["Hook load", "kN", 2, 40025, "REAL", 1, 0, "CDAB", ""],
            ["Crane emergency stop", "", 2, 10003, "BOOL", "", "", "", "NC"],
            ["Tank 1P level", "m", 5, 40027, "UINT", 1000, 0, "", ""],
        ],
        io_list,
        optional=("Slave", "Type", "Divisor", "Offset", "Order", "Contact"),
    ),
}


def spoilt(rng, table):
    """Each way to spoil it: the way, the header that it had or None, its new one, and the rows."""
    for place, header in enumerate(table[0]):
        new = rng.choice(STRANGE)
        yield "rename", header, new, [[*table[0][:place], new, *table[0][place + 1 :]], *table[1:]]
        yield "drop", header, None, [row[:place] + row[place + 1 :] for row in table]
        in_words = rng.random() < 0.3
        cells = [rng.choice("KLM") * 2 if in_words else round(rng.uniform(1, 9), 2) for _ in table]
        rows = zip(table, [new, *cells[1:]], strict=True)
        yield "add", None, new, [[*row[:place], cell, *row[place:]] for row, cell in rows]


def test_no_kind_of_table_is_left_out():
    assert KINDS.keys() <= READERS.keys()


@pytest.mark.parametrize("kind", READERS)
@pytest.mark.parametrize("seed", range(2))
def test_no_column_is_misread_or_lost_in_silence(tmp_path, kind, seed):
    reader, faults = READERS[kind], []
    clean = reader.read(tmp_path, reader.table)
    assert not clean.findings
    for way, old, new, rows in spoilt(random.Random(f"{kind} {seed}"), reader.table):
        try:
            found = reader.read(tmp_path, rows)
        except InputError as error:
            # A strange column beside all the right ones is no cause for a refusal.
            is_right = way != "add" and len(str(error).rpartition(".csv: ")[2]) > 15
            faults += [] if is_right else [(way, old, new, str(error))]
            continue
        same = found.result == clean.result
        if way == "drop":
            is_right = same or found.findings or old in (*reader.optional, *reader.harmless)
        elif same or old in reader.harmless:
            is_right = repr(new) in found.findings + found.notes
        else:
            is_right = (
                way == "rename" and repr(new) in found.findings + found.notes and found.findings
            )
        faults += [] if is_right else [(way, old, new, found.findings, found.notes)]
    assert not faults, "\n".join(map(str, faults))
