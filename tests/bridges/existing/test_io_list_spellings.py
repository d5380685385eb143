"""I/O lists as makers and OPC servers write them: read right, or refused with the cause."""

import tomllib

import openpyxl
import pytest

from ballast_bridges._drafting import map_from_io_list
from ballast_bridges._tagmap import layout_from
from ballast_core import InputError
from ballast_core.vessel import load_scenario
from support import craneballast

VESSEL = load_scenario("barge").vessel
HOOK = ("crane", "hook_t")
CLEAN = {
    "Description": ["Slew angle", "Working radius", "Hook load", "Tank 1P level"],
    "Unit": ["deg", "m", "t", "m"],
    "Address": [40021, 40023, 40025, 40027],
    "Type": "REAL",
}
POWERS = [10, 100, 10, 1000]


def rows_of(changes):
    """One value serves every row, and None drops the column."""
    columns = {k: v for k, v in (CLEAN | changes).items() if v is not None}
    cells = [v if isinstance(v, list) else [v] * 4 for v in columns.values()]
    return [list(columns), *map(list, zip(*cells, strict=True))]


def read(folder, changes, more=(), title="", **options):
    path = folder / "io.csv"
    lines = [";".join(map(str, row)) for row in (*rows_of(changes), *more)]
    path.write_text(title + "\n".join(lines), "utf-8")
    text, remarks = map_from_io_list(path, VESSEL, **options)
    return layout_from(tomllib.loads(text), VESSEL, "modbus", "map", driving=False), remarks


def hook(description, unit=""):
    names = ["Slew angle", "Working radius", description, "Tank 1P level"]
    return {"Description": names, "Unit": ["deg", "m", unit, "m"]}


@pytest.mark.parametrize(
    ("changes", "tonnes"),
    [
        *(
            ({"Type": "INT", name: POWERS}, 100)
            for name in ("Divide by", "Division factor", "Divisor")
        ),
        ({"Type": "INT", "Gain": [0.1, 0.01, 0.1, 0.001]}, 100),
        ({"Type": "INT", "Scale": ["/10", "1/100", "1/10", "x0.001"]}, 100),
        ({"Type": "INT", "Decimals": [1, 2, 1, 3]}, 100),
        ({"Decimals": [1, 2, 1, 3], "Min": 0, "Max": 80}, 1000),
        ({"Type": "INT", "Unit": ["0.1°", "cm", "0,1 t", "mm"]}, 100),
        ({"Type": "INT", "Resolution": ["0.1 deg", "0.01 m", "0.1 t", "0.001 m"]}, 100),
        (
            {
                "Type": "Short",
                "Scaling": "Linear",
                "Raw Low": 0,
                "Raw High": 2000,
                "Scaled Low": 0,
                "Scaled High": 80,
            },
            40,
        ),
        (
            {"Scaling": "None", "Raw Low": 0, "Raw High": 2000, "Scaled Low": 0, "Scaled High": 80},
            1000,
        ),
        ({"Type": "INT", "Raw range": "0...2000", "Range": "-10 to 70"}, 30),
        ({"Negate Value": [0, 0, 1, 0], "Scan Rate": 100, "Respect Data Type": 1}, -1000),
        ({"Offset": [20, 22, 24, 26]}, 1000),
        ({"Offset": [0, 4, 8, 12]}, 1000),
        ({"Offset": [180, 0, -2, 0]}, 998),
        *(
            (hook(name), 1000 / 9.80665)
            for name in ("Hook load (kN)", "Hook load in kN", "HOOK_LOAD_KN")
        ),
        (hook("Main hook load [0.1 t]"), 100),
        (hook("Hook load", "lbs"), 0.45359237),
    ],
)
def test_a_thousand_counts_of_hook_load(tmp_path, changes, tonnes):
    assert read(tmp_path, changes)[0].tags[HOOK].value(1000) == pytest.approx(tonnes)


