"""Tables of pipes and load charts."""

import pytest

from ballast_core import InputError
from booklets.trial import said, trial


def pipes(header="Diameter (mm)", bores=(200, 250), more=("Status", "Open", "Open", "Open")):
    rows = [
        ["Node1", "Node2", "Valve", "Pump", "Length", header],
        ["Centre", "in", "V1", "", 14, bores[0]],
        ["in", "out", "", "P1", 3, bores[1]],
        ["out", "sea", "V2", "", 5, bores[1]],
    ]
    return [[*row, cell] for row, cell in zip(rows, more, strict=True)]


def piped(folder, table, options=None):
    return trial(folder, pipes=table, options=options and {"pipes": options})


@pytest.mark.parametrize(
    ("header", "bores", "options", "first_m"),
    [
        ("Diameter", (200, 250), None, 0.2),
        ("Diameter", (0.2, 0.25), None, 0.2),
        ("DN", (80, 100), None, 0.08),
        ("Size", ("DN200", "DN 250"), None, 0.2),
        ("NPS", (8, 10), None, 0.2032),
        ("Bore", ('8"', "10 in"), None, 0.2032),
        ("Diameter", (8, 10), 'units = { diameter = "in" }', 0.2032),
        ("Ø [cm]", (20, 25), 'columns = { diameter = "#6" }', 0.2),
    ],
)
def test_a_bore_in_any_unit(tmp_path, header, bores, options, first_m):
    checked = piped(tmp_path, pipes(header, bores), options)
    assert checked.vessel.pipework.pipes[0].diameter_m == pytest.approx(first_m)
    assert ("taken for millimetres" in said(checked.notes)) == (bores[0] == 200)
    assert not checked.findings


@pytest.mark.parametrize(
    ("header", "bores"), [("Diameter", (8, 10)), ("Diameter", (2, 2)), ("Diameter (m)", (8, 10))]
)
def test_a_pipe_that_no_ship_has_is_refused(tmp_path, header, bores):
    with pytest.raises(InputError, match=r"no ship has a pipe \d+ m wide.*unit"):
        piped(tmp_path, pipes(header, bores))


def test_a_main_that_no_ship_has_is_refused(tmp_path):
    with pytest.raises(InputError, match="8 m wide"):
        trial(tmp_path, keys="pipework.single_main = { diameter_m = 8 }")


@pytest.mark.parametrize(
    "more", [("Status", "Open", "CV", ""), ("State", "NC", "Check valve", "open")]
)
def test_a_status_makes_a_pipe_one_way(tmp_path, more):
    found = piped(tmp_path, pipes(more=more)).vessel.pipework.pipes
    assert [pipe.non_return for pipe in found] == [False, True, False]


def test_a_closed_pipe_is_left_out_with_what_leads_only_to_it(tmp_path):
    spare = [["in", "stub", "", "", 2, 200, "Open"], ["stub", "sea", "", "", 2, 200, "Closed"]]
    checked = piped(tmp_path, pipes() + spare)
    assert checked.vessel == piped(tmp_path, pipes()).vessel
    assert "skipped rows 5-6, closed" in said(checked.notes)
    valved = piped(tmp_path, [*pipes(), ["in", "sea", "V3", "", 2, 200, "Closed"]])
    assert len(valved.vessel.pipework.pipes) == 3 and "row 5: closed" in said(valved.findings)
    with pytest.raises(InputError, match="Open, Closed or CV, not 'Ajar'"):
        piped(tmp_path, pipes(more=("Status", "Ajar", "Open", "")))
    other = piped(tmp_path, pipes(more=("Status", "New", "Existing", "New")))
    assert "'Status' never says Open" in said(other.findings)


@pytest.mark.parametrize(
    ("more", "matters"),
    [
        (("Art", "", "CV", ""), True),
        (("Kv", 9, 8, 7), True),
        (("Material", "GRE", "St", "St"), False),
    ],
)
def test_an_unread_column_of_pipes_that_seems_to_matter_is_a_finding(tmp_path, more, matters):
    checked = piped(tmp_path, pipes(more=more))
    assert repr(more[0]) in said(checked.findings if matters else checked.notes)


def test_no_loss_loads_and_a_tank_may_be_spelt_otherwise(tmp_path):
    table = pipes(more=("MinorLoss", 0, 0, 2))
    table[1][0] = "CENTRE Tk"
    checked = piped(tmp_path, table)
    found = checked.vessel.pipework.pipes
    assert [pipe.loss for pipe in found] == [0.01, 0.01, 2] and found[0].start == "Centre"
    assert "'CENTRE Tk' is taken for the tank 'Centre'" in said(checked.notes)


@pytest.mark.parametrize(
    "table",
    [
        "Radius (m),SWL (t),Tip height (m)\n8,70,30\n24,40,24",
        "Main\nOutreach;Capacity;Boom tip\nmm;kg;m\n24000;40000;24\n8000;70000;30\n26000;-;20",
        "Radius (m),8,24\nSWL (t),70,40\nTip height (m),30,24",
        "R,Rated load (kN),Tip height above deck\n8,686.4655,25.5\n24,392.266,19.5",
    ],
)
def test_a_load_chart_as_a_table(tmp_path, table):
    checked = trial(tmp_path, load_chart=table)
    found = [
        x for p in checked.vessel.crane.load_chart for x in (p.radius_m, p.swl_t, p.tip_height_m)
    ]
    assert found == pytest.approx([8, 70, 30, 24, 40, 24]) and not checked.findings


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("Radius,SWL,Hook height\n8,70,30\n24,40,24", "no column for tip_height"),
        ("Radius,SWL,Tip\n8,70000,30\n24,40000,24", "swl of 70,000 t is beyond any crane"),
        ("Radius,SWL,Tip\n8000,70,30\n24000,40,24", "radius of 24,000 m"),
        ("Radius,SWL,Tip\n8,70,30\n16,-,28\n24,40,24", "row 3: 'SWL' has no load amid"),
        ("Radius,SWL,Tip\n8,70,30\n8,60,30\n24,40,24", "one boom, hook and sea state"),
    ],
)
def test_a_faulty_load_chart_is_refused(tmp_path, table, cause):
    with pytest.raises(InputError, match=cause):
        trial(tmp_path, load_chart=table)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("Radius,SWL,SWL offshore,Tip\n8,70,50,30\n24,40,30,24", "'SWL offshore' is not read"),
        ("Loads in kN\nRadius,SWL,Tip\n8,700,30\n24,400,24", "names other units"),
    ],
)
def test_a_doubtful_load_chart_is_a_finding(tmp_path, table, cause):
    assert cause in said(trial(tmp_path, load_chart=table).findings)
