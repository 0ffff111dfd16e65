from pathlib import Path

import numpy as np
import pytest
import sympy
from matplotlib.figure import Figure

import zerolocus as zl
from zerolocus.cli.main import main
from zerolocus.plots.figures import picture

CONICS = "x^2 + y^2 = 5; x*y = 2"


def marked(axes, label):
    return [
        point for line in axes.lines if label in line.get_label() for point in line.get_xydata()
    ]


def test_the_complex_plane_shows_each_root():
    (axes,) = zl.solve("(x^2 + 4)*(x - 1)^2").plot().axes
    shown = {dots.get_label(): dots.get_offsets().round(9).tolist() for dots in axes.collections}
    assert shown == {"not real": [[0, -2], [0, 2]], "real": [[1, 0]], "multiple": [[1, 0]]}


def test_what_is_left_out_is_said():
    figure = zl.solve("(x - 1)*(x - 1e400)").plot()
    assert figure.legends[0].get_title().get_text() == "1 solution too large to draw"


@pytest.mark.parametrize("system", [CONICS, "x^2 + y^2 = 5; (x*y - 2)^2"])
def test_curves_pass_through_their_solutions(system):
    (axes,) = zl.solve(system).plot(system).axes
    (x, y), (u, v) = (curve.get_paths()[0].vertices.T for curve in axes.collections)
    assert np.allclose(x**2 + y**2, 5, atol=1e-3)
    assert np.allclose(u * v, 2, atol=1e-3)
    assert np.allclose(marked(axes, "real solutions"), [[-2, -1], [-1, -2], [1, 2], [2, 1]])


def test_mixed_cells_have_the_area_of_the_root_count():
    system = "1 + x*y^2 + x^3*y + 3x^2*y^4; 2 + x^2 + 5y^3 + 7x^3*y^2"
    _, *cells = zl.analyze(system).plot(system).axes[2].patches
    corners = [cell.get_xy() for cell in cells]
    area = sum(abs(np.linalg.det([b - a, d - a])) for a, b, _, d, _ in corners)
    assert round(area) == len(zl.solve(system, torus=True)) == 19


@pytest.mark.parametrize(("system", "roots"), [("x^5 - 3x + 1", 3), ("x^(10^30) - 3x + 1", 2)])
def test_the_zeros_of_l_are_the_real_roots(system, roots):
    (axes,) = zl.count_real(system).plot(system).axes
    assert len(marked(axes, "zero giving real roots")) == roots


def test_pictures_repeat_and_keep_names_as_text():
    system = zl.read(sympy.Symbol(r"$\bad{$") ** 2 - 2)
    first, second = (picture(Path("a.svg"), zl.solve(system), system, None) for _ in range(2))
    assert first == second


def test_a_given_figure_is_used_and_a_new_one_shows_itself():
    figure, result = Figure(), zl.solve("x - 1; x - 2")
    assert result.plot(figure=figure) is figure
    assert result.plot()._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda: zl.load(zl.analyze(CONICS).to_json()).plot(), r"result.plot\(system\)"),
        (lambda: zl.solve("x - 1").plot("x - 1", kind="curves"), "two variables"),
        (lambda: zl.count_real("x^2 - 2").plot("x^2 - 2"), r"n \+ 2 monomials"),
        (lambda: zl.solve("characteristic: 5\nx - 1").plot(), "characteristic"),
        (lambda: zl.convert("x").plot(), "no picture for convert"),
    ],
)
def test_refusals(draw, cause):
    with pytest.raises(zl.RefusalError, match=cause):
        draw()


def test_an_answer_remembers_its_system_and_a_stored_one_still_draws():
    result = zl.solve(CONICS)
    assert len(marked(result.plot().axes[0], "real solutions")) == 4
    assert zl.load(result.to_json()).plot().axes[0].get_xlabel() == "Re x"
    assert zl.solve("sin(x) = y; y = 1/2").plot().axes[0].get_xlabel() == "x"


def test_a_bifurcation_diagram_has_its_curves_and_folds():
    sweep = zl.Family("x^3 - 3*x = a", parameters="a").solve(np.linspace(-4, 4, 20))
    (axes,) = sweep.plot().axes
    curves = [line.get_xydata().T for line in axes.lines if line.get_linestyle() == "-"]
    assert len(curves) == 3 and all(np.allclose(x**3 - 3 * x, a) for a, x in curves)
    assert {tuple(fold.round(2)) for fold in marked(axes, "fold")} == {(-2, 1), (2, -1)}
    (dots,) = zl.load(sweep.to_json()).plot().axes[0].lines
    assert len(dots.get_xdata()) == sweep.real_counts.sum()
    (steps,) = sweep.plot(kind="counts").axes[0].lines
    assert steps.get_ydata().tolist() == sweep.real_counts.tolist()


def test_two_parameters_give_the_map_of_real_counts():
    family = zl.Family("x^2 + a*x + b", parameters="a b")
    grid = [[a, b] for a in (0, 1, 3) for b in (-1, 1)]
    axes, bar = family.solve(grid).plot().axes
    assert axes.collections[0].get_array().tolist() == [[1, 1, 1], [0, 0, 1]]
    assert [label.get_text() for label in bar.get_yticklabels()] == ["0", "2"]
    assert family.solve(grid[1:]).plot().axes[0].collections[0].get_offsets().tolist() == grid[1:]
    with pytest.raises(zl.RefusalError, match="varies 2"):
        family.solve(grid).plot(kind="branches")


def test_the_command_draws_a_sweep(tmp_path):
    (table := tmp_path / "a.csv").write_text("a\n-1\n1\n4\n")
    options = ["--values", str(table), "--plot", str(tmp_path / "a.svg")]
    assert main(["solve", "-e", "parameters: a", "-e", "x^2 = a", *options]) == 0
    assert "fold" in (tmp_path / "a.svg").read_text()
