"""`eliminate --keep`, against resultants, planted points and textbook equations."""

import copy
import pickle
import random

import pytest
from flint import fmpz_mpoly_ctx

import zerolocus as zl
from zerolocus.cli.main import main
from zerolocus.elimination.ideals.f4 import F4
from zerolocus.elimination.varieties import projection
from zerolocus.elimination.varieties.implicit import hypersurface_equation
from zerolocus.model.budget import Budget
from zerolocus.model.run import Run

PRIME = 2**49 - 81


@pytest.fixture(params=["direct", "homogenised", "interpolated"])
def way(request, monkeypatch):
    """Each way alone."""

    def refuse(*_):
        raise zl.RefusalError("switched off")

    owners = {
        "direct": (projection, "only_in"),
        "homogenised": (projection.GroebnerBasis, "projected"),
        "interpolated": (projection, "hypersurface_equation"),
    }
    for name, (owner, attribute) in owners.items():
        if name != request.param:
            monkeypatch.setattr(owner, attribute, refuse)


def same_up_to_a_scalar(text, other, names):
    f, g = zl.read([text, other], names).polynomials
    return f.scaled(g.terms[max(g.terms)]) == g.scaled(f.terms[max(f.terms)])


@pytest.mark.parametrize("seed", range(3))
def test_a_plane_curve_with_long_coefficients_has_the_resultant_as_its_equation(way, seed):
    rng = random.Random(seed)
    t, x, y = fmpz_mpoly_ctx.get(("t", "x", "y")).gens()
    f, g = (v - sum(rng.getrandbits(70) * t**k for k in range(d)) for v, d in ((x, 4), (y, 3)))
    [equation] = zl.eliminate([str(f), str(g)], keep="x y", seed=seed).equations
    assert same_up_to_a_scalar(equation, str(f.resultant(g, "t")), "x y")


def test_the_discriminant_of_a_quartic(way):
    t, a, b, c = fmpz_mpoly_ctx.get(("t", "a", "b", "c")).gens()
    f = t**4 + a * t**2 + b * t + c
    [equation] = zl.eliminate([str(f), str(f.derivative("t"))], keep="a b c").equations
    assert same_up_to_a_scalar(equation, str(f.discriminant("t")), "a b c")


def test_a_denominator_adds_no_component(way):
    circle = ["x = (1 - t^2)/(1 + t^2)", "y = 2*t/(1 + t^2)"]
    assert zl.eliminate(circle, keep="x y").equations == ("x^2 + y^2 - 1",)


@pytest.mark.parametrize(
    ("source", "keep", "equations", "dimension"),
    [
        ("x = t; y = t^2; z = t^3", "x,y,z", ("x*z - y^2", "x*y - z", "x^2 - y"), 1),
        ("x*y - 1", "x", (), 1),
        ("x; x - 1; y", "y", ("1",), -1),
        ("x^2*(x - 1)^3; y", "x", ("x^2 - x",), 0),
        ("nonzero: y\nx*y; y - z", "x", ("x",), 0),
        ("variables: x, y\nx - x", "y", (), 1),
        ("parameters: a\nx^2 - a; y - x^4", "y", ("a^2 - y",), 1),
        ("characteristic: 2\nx = t^2; y = t^4 + t^2", "x y", ("x^2 + x + y",), 1),
        ("characteristic: 3\nx^3 = t; y^3 = t", "x y", ("x + 2*y",), 1),
        ("characteristic: 32003\nt^32003 = t; t = x; y = 1", "y", ("y + 32002",), 0),
        # The line x = 0 beside the point (1, 2), over which lies a whole line.
        ("x*(x - 1); x*(y - 2); (x - 1)*t", "x y", ("x*y - 2*x", "x^2 - x"), 1),
    ],
)
def test_textbook_and_degenerate_projections(source, keep, equations, dimension):
    result = zl.eliminate(source, keep=keep)
    assert (result.equations, result.dimension) == (equations, dimension)
    assert result.guarantee is zl.Guarantee.PROBABLE


@pytest.mark.parametrize(
    "source",
    [
        # Over the point (1, 2) lies a line, which no generic line of the plane sees.
        ["x*(x - 1)", "x*(y - 2) + (x - 1)*t"],
        # The projection is onto the plane, and each slice of it is some curve.
        ["t^2 - x*y - 1"],
    ],
)
def test_interpolation_declines_what_is_not_a_hypersurface(source):
    polynomials = zl.read(source, "t x y").polynomials
    terms = tuple(tuple((e, int(c)) for e, c in f.terms.items()) for f in polynomials)
    with pytest.raises(zl.RefusalError):
        hypersurface_equation(F4(3, Budget(Run())), PRIME, terms, 2)


@pytest.mark.parametrize(
    "options", [{}, {"keep": "x", "form": "x"}, {"keep": "w"}, {"keep": ""}, {"keep": [None]}]
)
def test_bad_options_are_input_errors(options):
    with pytest.raises(zl.InputError):
        zl.eliminate("x - y", **options)


def test_the_answer_is_stored_and_read_back():
    result = zl.eliminate(["k_1 = t^2", "y = t^3"], keep=["y", "k_1"])
    assert result.variables == ("y", "k_1")
    assert zl.load(result.to_json()) == pickle.loads(pickle.dumps(result)) == copy.deepcopy(result)


def test_a_kept_name_is_not_taken_for_a_label(tmp_path, capsys):
    segre = "p00 = a0*b0; p01 = a0*b1; p10 = a1*b0; p11 = a1*b1"
    result = zl.eliminate(segre, keep=iter(["p00", "p01", "p10", "p11"]))
    assert (result.equations, result.remarks) == (("p00*p11 - p01*p10",), ())
    (path := tmp_path / "segre.txt").write_text(segre)
    assert main(["eliminate", str(path), "--keep", "p00,p01,p10,p11"]) == 0
    assert "p00*p11 - p01*p10 = 0" in capsys.readouterr().out


def test_the_command_line(tmp_path, capsys):
    path = tmp_path / "cusp.txt"
    path.write_text("x = t^2\ny = t^3\n")
    assert main(["eliminate", str(path), "--keep", "x,y"]) == 0
    assert capsys.readouterr().out.endswith("x^3 - y^2 = 0\n")
    assert main(["eliminate", str(path), "--keep", "x,w"]) == 2
    assert "w is not among the unknowns" in capsys.readouterr().err
