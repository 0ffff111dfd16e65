"""What a notebook's user asks of `plot`: some unknowns, axes of their own, stability, a fit."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import zerolocus as zl

LORENZ = "10*(y - x); x*(a - z) - y; x*y - 8/3*z"


def lines(figure, label):
    return [line.get_xydata() for line in figure.axes[0].lines if line.get_label() == label]


@pytest.fixture(scope="module")
def lorenz():
    return zl.Family(LORENZ, "x y z", parameters="a").solve(np.linspace(0.25, 30.25, 31))


def test_names_in_first_place_choose_the_unknowns(lorenz):
    _, _, z = zl.variables("x y z")
    assert [axes.get_ylabel() for axes in lorenz.plot("x").axes] == ["x"]
    assert [axes.get_ylabel() for axes in lorenz.plot([z, "x"]).axes] == ["z", "x"]
    assert zl.solve("x^2 = -1; y = 2").plot(variables="y").axes[0].get_xlabel() == "Re y"
    with pytest.raises(zl.InputError, match="w is not among the unknowns"):
        lorenz.plot(variables="w")


def test_another_system_is_refused(lorenz):
    with pytest.raises(zl.InputError, match="not the answer's system"):
        lorenz.plot("x - a; y - 1; z - 2")
    with pytest.raises(zl.InputError, match="not the answer's system"):
        zl.solve("x^2 + y^2 = 5; x*y = 2").plot("x^2 + y^2 = 5; x*y = 2.000001")


def test_stability_changes_at_the_pitchfork_and_at_the_hopf_point(lorenz):
    figure = lorenz.plot("z", stability=True)
    stable = sorted((run[0, 0], run[-1, 0]) for run in lines(figure, "stable"))
    hopf = 470 / 19
    assert np.allclose(stable, [(0.25, 1), (1, hopf), (1, hopf)], atol=0.5)
    assert np.allclose(lines(figure, "pitchfork"), [[[1, 0]]] * 2) and not lines(figure, "fold")


def test_the_middle_of_an_s_curve_is_unstable_from_fold_to_fold():
    sweep = zl.Family("a + 3*x - x^3", parameters="a").solve([-3, -2, 0, 3])
    [middle] = lines(sweep.plot(stability=True), "unstable")
    assert np.allclose(middle[[0, -1]], [[-2, 1], [2, -1]])


def test_an_undecided_end_is_marked():
    assert lines(
        zl.Family("x^2 = y; y = 2*a*x - a^2", parameters="a").solve([1, 2]).plot(), "undecided"
    )


def test_axes_of_ones_own(lorenz):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert lorenz.plot("x", ax=right) is figure and right.lines and not left.lines
    assert not figure.get_suptitle() and "31 members" in right.get_title()
    with pytest.raises(zl.InputError, match="3 panels"):
        lorenz.plot(ax=left)


def test_a_fit_is_drawn_on_its_weighted_residual():
    result = zl.fit(["x = 1", "x = 4"], weights=[2, 1])
    figure = result.plot()
    x, residual = figure.axes[0].lines[0].get_xydata().T
    assert np.allclose(residual**2, 2 * (x - 1) ** 2 + (x - 4) ** 2)
    assert np.allclose(lines(figure, "best fit"), [[[2, 6**0.5]]])
    with pytest.raises(zl.RefusalError, match="the weights"):
        zl.load(result.to_json()).plot(["x = 1", "x = 4"], kind="residual")
    assert zl.fit(["x = 1", "y = 2", "x + y = 4"]).plot().axes[1].get_ylabel() == "residual"


def test_real_answers_are_not_drawn_in_the_complex_plane():
    assert zl.solve("sqrt(x) = y; x + y = 6").plot().axes[0].get_ylabel() == "y"
    figure = zl.solve("x^2 = 4; y = 3*x; z = 1; z > 0").plot()
    assert lines(figure, "#2")[0][:, 1].tolist() == [2, 6, 1]
