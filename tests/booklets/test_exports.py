"""A booklet's tables as yards and programs export them."""

import math
import tomllib

import pytest

from ballast_core import InputError
from ballast_core._files import draft_vessel, load_checked
from ballast_core._hull import Corrections
from booklets.trial import HYDROSTATICS, TABLES, said, save, soundings, trial, write_trial
from support import craneballast

ANGLES = (5, 10, 20, 30)


def with_columns(headers, cells, volume=True):
    """A box of 40 m², so that 2 m³ stand for 5 cm."""
    top, *rows = soundings()
    table = [top + list(headers), *(row + list(cells(row[1])) for row in rows)]
    return table if volume else [row[:1] + row[2:] for row in table]


def shift_m(folder, table, heel_deg, trim_m, keys="", options=None):
    checked = trial(folder, tanks=None, capacities=table, keys=keys, options=options)
    assert not checked.findings and checked.vessel.tanks[0].rows[-1].volume_m3 == 100
    trim_deg = math.degrees(math.atan2(trim_m, 60))
    return Corrections(checked.vessel.tanks[0]).even_keel_m(1.5, heel_deg, trim_deg) - 1.5


@pytest.mark.parametrize(
    ("level", "trimmed", "trim_m"),
    [
        ("Tr=0", "Tr=0.5", 0.5),
        ("Trim 0 m (m3)", "Trim -1 m (m3)", -1),
        ("Even keel", "Trim 1 m by stern", -1),
        ("Volume trim 0", "Vol trim 1 F", 1),
    ],
)
def test_a_volume_for_each_trim(tmp_path, level, trimmed, trim_m):
    table = with_columns((level, trimmed), lambda m3: (m3, m3 + 2), volume=False)
    assert shift_m(tmp_path, table, 0, trim_m) == pytest.approx(0.05)


def test_a_side_in_the_header_goes_before_the_booklet_s_sign(tmp_path):
    keys = '[booklet]\ntrim_positive = "stern"\ny_positive = "starboard"'
    table = with_columns(("Trim 1 aft", "Trim -2", "HC1P"), lambda m3: (m3 + 2, m3 - 4, 1))
    found = [shift_m(tmp_path, table, *tilt, keys) for tilt in ((0, -1), (0, 2), (1, 0))]
    assert found == pytest.approx([0.05, -0.1, 0.025])


@pytest.mark.parametrize(
    ("headers", "cells", "options"),
    [
        (("HC1P", "HC1S"), (2, -4), ""),
        (("Heel 1° P (m3)", "Heel 1° S (m3)"), (2, -4), ""),
        (("Heel 1 port (cm)", "Heel 1 stbd (cm)"), (5, -10), ""),
        (("Heel corr 1° (m3)", "Heel corr -1° (m3)"), (2, -4), ""),
        (("List 1", "List -1"), (50, -100), ', units = { by_heel = "mm" }'),
    ],
)
def test_corrections_for_heel(tmp_path, headers, cells, options):
    table = with_columns(("Tr=0", "Tr=0.5", *headers), lambda m3: (m3, m3 + 1, *cells), False)
    options = {"capacities": 'columns = { volume = "Tr=0" }' + options}
    found = [shift_m(tmp_path, table, heel_deg, 0, options=options) for heel_deg in (1, -1)]
    assert found == pytest.approx([0.05, -0.1])


@pytest.mark.parametrize("header", ["Capacity tonne", "Capacity (t)", "Tonnes", "Gewicht"])
def test_a_tank_whose_masses_are_an_oil_s_is_no_ballast(tmp_path, header):
    table = [["Tank", *soundings()[0], header]]
    for name, tcg_m, density in (("A", 6, 1.025), ("B", -6, 0.84)):
        table += [[name, *row, row[1] * density] for row in soundings(tcg_m)[1:]]
    vessel = trial(tmp_path, tanks=None, capacities=table).vessel
    assert [(tank.name, tank.density_t_m3) for tank in vessel.other_tanks] == [("B", 0.84)]


@pytest.mark.parametrize("contents", ["", "Ballast"])
def test_a_tank_list_s_masses_tell_of_oil_too(tmp_path, contents):
    table = (
        "name,x_min,x_max,y_min,y_max,z_min,z_max,Volume,Weight,Contents\n"
        f"A,24,36,-2,2,1,2,48,24.6,Ballast\nB,4,16,-2,2,1,2,48,40.8,{contents}"
    )
    checked = trial(tmp_path, tanks=table)
    assert [tank.name for tank in checked.vessel.tanks] == ["A"]
    assert "'B': not taken for ballast" in said(checked.findings)