@pytest.mark.parametrize(
    "changes",
    [
        {"Address": [f"{40021 + 2 * k}.0" for k in range(4)]},
        {"Address": [f"{40021 + 2 * k}-{40022 + 2 * k}" for k in range(4)]},
        {"Address": [f"4x{21 + 2 * k:04}" for k in range(4)]},
        {"Address": None, "Table": "holding", "Address (hex)": ["0014", "0016", "0018", "0020"]},
        {"Table": "holding", "Address": ["0x0014", "0x0016", "0x0018", "0x0020"]},
        {"FC": "03", "Address": ["14h", "16h", "18h", "20h"]},
        {"Function": "HR", "Address": ["0014", "0016", "0018", "001A"]},
        {"Address": None, "Function code": 3, "Register (1-based)": [21, 23, 25, 27]},
        {"PLC address": ["%MD40", "%MD44", "%MD48", "%MD52"], "IP address": "192.0.2.7"},
        {"Address": [20, 22, 24, 26], "Register": [40021, 40023, 40025, 40027]},
        {"Data Type": "REAL", "Type": "AI"},
        {"Format": "AI", "Type": "32-bit float", "Words": 2},
    ],
)
def test_the_same_register_however_it_is_written(tmp_path, changes):
    layout = read(tmp_path, changes)[0]
    assert layout.cells[HOOK][:5] == ("float32", "holding", 24, "big", "big")
    assert layout.tags[HOOK].is_plain and layout.tags[HOOK].bit is None


@pytest.mark.parametrize(
    ("changes", "title", "orders"),
    [
        ({"Byte order": "CDAB"}, "", ("big", "little")),
        ({"Byte order": "BA DC"}, "", ("little", "big")),
        ({"Endianness": "Little endian (DCBA)"}, "", ("little", "little")),
        ({"Endianness": "Big-endian"}, "", ("big", "big")),
        ({"Word order": "little"}, "", ("big", "little")),
        ({"Word order": "Lo-Hi", "Byte order": "little"}, "", ("little", "little")),
        ({"Format": "CDAB"}, "", ("big", "little")),
        ({"Word swap": "yes"}, "", ("big", "little")),
        ({"Type": "FLOAT_CDAB"}, "", ("big", "little")),
        ({"Type": "Float (swapped)"}, "", ("big", "little")),
        ({"Remarks": "low word first"}, "", ("big", "little")),
        ({"Remarks": "sensor swapped in 2019"}, "", ("big", "big")),
        ({}, "All floats are word-swapped\n", ("big", "little")),
    ],
)
def test_a_word_order_wherever_the_list_states_it(tmp_path, changes, title, orders):
    assert read(tmp_path, changes, title=title)[0].cells[HOOK][3:5] == orders


@pytest.mark.parametrize("header", ["Slave", "Unit ID", "Slave address", "Station"])
def test_each_tag_is_read_from_its_own_unit(tmp_path, header):
    def units(layout):
        return [layout.map.settings(cell.device).unit for cell in layout.cells.values()]

    assert units(read(tmp_path, {header: [2, 2, 2, 5]})[0]) == [2, 2, 2, 5]
    assert units(read(tmp_path, {header: 7})[0]) == [7] * 4
    assert units(read(tmp_path, {}, title=f"{header}: 3\n")[0]) == [3] * 4


