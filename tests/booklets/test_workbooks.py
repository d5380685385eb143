"""What a workbook conceals never becomes a default in silence."""

import zipfile

import openpyxl
import pytest

from ballast_console._options.logs import LogOptions
from ballast_console._replay._logs import read_log
from ballast_core import InputError
from ballast_core._files import load_checked
from booklets.trial import said, write_trial

WEIGHTS = [
    ["Item", "Mass", "LCG", "TCG", "VCG", "Quantity", "FSM", "V mom"],
    ["Lightship", 2000, 30, 0, 3, 1],
    ["Reels P", 20, 40, 3, 7, 4],
    ["Reels S", 20, 40, -3, 7, 4],
]


def checked(folder, change, xml=("", "")):
    """`xml` replaces text in the sheet, to store what openpyxl cannot."""
    vessel, path = write_trial(folder, weights={"List": WEIGHTS}), folder / "weights.xlsx"
    book = openpyxl.load_workbook(path)
    change(book.active)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(
                name, text.replace("<v />", "<v></v>").replace("<v/>", "<v></v>").replace(*xml)
            )
    return load_checked(vessel)


def masses(found):
    return [weight.mass_t for weight in found.vessel.weights]


@pytest.mark.parametrize("cell", ["F3", "G4", "A2", "D3"])
@pytest.mark.parametrize("stored", ["<v></v>", "", "<v>0</v>"])
def test_a_formula_with_no_value_is_refused_by_its_cell(tmp_path, cell, stored):
    with pytest.raises(InputError, match=f"formula in {cell} has no stored value; open"):
        checked(tmp_path, lambda sheet: sheet.__setitem__(cell, "=2*6"), ("<v></v>", stored))


def test_a_row_of_formulas_does_not_vanish(tmp_path):
    with pytest.raises(InputError, match="row 5: the formula in A5"):
        checked(tmp_path, lambda sheet: sheet.append([f"=Cargo!{c}2" for c in "ABCDE"]))


def test_a_stored_value_is_read_and_so_is_a_stored_blank(tmp_path):
    def change(sheet):
        sheet["F3"] = "=2*6"

    assert masses(checked(tmp_path, change, ("<v></v>", "<v>12</v>"))) == [2000, 240, 80]
    assert masses(checked(tmp_path, change, ('r="F3"', 'r="F3" t="str"'))) == [2000, 20, 80]


def test_formulas_that_only_check_the_rest_are_noted(tmp_path):
    def change(sheet):
        sheet["H3"] = "=B3*E3*F3"
        sheet.append(["Total", "=SUM(B2:B4)"])

    found = checked(tmp_path, change)
    assert masses(found) == [2000, 80, 80] and not found.findings
    assert "H3" in said(found.notes) and "B5" in said(found.notes)


def test_a_merged_cell_serves_its_rows_unless_it_may_be_their_sum(tmp_path):
    found = checked(tmp_path, lambda sheet: [*map(sheet.merge_cells, ("F3:F4", "E3:E4"))])
    assert masses(found) == [2000, 80, 80] and found.vessel.weights[2].vcg_m == 7
    assert "merged cells give their value to row 4" in said(found.notes)
    with pytest.raises(InputError, match="B3:B4 for each row, or for all"):
        checked(tmp_path, lambda sheet: sheet.merge_cells("B3:B4"))
    across = checked(tmp_path, lambda sheet: sheet.merge_cells("E3:F3"))
    assert "E3:F3 leave 'Quantity' empty" in said(across.findings)


def test_a_hidden_row_is_a_finding_and_a_hidden_column_a_note(tmp_path):
    def change(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["F"].hidden = True

    found = checked(tmp_path, change)
    assert "row 3: hidden, but read" in said(found.findings)
    assert "'Quantity' is hidden, but read" in said(found.notes)


def test_a_failed_look_up_is_no_quantity_of_one(tmp_path):
    found = checked(tmp_path, lambda sheet: sheet.__setitem__("F3", "#N/A"))
    assert "row 3: 'Quantity' is #N/A" in said(found.findings)


def test_a_log_s_workbook_owns_up_too(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "log.xlsx"
    book.active.append(["Time (s)", "Slew (deg)", "Radius (m)", "Hook load (t)"])
    for second in range(9):
        book.active.append([second, second / 2, 15, "=1+2" if second == 3 else 20])
    book.active.row_dimensions[3].hidden = True
    book.save(path)
    notes = said(read_log([path], None, LogOptions()).origin.notes)
    assert "formula in D5 has no stored value" in notes and "row 3: hidden" in notes
    book.active["A4"] = "=A3+1"
    book.save(path)
    with pytest.raises(InputError, match="formula in A4 has no stored value"):
        read_log([path], None, LogOptions())
