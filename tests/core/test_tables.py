"""Tables as people save them: the clean file's result, or a message that names the cause."""

import csv
import io
import random
import re

import openpyxl
import pytest

from ballast_core import InputError
from ballast_core.vessel import load_vessel
from vessels import copy_of, edit

TABLES = {
    "reference": ("tanks", "weights", "hydrostatics"),
    "ship-shaped": (
        "capacities",
        "cross-curves",
        "sections",
        "allowable-kg",
        "strength",
        "openings",
    ),
}
NUMBER = re.compile(r"-?\d+(\.\d+)?")


def text_of(rows, delimiter=",", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, **options).writerows(rows)
    return out.getvalue()


def numbers(rows, spell):
    return [[spell(c) if NUMBER.fullmatch(c) else c for c in row] for row in rows]


def grouped(mark, group):
    return lambda cell: f"{float(cell):_.4f}".replace(".", mark).replace("_", group)


def workbook(rows, as_text=False):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Cover sheet"])
    sheet = book.create_sheet("Data")
    for row in [["Title"], [], *(rows if as_text else numbers(rows, float))]:
        sheet.append([None, *row])
    book.save(out)
    return out.getvalue()


def paged(rows):
    pages = [rows[first : first + 4] for first in range(1, len(rows), 4)]
    top = [["Stability booklet"], [], rows[0]]
    return [row for k, page in enumerate(pages, 1) for row in (*top, *page, [f"Page {k} of 9"])]


def with_units_row(rows):
    split = [re.fullmatch(r"(.*?)(?:_(m|t)| \((.*)\))?", cell).groups() for cell in rows[0]]
    return [[name for name, *_ in split], [a or b or "" for _, a, b in split], *rows[1:]]


FORMS = {
    "semicolons": lambda rows: text_of(numbers(rows, grouped(".", "")), ";"),
    "tabs": lambda rows: text_of(rows, "\t"),
    "sep line": lambda rows: "sep=;\r\n" + text_of(rows, ";"),
    "decimal commas": lambda rows: text_of(numbers(rows, lambda c: c.replace(".", ",")), ";"),
    "quoted decimal commas": lambda rows: text_of(numbers(rows, grouped(",", ""))),
    "1,234.5": lambda rows: text_of(numbers(rows, grouped(".", ","))),
    "1.234,5": lambda rows: text_of(numbers(rows, grouped(",", ".")), ";"),
    "1 234,5": lambda rows: text_of(numbers(rows, grouped(",", "\u202f")), "\t"),
    "1'234.5": lambda rows: text_of(numbers(rows, grouped(".", "'")), ";"),
    "true minus": lambda rows: text_of(numbers(rows, lambda c: c.replace("-", "−"))),
    "(minus)": lambda rows: text_of(numbers(rows, lambda c: f"({c[1:]})" if "-" in c else c)),
    "all quoted": lambda rows: text_of(rows, quoting=csv.QUOTE_ALL),
    "padded": lambda rows: text_of([[f" {c} " for c in row] + ["", ""] for row in rows]),
    "old Mac lines": lambda rows: text_of(rows, lineterminator="\r"),
    "capitals": lambda rows: text_of([[c.upper() for c in rows[0]], *rows[1:]]),
    "empty rows": lambda rows: text_of([each for row in rows for each in ([""] * 3, row, [])]),
    "pages": lambda rows: text_of(paged(rows)),
    "units row": lambda rows: text_of(with_units_row(rows)),
    "columns reversed": lambda rows: text_of([row[::-1] for row in rows]),
    "remarks": lambda rows: text_of([[*rows[0], "Remarks"], *([*r, "ok"] for r in rows[1:])]),
    "any order": lambda rows: text_of([rows[0], *random.Random(1).sample(rows[1:], len(rows) - 1)]),
    "xlsx": workbook,
    "xlsx of text": lambda rows: workbook(rows, as_text=True),
}
for encoding, title in {
    **dict.fromkeys(("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"), "Größe 船"),
    "cp1252": "Größe in m³",
    "gb18030": "压载水舱容积表",
}.items():
    FORMS[encoding] = lambda rows, e=encoding, t=title: text_of([[t], *rows]).encode(e)


def unordered(vessel):
    data = vessel.model_dump()
    return data | {
        k: sorted(data[k], key=lambda e: e["name"]) for k in ("tanks", "weights", "openings")
    }


CLEAN = {name: unordered(load_vessel(name)) for name in TABLES}


@pytest.mark.parametrize("vessel", TABLES)
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_file_s_vessel(tmp_path, form, vessel):
    copy_of(tmp_path, vessel)
    for table in TABLES[vessel]:
        path = tmp_path / f"{table}.csv"
        saved = FORMS[form](list(csv.reader(path.read_text("utf-8").splitlines())))
        path.write_bytes(saved.encode() if isinstance(saved, str) else saved)
    assert unordered(load_vessel(tmp_path)) == CLEAN[vessel]


@pytest.mark.parametrize(
    "header",
    [
        "Draft (m),Displ.,L.C.B.,LCF,VCB,KMt,KMl,MCT,TPC",
        "T [m],Δ [t],LCB from AP [m],LCF from AP [m],KB [m],KM (T),KM (L),MTC [t·m/cm],TPC [t/cm]",
        "Mean draught,Displacement SW (tonnes),LCB (m),LCA,KB,TKM,LKM,MCT 1cm (t-m),TPCm",
        "吃水(m),排水量(t),浮心纵向位置,漂心纵向位置,浮心高度,横稳心高,纵稳心高,每厘米纵倾力矩,每厘米吃水吨数",
    ],
)
def test_usual_headers(tmp_path, header):
    copy_of(tmp_path)
    path = tmp_path / "hydrostatics.csv"
    edit(path, path.read_text().splitlines()[0], header)
    assert unordered(load_vessel(tmp_path)) == CLEAN["reference"]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Vorpiek Größe", "cp1252"), ("艏尖舱压载", "gbk"), ("1左", "gbk")]
)
def test_a_name_keeps_its_letters_in_a_code_page(tmp_path, name, encoding):
    copy_of(tmp_path)
    path = tmp_path / "tanks.csv"
    path.write_bytes(path.read_text().replace("TK_1C", name).encode(encoding))
    assert load_vessel(tmp_path).tanks[0].name == name


