"""A vessel of format 3, as it was stored. The sample is never edited."""

import shutil
import tomllib
from pathlib import Path

import jsonschema
import pytest

from ballast_console._bench import documents
from ballast_core._files import load_checked
from ballast_core._hull import Corrections
from vessels import edit

SAMPLE = Path(__file__).parent / "3" / "barge"


def test_it_opens_whole():
    checked = load_checked(SAMPLE / "vessel.toml")
    vessel = checked.vessel
    assert not checked.findings
    assert [(w.x_max_m, w.mass_t, w.vcg_m) for w in vessel.weights[:2]] == [
        (18, 480, 2.4),
        (36, 600, 2.4),
    ]
    assert (vessel.crane.swl_t(0, 16), vessel.crane.swl_t(0, 16, heel_deg=3)) == (55, 40)
    assert vessel.cross_curves[0].kn_m[3] == pytest.approx(4.714 + 2 * 0.5)
    assert vessel.motion.raos[3].period_s == pytest.approx(10)
    assert [(p.diameter_m, p.non_return) for p in vessel.pipework.pipes[8:10]] == [
        (0.254, False),
        (0.254, True),
    ]
    # 0.96 m³ on 48 m².
    assert Corrections(vessel.tanks[0]).even_keel_m(2, -1, 0) == pytest.approx(1.98)
    keys = tomllib.loads((SAMPLE / "vessel.toml").read_text("utf-8"))
    jsonschema.validate(keys, documents()["vessel.schema.json"])


def test_an_older_format_is_told_what_an_older_release_would_miss(tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "barge")
    edit(folder / "vessel.toml", "format = 3", "format = 2")
    [note] = [each for each in load_checked(folder / "vessel.toml").notes if "`format = 3`" in each]
    assert all(word in note for word in ("'Status'", "in Hz", "assumed KG", "HC1"))