def test_names_that_differ_a_little_are_matched_with_a_note(tmp_path):
    listed = "Tank,Contents\nWB1P,Ballast\nWB1S,Ballast\nFO 11,Diesel"
    book = {"No.1 W.B. Tk (Port)": soundings(6), "wb 01 stbd": soundings(-6), "FO-11": soundings()}
    checked = trial(tmp_path, tanks=listed, capacities=book)
    assert [(t.name, t.rows[-1].tcg_m) for t in checked.vessel.tanks] == [("WB1P", 6), ("WB1S", -6)]
    assert "'wb 01 stbd' is taken for the listed tank 'WB1S'" in said(checked.notes)
    book["FO 1.1"] = book.pop("FO-11")
    with pytest.raises(InputError, match="FO 11"):
        trial(tmp_path, tanks=listed, capacities=book)


STRIPS = "0,20,600\n20,40,1000\n40,60,600\n"


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (f"Lightship VCG = 3.2 m\nFrom (m),To (m),Weight (t)\n{STRIPS}", None),
        (f"x aft,x fwd,Mass\n{STRIPS}\nVCG,3.2", None),
        (f"From,To,Weight\n{STRIPS}", "vcg_m = 3.2"),
        ("From,To,Weight,VCG\n0,20,600,3.2\n20,40,1000\n40,60,600", None),
        ("KG: 3.2\nFrom,To,Weight (t/m)\n0,20,30\n20,40,50\n40,60,30", None),
        ("Item,Aft,Fwd,Mass,VCG\na,0,20,600\nb,20,40,1000\nc,40,60,600\nTotal,,,2200,3.2", None),
        (
            "Item,Aft,Fwd,Mass,VCG\nLightship,0,60,2200,3.2\na,0,20,600\nb,20,40,1000\nc,40,60,600",
            None,
        ),
    ],
)
def test_a_lightship_as_strips_with_one_vcg(tmp_path, table, options):
    checked = trial(tmp_path, weights=table, options=options and {"weights": options})
    found = [(w.x_min_m, w.x_max_m, w.mass_t, w.vcg_m) for w in checked.vessel.weights]
    assert found == [(0, 20, 600, 3.2), (20, 40, 1000, 3.2), (40, 60, 600, 3.2)]
    assert not checked.findings


def test_strips_beside_an_item_keep_the_total_s_vcg(tmp_path):
    table = "Item,Aft,Fwd,Mass,VCG\na,0,30,900\nb,30,60,900\nCrane,28,32,200,12\nTotal,,,2000,3.9"
    assert [w.vcg_m for w in trial(tmp_path, weights=table).vessel.weights] == pytest.approx(
        [3, 3, 12]
    )
    with pytest.raises(InputError, match=r"no column for vcg.*`vcg_m`"):
        trial(tmp_path, weights=f"Allowable KG = 9 m\nFrom,To,Weight\n{STRIPS}")


def levers(title, kg_m, header="{}°"):
    """Of a wall-sided box: GZ = (GM + BM·tan²φ/2)·sin φ, which is KN for a KG of 0."""

    def lever_m(t, angle):
        phi = math.radians(angle)
        return (t / 2 + 27 / t - kg_m + 27 / t * math.tan(phi) ** 2 / 2) * math.sin(phi)

    rows = [[1107 * t, *(lever_m(t, angle) for angle in ANGLES)] for t in (2, 2.5)]
    return [[title], ["Displacement", *map(header.format, ANGLES)], *rows]


def kn_m(folder, table):
    checked = trial(folder, cross_curves=table)
    assert not checked.findings
    return [kn for curve in checked.vessel.cross_curves for kn in curve.kn_m]


@pytest.mark.parametrize(
    "table",
    [
        levers("GZ (m) for an assumed KG of 2.0 m", 2),
        levers("Assumed C.G. 2 m above base line", 2),
        levers("Assumed VCG: 3", 3, "GZ {}"),
        levers("Righting levers; pole height 10 ft", 3.048),
        levers("KN values. VCG = 4 m for the trim", 0),
        [*levers("KN", 0), [], ["", "", "", 12], ["check", "", 1.9, 2.7]],
    ],
)
def test_levers_for_an_assumed_kg_and_working_cells_below(tmp_path, table):
    assert kn_m(tmp_path, table) == pytest.approx(kn_m(tmp_path, levers("KN", 0)))


@pytest.mark.parametrize("table", [levers("GZ for KG = 3 m", 0), levers("Levers", 3, "GZ {}")])
def test_levers_whose_pole_is_in_doubt_are_refused(tmp_path, table):
    with pytest.raises(InputError, match=r"[aA]ssumed KG"):
        kn_m(tmp_path, table)


