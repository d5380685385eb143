"""What a parametric study calls: changes to a scenario, one condition, and a plan's rows."""

import numpy as np
import pytest

from ballast_controller.planning import plan_lift
from ballast_core import InputError
from ballast_core.vessel import Pose, load_scenario, loading_condition
from vessels import DISPLACEMENT, B, T, box_barge

BARGE = load_scenario("barge")


def test_changes_reach_nested_keys_and_rows_and_leave_the_rest():
    lift = BARGE.with_changes(
        target={"draught_m": np.float32(2.25)},
        moves={np.int64(1): {"hook_t": np.int64(50)}},
        ballast_t={"1P": 45},
        vessel={"weights": {"deck cargo": {"vcg_m": 6}}},
        criteria="cfr-exposed",
    )
    assert lift.target.values[2] == 2.25 and lift.target.tolerances == BARGE.target.tolerances
    assert (lift.moves[0].hook_t, lift.moves[1:]) == (50, BARGE.moves[1:])
    assert lift.ballast_t == BARGE.ballast_t | {"1P": 45}
    assert lift.vessel.weights[2].vcg_m == 6 and "46 CFR" in lift.criteria[-1].name
    assert BARGE.with_changes() == BARGE == load_scenario("barge")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"targt": {}}, "did you mean 'target'"),
        ({"target": {"draft_m": 2}}, "target: unknown key 'draft_m'; did you mean 'draught_m'"),
        ({"target": {"draught_m": -1}}, "target.draught_m: .*greater than 0"),
        ({"moves": {1: {"hook_t": 500}}}, "beyond the load chart"),
        ({"moves": {0: {"hook_t": 5}}}, "they count from 1 to 4"),
        ({"ballast_t": {"9P": 5}}, "unknown tank '9P'"),
        ({"vessel": {"weights": {"deck carg": {}}}}, "did you mean 'deck cargo'"),
        ({"criteria": "nonesuch"}, "nonesuch"),
    ],
)
def test_a_wrong_change_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        BARGE.with_changes(**changes)


def test_one_call_reports_a_condition():
    row = loading_condition(box_barge()).row()
    assert (row["displacement_t"], row["draught_aft_m"]) == pytest.approx((DISPLACEMENT, T))
    assert row["gmt_m"] == pytest.approx(T / 2 + B**2 / 12 / T - 6)
    assert row["failed"] == "" and "shear force" in row["not_checked"]
    assert "freeboard (2.9.3)" in loading_condition(box_barge(), pose=Pose(90, 40, 900)).failed
    for wrong in (
        {"tanks_t": {"XX": 1}},
        {"tanks_t": {"MP": 999}},
        {"pose": (0, 99, 0)},
        {"move": 1},
    ):
        with pytest.raises(InputError, match=next(iter(wrong))):
            loading_condition(box_barge(), **wrong)


def test_a_plan_s_rows_are_flat_and_alike():
    plan = plan_lift(BARGE)
    for rows in (plan.rows(), plan.check_rows()):
        assert len({tuple(row) for row in rows}) == 1
        assert {type(value) for row in rows for value in row.values()} <= {
            int,
            float,
            str,
            type(None),
        }
    first, *_, last = rows = plan.rows()
    assert sum(row["water_moved_t"] for row in rows) == pytest.approx(plan.water_moved_t)
    assert (first["tank 1P_t"], last["slew_deg"], last["move"]) == (40, -90, 4)
