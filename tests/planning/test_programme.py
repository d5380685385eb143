"""The wrapper around HiGHS."""

import pytest

from ballast_controller.planning._exact._programme import Programme


@pytest.mark.parametrize(("wanted", "expected"), [(2.5, [1, 1, 0.5]), (3.5, None)])
def test_a_programme_with_no_feasible_point_has_no_solution(wanted, expected):
    programme = Programme()
    amounts = programme.variables([1.0, 2.0, 3.0], high=1.0)
    programme.add(programme.rows(wanted), amounts, 1.0)
    found = programme.solve()
    assert found is None if expected is None else found == pytest.approx(expected)