@pytest.mark.parametrize("header", ["D SW", "DISPSW", "Displ. (S.W.)", "D (t)"])
def test_the_displacement_in_salt_water(tmp_path, header):
    table = [["Draft", header, *HYDROSTATICS[0][2:], "D FW"], *([*r, 9] for r in HYDROSTATICS[1:])]
    assert trial(tmp_path, hydrostatics=table).vessel == trial(tmp_path).vessel


def test_a_copied_trim_is_named(tmp_path):
    moved = [HYDROSTATICS[0], *([t, d, 31, *rest] for t, d, _, *rest in HYDROSTATICS[1:])]
    with pytest.raises(InputError, match=r"trim of 2 m .* same as those for -1 m"):
        trial(tmp_path, hydrostatics={"Trim -1": moved, "Trim 0": HYDROSTATICS, "Trim 2": moved})


def test_a_weight_cannot_come_aboard_twice_by_its_spelling(tmp_path):
    lift = '[[weights]]\nname = "LIGHTSHIP "\nmass_t = 9\nlcg_m = 30\ntcg_m = 0\nvcg_m = 4'
    write_trial(tmp_path, lift=lift)
    with pytest.raises(InputError, match="aboard already, as 'Lightship'"):
        load_checked(tmp_path / "lift.toml")


def test_all_of_a_vessel_s_errors_come_at_once(tmp_path):
    with pytest.raises(InputError) as raised:
        trial(
            tmp_path,
            limits="max_kg = 3",
            tanks=TABLES["tanks"].replace("24,36", "36,24") + "\nOther,1,2,3,2,1,2,1",
            weights="name,mass,lcg,vcg\na,1,x,3\nb,y,30,3\nc,1,z,3",
            hydrostatics="",
            strength="x,shear\n3,much",
            raos="Period,Roll\n4,1\n5,2",
            pipes="from,to,diameter\nCentre,sea,10",
        )
    causes = (
        *(
            "unknown key 'max_kg'",
            "tanks.csv: row 2",
            "tanks.csv: row 3",
            "'x' is not",
            "'y' is not",
        ),
        *("'z' is not", "hydrostatics.csv: is empty", "'much'", "for direction", "10 m wide"),
    )
    assert [cause for cause in causes if cause not in str(raised.value)] == []


@pytest.mark.parametrize("title", ["Half-breadths in m\n", ""])
def test_offsets_are_no_sections_and_lcb_near_zero_is_from_midship(tmp_path, title):
    save(tmp_path / "a.csv", title + "X (m),WL 0.0,WL 1.0,WL 2.0\n0,6.5,7.5,8.5\n54,1,3,5")
    rows = [[t, d, 1.2, "F", *rest] for t, d, _, *rest in HYDROSTATICS[1:]]
    save(tmp_path / "b.csv", [["Draft", "Displacement", "LCB", "", "KB", "KMT", "KML"], *rows])
    draft = draft_vessel(tmp_path, tmp_path)
    assert draft.unplaced == ["a.csv: it is a table of offsets, which is not read"]
    assert draft.inferred[0].startswith('origin = "midship"')


def test_init_takes_columns_and_units_and_places_charts_and_pipes(tmp_path):
    (booklet := tmp_path / "booklet").mkdir()
    save(booklet / "a.csv", "Teil,Gewicht,LCG,VCG\nSchiff,2214,30,3")
    save(booklet / "b.csv", "Radius (m),SWL (t),Tip height (m)\n8,70,30\n24,40,24")
    save(booklet / "c.csv", "Node1,Node2,Length,Diameter\n1P,sea,14,8")
    options = ["--column", "weights.name=Teil", "--column", "weights.mass=Gewicht"]
    options += ["--unit", "pipes.diameter=in", "--from", "booklet"]
    assert craneballast("init", "ship", *options, cwd=tmp_path).returncode == 0
    keys = tomllib.loads((tmp_path / "ship" / "vessel.toml").read_text("utf-8"))
    assert keys["weights"]["columns"] == {"name": "Teil", "mass": "Gewicht"}
    assert keys["pipework"]["table"] == {"file": "../booklet/c.csv", "units": {"diameter": "in"}}
    assert keys["crane"] == {"load_chart": "../booklet/b.csv"}
    done = craneballast(
        "init", "other", "--from", "booklet", "--column", "weights.mas=G", cwd=tmp_path
    )
    assert done.returncode == 2 and "did you mean 'mass'" in done.stderr