@pytest.mark.parametrize(
    ("description", "column", "cell", "inverted"),
    [
        ("Crane emergency stop pressed", "Remarks", "", False),
        ("Crane emergency stop not pressed", "Remarks", "", True),
        ("Crane E-stop healthy", "Remarks", "", True),
        ("Crane E-stop circuit OK", "Contact", "NC", True),
        ("Crane emergency stop (NC)", "Remarks", "", True),
        ("Crane emergency stop", "Contact", "NO", False),
        ("Crane emergency stop", "Active", "low", True),
        ("Crane emergency stop", "Polarity", "Active low", True),
        ("Crane emergency stop", "Invert", "x", True),
        ("Crane emergency stop", "Remarks", "0 = pressed, 1 = released", True),
        ("Crane emergency stop (1=OK)", "Remarks", "", True),
        ("Crane emergency stop", "Remarks", "1 = emergency stop", False),
        ("Crane emergency stop", "Remarks", "1 = Betrieb", "unused"),
        ("Crane emergency stop not pressed", "Invert", "yes", "unused"),
        ("Crane emergency stop reset", "Remarks", "", "unused"),
        ("Crane emergency stop loop closed", "Remarks", "", True),
        ("Crane emergency stop chain", "Remarks", "", "unused"),
        ("Crane emergency stop", "Remarks", "opens when pressed", True),
        ("Pump P1 running = 0", "Remarks", "", True),
        ("Pump P1 fault-free", "Remarks", "", True),
        ("Pump P1 not running", "Remarks", "", True),
        ("Ballast pump no. 1 P1 running", "Remarks", "", False),
        ("Pump P1 ready to run", "Remarks", "", "unused"),
        ("Pump P1 no fault", "Remarks", "", True),
        ("Pump P1 trip circuit healthy", "Remarks", "", True),
        ("Pump P1 local/remote", "Remarks", "", "unused"),
        ("Pump P1 local/remote", "Remarks", "1 = local", True),
        ("Valve 1P not closed", "Remarks", "", True),
        ("Valve 1P closed", "Remarks", "", False),
        ("Tank 1P level not high", "Remarks", "", "unused"),
    ],
)
def test_a_negated_contact_is_inverted_or_left_unused(
    tmp_path, description, column, cell, inverted
):
    more = [[description, "", 10003, "BOOL", cell]]
    flags = [
        tag.invert for tag in read(tmp_path, {column: ""}, more)[0].tags.values() if tag.is_flag
    ]
    assert flags == ([] if inverted == "unused" else [inverted])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"Type": "INT", "Gain": POWERS}, "does 'Gain' multiply the raw number or divide it"),
        ({"Type": "INT", "Multiplier": POWERS}, "one count would be 1000"),
        ({"Type": "INT", "Teiler": POWERS}, "column 'Teiler' is not read"),
        ({"Type": "INT", "K": POWERS}, "'K' is not read: it seems to hold scales"),
        ({"Folge": "CDAB"}, "'Folge' is not read: it seems to hold word orders"),
        ({"Byte order": "little endian"}, "several byte orders"),
        ({"Type": "INT", "Min": 0, "Max": 80}, "the raw range is missing"),
        ({"Scaling": "Square Root"}, "'Square Root', and only linear"),
        ({"Type": "INT", "Size": 2}, "its size is not that of int16"),
        ({"Address": ["40021.0", "40023.0", "40025.3", "40027.0"]}, "a REAL has no bit 3"),
        ({"Address": None, "Logical Address": "%MD40"}, "'%MD40'.*'Logical Address'.*PLC's own"),
        ({"Register": [7, 9, 11, 13]}, "are different addresses"),
        (hook("Hook load"), "states no unit.*--unit crane.hook_t=UNIT"),
        (hook("Hook load (kN)", "t"), "two units"),
        (hook("Hook load", "t x10"), "may be meant either way"),
        ({"Type": "INT", "Remarks": "value / 10"}, "its words say"),
        ({"Type": "INT", "Remarks": "0-27648 = 0-80"}, "its words say"),
        ({"ID": [2, 2, 2, 5]}, "it seems to hold unit ids"),
        (hook("Hook load x10", "t"), "its words say 'x10'"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_cause(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, changes)


def test_the_command_line_settles_it_and_the_rest_is_listed(tmp_path):
    changes = hook("Hook load") | {"Type": "INT", "Gain": POWERS, "Mask": 255, "Cable": "W1"}
    rows = [*rows_of(changes), ["Wind speed", "m/s", "", "INT"]]
    (tmp_path / "io.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    options = ["--column", "divisor=Gain", "--ignore", "Mask", "--unit", "crane.hook_t=kg"]
    done = craneballast("bridge", "tagmap", "barge", "--from", tmp_path / "io.csv", *options)
    assert tomllib.loads(done.stdout)["crane"]["hook_t"]["scale"] == 1e-4
    assert "columns not read: 'Mask', 'Cable'" in done.stderr
    assert "# row 6: Wind speed m/s INT (it has no address)" in done.stdout


def test_a_workbook_s_merged_cells_hidden_rows_formulas_and_other_sheets(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "io.xlsx"
    for row in (*rows_of({"Slave": [4, None, None, None]}), ["Hook load", "t", 40099, "REAL", 9]):
        book.active.append(row)
    book.active.merge_cells("E2:E5")
    book.active.row_dimensions[6].hidden = True
    book.create_sheet("Revisions").append(["A", "First issue"])
    book.save(path)
    text, remarks = map_from_io_list(path, VESSEL)
    data = tomllib.loads(text)
    assert (data["modbus"], data["crane"]["hook_t"]["address"]) == ({"unit": 4}, 24)
    assert "(it is hidden)" in text and "sheets not read: 'Revisions'" in remarks
    book.active["C3"] = "=C2+2"
    book.save(path)
    with pytest.raises(InputError, match="formula in C3 has no stored value"):
        map_from_io_list(path, VESSEL)


@pytest.mark.parametrize(
    ("title", "address"), [("Addresses in hex", 36), ("Registers are 1-based", 23)]
)
def test_a_title_may_say_how_addresses_are_written(tmp_path, title, address):
    changes = {"Table": "holding", "Address": [20, 22, 24, 26]}
    assert read(tmp_path, changes, title=f"{title}\n")[0].cells[HOOK].address == address
