"""RAOs as solvers and spreadsheets lay them out."""

import cmath
import math

import pytest

from ballast_core import InputError
from booklets.trial import said, trial

PERIODS = (4.5, 6, 7.5, 10, 15)
BEAM = (0.7, 4.8, 5.5, 2.0, 0.7)
ROLL = {
    (heading, period): round(roll * math.sin(math.radians(heading)), 4)
    for heading in (45, 90, 120)
    for period, roll in zip(PERIODS, BEAM, strict=True)
}
HEADINGS = (45, 90, 120)


def long(header, row):
    return [*header, *(row(*place, roll) for place, roll in ROLL.items())]


def blocks(title, header=("Period (s)", "Roll (deg/m)")):
    return [
        line
        for h in HEADINGS
        for line in (title(h), header, *([t, ROLL[h, t]] for t in PERIODS), [])
    ]


def matrix(*header, cell=lambda roll: roll):
    return [*header, *([t, *(cell(ROLL[h, t]) for h in HEADINGS)] for t in PERIODS)]


def read(folder, table, options=None):
    checked = trial(folder, raos=table, options=options and {"raos": options})
    assert not checked.findings
    return checked


LAYOUTS = {
    "solver": long(
        [["RAODirection", "RAOPeriodOrFreq", "RAOSurgeAmp", "RAORollAmp", "RAORollPhase"]],
        lambda h, t, x: [h, t, 0.3, x, 40],
    ),
    "two rows": long(
        [
            ["Heading", "Period", "Roll", "", "Yaw", ""],
            ["deg", "s", "Amp", "Phase", "Amp", "Phase"],
        ],
        lambda h, t, x: [h, t, x, 40, 0.1, 10],
    ),
    "phase first": long(
        [["Heading", "Period", "Roll (deg/m)", "Roll (deg/m)"], ["", "", "Phase", "Amplitude"]],
        lambda h, t, x: [h, t, 40, x],
    ),
    "three rows": long(
        [["Heading", "Freq", "RX", ""], ["", "", "Amp", "Phase"], ["deg", "Hz", "rad/m", "deg"]],
        lambda h, t, x: [h, 1 / t, math.radians(x), 40],
    ),
    "hertz": long([["Frequency", "Heading", "Roll"]], lambda h, t, x: [1 / t, h, x]),
    "radians": long(
        [["omega", "wave_direction", "Roll"]],
        lambda h, t, x: [math.tau / t, round(math.radians(h), 2), math.radians(x)],
    ),
    "zero frequency": long(
        [["Frequency (rad/s)", "Heading", "Roll (deg)"], [0, 45, 0]],
        lambda h, t, x: [math.tau / t, h, x],
    ),
    "endless frequency": long(
        [["Roll in rad/m"], ["Frequency", "Heading", "Roll"], ["inf", 45, 0]],
        lambda h, t, x: [1 / t, h, math.radians(x)],
    ),
    "of the slope": long(
        [["Period", "Heading", "Roll RAO (deg/deg)"]],
        lambda h, t, x: [t, h, x / (360 / (9.80665 * t**2 / math.tau))],
    ),
    "a row for each motion": long(
        [["DOF", "Period", "Heading", "Amplitude", "Phase"], ["Surge", 5, 45, 1, 0]],
        lambda h, t, x: ["Roll", t, h, x, 3],
    ),
    "heading once": long(
        [["Heading", "Period", "Roll"]], lambda h, t, x: [h if t < 5 else "", t, x]
    ),
    "head seas at zero": long(
        [["Heading: 0 deg = head seas"], ["Heading", "Period", "Roll"]],
        lambda h, t, x: [180 - h, t, x],
    ),
    "blocks": blocks(lambda h: [f"Heading: {h} deg"]),
    "blocks in words": blocks(lambda h: [f"RAOs for wave direction {h}°"]),
    "blocks in cells": blocks(lambda h: ["Heading", h]),
    "blocks in radians": blocks(lambda h: [f"beta = {math.radians(h)} rad"]),
    "sheets": {
        f"{h} deg": [["Period", "Roll (deg/m)"], *([t, ROLL[h, t]] for t in PERIODS)]
        for h in HEADINGS
    },
    "matrix": matrix(["Roll RAO (deg/m)"], ["Period (s)", *HEADINGS]),
    "matrix in radians": matrix(
        ["Roll [rad/m]"], ["T (s) \\ Heading", *(f"{h}°" for h in HEADINGS)], cell=math.radians
    ),
    "matrix by name": matrix(["Period", *(f"Roll {h} deg" for h in HEADINGS)]),
    "matrix under a span": {"Roll": matrix(["Period (s)", "Heading (deg)"], [None, *HEADINGS])},
    "complex": matrix(["Roll"], ["Period", *HEADINGS], cell=lambda x: cmath.rect(x, 1)),
    "matrix turned": [
        ["Roll (deg/m)"],
        ["Heading (deg)", *(f"{t} s" for t in PERIODS)],
        *([h, *(ROLL[h, t] for t in PERIODS)] for h in HEADINGS),
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_roll(tmp_path, layout):
    rows = read(tmp_path, LAYOUTS[layout]).vessel.motion.raos
    found = {(round(r.direction_deg, 6), round(r.period_s, 6)): r.roll_deg_m for r in rows}
    assert found == pytest.approx(ROLL)


def test_a_matrix_for_each_motion(tmp_path):
    table = [
        line
        for title, share in (("Surge (m/m)", 9), ("Roll (deg/m)", 1), ("Heave (m/m)", 0.1))
        for line in (*matrix([title], ["Period", *HEADINGS], cell=lambda x, s=share: s * x), [])
    ]
    checked = read(tmp_path, table)
    for row in checked.vessel.motion.raos:
        roll = ROLL[row.direction_deg, row.period_s]
        assert (row.roll_deg_m, row.heave_m_m, row.pitch_deg_m) == (roll, roll * 0.1, None)
    assert "skipped the surge in rows 3-7" in said(checked.notes)


def test_an_inferred_unit_is_said(tmp_path):
    notes = said(read(tmp_path, LAYOUTS["radians"]).notes)
    assert "directions state no unit, and are taken for radians" in notes
    assert "radians per metre" in notes and "`format = 3`" in notes
    assert "taken for Hz" in said(read(tmp_path, LAYOUTS["hertz"]).notes)


@pytest.mark.parametrize(
    ("row", "cause", "answer", "first"),
    [
        (
            lambda h, t, x: [math.tau / t, h, math.radians(x)],
            "'Roll' may be in degrees or radians",
            'roll = "rad/m"',
            (45, 4.5, 0.495),
        ),
        (lambda h, t, x: [2.7 / t, h, x], "Hz or rad/s", 'frequency = "Hz"', (45, 1 / 0.6, 0.495)),
        (
            lambda h, t, x: [math.tau / t, h // 40, x],
            "degrees or radians",
            'direction = "deg"',
            (1, 4.5, 0.495),
        ),
    ],
)
def test_a_unit_in_doubt_is_asked_for(tmp_path, row, cause, answer, first):
    table = long([["Frequency", "Heading", "Roll"]], row)
    with pytest.raises(InputError, match=cause):
        read(tmp_path, table)
    found = read(tmp_path, table, f"units = {{ {answer} }}").vessel.motion.raos[0]
    assert (found.direction_deg, found.period_s, found.roll_deg_m) == pytest.approx(first)


def test_a_matrix_must_name_its_motion(tmp_path):
    with pytest.raises(InputError, match="is it roll, pitch or heave"):
        read(tmp_path, matrix(["Roll and pitch"], ["Period", *HEADINGS]))


def test_a_matrix_loses_no_column_in_silence(tmp_path):
    checked = trial(tmp_path, raos=matrix(["Roll (deg/m)"], ["Period", 45, "#REF!", 120]))
    assert "'#REF!' is not read" in said(checked.findings)


def test_a_semi_submersible_s_small_degrees_are_not_taken_for_radians(tmp_path):
    table = long(
        [["omega", "wave_direction", "Roll"]],
        lambda h, t, _: [math.tau / t, math.radians(h), min(0.3 * 230 / t**2, 0.5)],
    )
    with pytest.raises(InputError, match="degrees or radians per metre"):
        read(tmp_path, table)
