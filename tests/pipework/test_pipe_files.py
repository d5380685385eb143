"""Reading a network from a vessel's files, and drawing it."""

from xml.etree import ElementTree

import pytest

from ballast_console._web._pages import pipe_diagram, write_pipe_diagram
from ballast_core import InputError
from ballast_core._pipework import PipeNetwork
from ballast_core.vessel import Vessel, load_vessel
from piping import pipe, piped_barge
from vessels import copy_of, edit


def edited(folder, vessel, file, old, new):
    copy_of(folder, vessel, vessel)
    edit(folder / file, old, new)
    return load_vessel(folder / "vessel.toml")


def test_a_network_survives_a_recording():
    vessel = load_vessel("dump-tanks")
    assert Vessel.model_validate_json(vessel.model_dump_json()).pipework == vessel.pipework


def test_a_table_may_have_a_yard_s_headers_and_units(tmp_path):
    copy_of(tmp_path, "dump-tanks", "dump-tanks")
    (tmp_path / "pipes.csv").write_text(
        "From;To;Bore (mm);Length (ft);K;Valve tag;NRV;Gravity\nHIGH_1P;Sea;550;10;2,5;V 101;Y;x\n"
    )
    read = load_vessel(tmp_path / "vessel.toml").pipework.pipes[-1]
    assert (read.end, read.valve, read.non_return, read.gravity) == ("sea", "V 101", True, True)
    assert (read.diameter_m, read.length_m, read.loss) == pytest.approx((0.55, 3.048, 2.5))


def test_two_mains_that_share_a_pump_can_pump_from_one_to_the_other(tmp_path):
    mains = "".join(
        f'[[pipework.single_main]]\nname = "{side}"\ntanks = ["1{side}", "4{side}"]\n'
        "diameter_m = 0.2\n"
        for side in "PS"
    )
    old = "[pipework.single_main]\ndiameter_m = 0.2"
    network = PipeNetwork.of(edited(tmp_path, "anti-heeling", "vessel.toml", old, mains))
    assert network.route("P1", "1P", "4S").valves == ("1P", "P1-from-P", "P1-to-S", "4S")


@pytest.mark.parametrize(
    ("vessel", "file", "old", "new", "cause"),
    [
        ("dump-tanks", "pipes.csv", "HIGH_1P,", "HIHG_1P,", "did you mean 'HIGH_1P'"),
        ("dump-tanks", "pipes.csv", "0.55,", "550,", "row 2: .diameter_m.: no ship has a pipe 550"),
        ("dump-tanks", "pipes.csv", "dump-1S", "dump-1P", "'dump-1P' is in 2 pipes"),
        ("dump-tanks", "pipes.csv", "yes,no", "yes,perhaps", "is yes or no"),
        ("dump-tanks", "pipes.csv", "dump-1S", "", "row 3: .* needs a valve"),
        ("anti-heeling", "vessel.toml", "reversible = true", "", "needs reversible"),
        ("anti-heeling", "vessel.toml", '"HP", "HS"', '"HP", "H5"', "unknown tank 'H5'"),
        ("anti-heeling", "vessel.toml", "_m = 0.2", "_m = 0.2\npumps = []", "has no pumps"),
        ("ring-main", "vessel.toml", "x_m = 54", 'x_m = 54\npumps = ["P1"]', "'P2' must be in one"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(tmp_path, vessel, file, old, new, cause):
    with pytest.raises(InputError, match=cause):
        edited(tmp_path, vessel, file, old, new)


@pytest.mark.parametrize("name", ["ring-main", "anti-heeling", "dump-tanks"])
def test_the_diagram_has_every_valve_pump_and_tank(name, tmp_path):
    vessel = load_vessel(name)
    write_pipe_diagram(vessel, tmp_path / "pipes.svg")
    parts = list(ElementTree.parse(tmp_path / "pipes.svg").iter())

    def named(kind):
        return sorted(filter(None, (part.get(f"data-{kind}") for part in parts)))

    assert named("valve") == sorted(vessel.pipework.valves)
    assert named("pump") == sorted(pump.name for pump in vessel.pumps)
    assert set(named("end")) == {"sea", *(tank.name for tank in vessel.tanks)}


def test_a_name_stays_text_in_the_diagram():
    name = '"><script>&'
    svg = pipe_diagram(piped_barge([pipe("MP", "MS", pump="P1", valve=name)]).vessel)
    assert name in [part.get("data-valve") for part in ElementTree.fromstring(svg).iter()]
