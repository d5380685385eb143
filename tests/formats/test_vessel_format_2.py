"""A vessel of format 2 and its lift, as they were stored. The sample is never edited."""

import shutil
import tomllib
from pathlib import Path

import jsonschema
import pytest

from ballast_console._bench import documents
from ballast_core import InputError
from ballast_core._files import draft_vessel, load_checked
from ballast_core._model import shipped_folder
from formats.test_released import assert_whole, keys_of
from vessels import edit

SAMPLE = Path(__file__).parent / "2" / "ship"


@pytest.fixture(scope="module")
def checked():
    return load_checked(SAMPLE / "lift.toml")


def test_the_keys_open_whole(checked):
    assert not checked.findings
    read = checked.scenario.model_dump(mode="json")
    assert_whole(keys_of(SAMPLE / "lift.toml", "vessel", "criteria", "contents", "weights"), read)
    written = keys_of(SAMPLE / "vessel.toml")
    written["crane"]["x_m"] += 25  # from the transom
    del written["motion"]["raos"]
    plain = ("name", "bilge", "bilge_keel_area_m2", "limits", "crane", "motion", "habits", "pumps")
    assert_whole({key: written[key] for key in plain}, read["vessel"])
    assert {pipe.diameter_m for pipe in checked.vessel.pipework.pipes} == {0.25}


def test_the_tables_open_whole(checked):
    vessel, lift = checked.vessel, checked.scenario
    liquids = [(tank.liquid, tank.density_t_m3, tank.free_surface) for tank in vessel.other_tanks]
    assert [each[:2] for each in liquids] == [("fuel", 0.86), ("fresh water", 1.0)]
    assert liquids[1][2] == "largest" and len(vessel.tanks) == 6
    assert [each.mass_t for each in vessel.weights] == [640, 110, 95, 4 * 12, 3, 3 * 2]
    assert sum(each.fsm_t_m for each in vessel.weights) == 7 + 1
    assert lift.liquids_t == pytest.approx({"FO 4C": 36 * 0.86, "FW 5C": 30})
    sounded_t = 14 * 4 * 1.5 * 1.025
    assert lift.ballast_t == pytest.approx(
        {"WB 1P": 35, "WB 1S": 35, "WB 2P": 70, "WB 2S": 68 * 1.025}
        | {"WB 3P": sounded_t, "WB 3S": sounded_t}
    )
    tables = (vessel.flooding_angles, vessel.least_gm, vessel.windage, vessel.motion.raos)
    assert [len(rows) for rows in tables] == [2] * 4
    assert [row.positive_shear_t for row in vessel.strength] == [200, 450, 200]


@pytest.mark.parametrize(("file", "kind"), [("vessel.toml", "vessel"), ("lift.toml", "scenario")])
def test_the_schemas_take_them(file, kind):
    keys = tomllib.loads((SAMPLE / file).read_text("utf-8"))
    jsonschema.validate(keys, documents()[f"{kind}.schema.json"])


def test_format_1_still_opens_and_is_told_of_its_newer_columns(tmp_path, checked):
    folder = shutil.copytree(SAMPLE, tmp_path / "ship")
    edit(folder / "vessel.toml", "format = 2", "format = 1")
    older = load_checked(folder / "lift.toml")
    [note] = set(older.notes) - set(checked.notes)
    assert "`format = 2`" in note and "'Contents'" in note and "'Qty'" in note
    assert older.scenario == checked.scenario


@pytest.mark.parametrize(
    ("new", "cause"), [("format = 4", r"format 4 is newer .* \(3\)"), ("", "must start with")]
)
def test_a_newer_format_or_none_is_refused(tmp_path, new, cause):
    folder = shutil.copytree(SAMPLE, tmp_path / "ship")
    edit(folder / "vessel.toml", "format = 2", new)
    with pytest.raises(InputError, match=cause):
        load_checked(folder / "vessel.toml")


@pytest.mark.parametrize(
    ("file", "old", "new", "version"),
    [
        ("weights.csv", "name", "name", 1),
        ("weights.csv", "tcg_m", "qty", 2),
        ("weights.csv", "tcg_m", "FSM", 2),
        ("tanks.csv", "permeability", "density", 2),
    ],
)
def test_a_draft_has_the_oldest_format_that_serves(tmp_path, file, old, new, version):
    folder = shutil.copytree(shipped_folder() / "template", tmp_path / "tables")
    edit(folder / file, old, new)
    assert f"\nformat = {version}\n" in draft_vessel(folder, tmp_path).files["vessel.toml"]
