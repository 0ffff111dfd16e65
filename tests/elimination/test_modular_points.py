"""The count modulo a prime, where solutions are known already."""

import families
import pytest

import zerolocus as zl
from zerolocus.elimination.modular_points import PointSearch
from zerolocus.model.budget import EffortError
from zerolocus.model.run import Run


@pytest.mark.parametrize(
    ("text", "proved", "multiplicities", "has_points"),
    [
        ("x^2 + y^2 = 5, x*y = 2", 4, {1: 4}, False),
        ("x^2 + y^2 = 5, x*y = 2", 3, {1: 4}, True),
        ("x^2*(x - 1) = 0, y^2 = 4", 2, {1: 2, 2: 2}, True),
        # The line's degree is as large as the number of points.
        ("x*(x - 1) = 0, x*(y - 2) = 0", 1, {1: 1}, True),
    ],
)
def test_proved_solutions_spare_the_points_only_if_they_are_all(
    text, proved, multiplicities, has_points
):
    counts, points = PointSearch(zl.read(text), Run()).counts(None, proved, proved)
    assert counts.multiplicities == multiplicities
    assert (points is not None) == has_points


def test_a_count_that_was_stopped_goes_on_from_where_it_was():
    system = zl.read(families.text("katsura", 9))
    whole, resumed = PointSearch(system, Run()), PointSearch(system, Run())
    assert whole.counts(None, 512, 512)[0].isolated == 512
    with pytest.raises(EffortError):
        resumed.counts(whole._budget.spent, 512, 512)
    assert resumed._budget.spent > whole._budget.spent / 8
    assert resumed.counts(None, 512, 512)[0].isolated == 512
    assert resumed._budget.spent < 1.4 * whole._budget.spent