def test_a_code_page_that_cannot_be_told_must_be_stated(tmp_path):
    copy_of(tmp_path)
    path = tmp_path / "tanks.csv"
    path.write_bytes(path.read_text().replace("TK_1C", "Форпик").encode("cp1251"))
    with pytest.raises(InputError, match=r"tanks.csv: row 2: the code page .* cannot be told"):
        load_vessel(tmp_path)
    edit(tmp_path / "vessel.toml", '"tanks.csv"', '{ file = "tanks.csv", encoding = "cp1251" }')
    assert load_vessel(tmp_path).tanks[0].name == "Форпик"


def test_a_mark_that_may_group_thousands_must_be_stated(tmp_path):
    copy_of(tmp_path)
    (tmp_path / "weights.csv").write_text("name;mass;lcg;vcg\nship;22.300;66;10\n")
    with pytest.raises(InputError, match=r"row 2: in '22\.300' the mark may be"):
        load_vessel(tmp_path)
    edit(tmp_path / "vessel.toml", '"weights.csv"', '{ file = "weights.csv", decimal = "," }')
    assert load_vessel(tmp_path).weights[0].mass_t == 22300


def test_sides_as_letters_a_total_and_a_header_of_one_s_own(tmp_path):
    copy_of(tmp_path)
    lines = ["Item,Poids (kg),LCG from midship,TCG,VCG", "a,2000,1.5 A,2 S,1", "b,500,3F,1P,1"]
    (tmp_path / "weights.csv").write_text("\n".join([*lines, "Total,2500,0.6A,1.4S,1"]))
    source = '{ file = "weights.csv", columns = { mass = "Poids (kg)" } }'
    edit(tmp_path / "vessel.toml", '"weights.csv"', source)
    found = [(w.mass_t, w.centre_x_m - 65.54, w.tcg_m) for w in load_vessel(tmp_path).weights]
    assert found == [pytest.approx((2, -1.5, -2)), pytest.approx((0.5, 3, 1))]


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("tanks", "permeability", "permeabilty", "did you mean 'permeability'"),
        ("tanks", "x_min_m", "x_min (furlongs)", "'furlongs' is not a unit"),
        ("tanks", "x_min_m", "start", "no column for x_min"),
        ("tanks", "TK_2P,111", "TK_2P,1l1", r"row 3: 'x_min_m': '1l1' is not a number"),
        ("tanks", "TK_2P,111", "TK_2P,", "row 3: 'x_min_m' is empty"),
        ("tanks", "TK_2P,111", "TK_2P,nan", "row 3: 'x_min_m' is empty"),
        ("tanks", "TK_2P,111", "TK_2P,1e999", "row 3: .* is not a number"),
        ("tanks", "TK_2P,111", "TK_2P,111,0", "row 3: has more cells than the header"),
        ("tanks", "TK_2P,111", '"TK_2P,111', "row 3: a quotation mark is never closed"),
        ("tanks", "TK_2P,111,121,0,13,0,8,0.98", "TK_2P;111;121;0;13;0;8;0.98", "row 3"),
        ("tanks", "TK_2P,111", 'TK_2P,"111,5"', "different decimal marks"),
        ("tanks", "TK_2P", "TK_1C", "'TK_1C' appears 2 times"),
        ("tanks", "TK_2P", "Sea", "cannot be named 'sea'"),
        ("tanks", "8,0.98", "8,98", "head it with"),
        ("tanks", "-20,-7.5", "20,-7.5", "is a minus sign missing"),
        ("weights", "vcg_m\n", "vcg_m\n,t,m,m,m,ft\n", "'vcg_m' has another unit below it"),
        ("weights", "mass_t", "mass (tons),Weight", "both .* give mass"),
        ("hydrostatics", "2.25,11536.4", "2.0,11536.4", "row 3: .* is the same as in row 2"),
        ("hydrostatics", "11536.4", "1536.4", "row 3: the displacement must increase"),
        ("hydrostatics", "62.705,62.705", "-2.835,-2.835", "is the origin or the unit wrong"),
        ("hydrostatics", "draught_m", "draught_ft", "is a unit wrong"),
    ],
)
def test_a_fault_is_named_with_its_row(tmp_path, table, old, new, message):
    copy_of(tmp_path)
    edit(tmp_path / f"{table}.csv", old, new)
    with pytest.raises(InputError, match=message):
        load_vessel(tmp_path)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"name,mass,lcg,vcg\n", "has a header but no rows"),
        (b"1,2,3\n", "no row is a header"),
        (bytes(range(256)), "is not a text file"),
        (b"PK\x03\x04 cut off", "is damaged"),
        (b"\xd0\xcf\x11\xe0", "old or encrypted Excel"),
        (b"name,mass,lcg,vcg\n" + b"a,1,1,1\n" * 500_000, "over 200,000 rows"),
        (b"a," * 5000 + b"\n", "over 1,000 columns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_table_or_too_large_is_refused(tmp_path, data, message):
    copy_of(tmp_path)
    (tmp_path / "weights.csv").write_bytes(data)
    with pytest.raises(InputError, match=f"weights.csv.*{message}"):
        load_vessel(tmp_path)
