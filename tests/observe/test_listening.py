"""An observer that only listens, to a ship that has nothing but crane readings and levels."""

import pytest

from ballast_controller.control._observe._afloat import ShipObserver
from ballast_core.vessel import Pose, Ship
from ballast_core.wire import PumpState, PumpsTelemetry, TanksTelemetry
from control.rig import Rig
from observe.habits import GAUGES, barge


def unseen(message):
    pumps = dict.fromkeys(message.pumps, PumpState())
    return message.model_copy(update={"pumps": pumps, "valves": {}, "unseen_pumps": tuple(pumps)})


def endless(message):
    pumps = {name: PumpState(running=pump.running) for name, pump in message.pumps.items()}
    return message.model_copy(update={"pumps": pumps})


@pytest.mark.parametrize(
    ("pumps", "words"), [(None, ["pumps", "valves"]), (unseen, ["pumps"]), (endless, [])]
)
def test_water_that_others_pump_is_followed_with_no_alarm(pumps, words):
    rig = Rig(barge(GAUGES, moves=[{"hook_t": 60}, {"slew_deg": -60}, {"wait_s": 90}]))
    observer = ShipObserver(rig.scenario, Ship(rig.scenario), advisory=True)
    findings, estimates = {}, []

    def listen(message):
        state, now_s = rig.plant.state(), rig.plant.time_s
        if type(message) is PumpsTelemetry and pumps:
            observer.read_pumps(now_s, pumps(message), None)
        elif type(message) is TanksTelemetry:
            levels = [message.model_copy(update={"draught_m": None})]
            pose = Pose(*state[1:4])
            estimates.append(observer.observe(now_s, levels, pose, (0, 0, 0), 0.0, findings))
        return [message]

    rig.tamper = listen
    assert rig.finish().water_moved_t > 50
    assert {code for code, _ in findings} <= {"out_of_tolerance"}
    assert observer.unseen() == ["heel", "trim", "draught", *words]
    # Slosh, tilt and scale leave the gauges themselves some 0.12 m, or 7 t, out.
    assert list(estimates[-1].contents_t) == pytest.approx(rig.plant.state().contents_t, abs=7)
