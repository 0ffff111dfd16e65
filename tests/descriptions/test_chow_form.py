import random
from fractions import Fraction

import pytest
from flint import fmpz_mpoly_ctx, fmpz_poly

import zerolocus as zl
from zerolocus.elimination.chow import expansion

TWISTED_CUBIC = ["y - x^2", "z - x^3"]


def form_of(equations, characteristic=0, variables="x y z"):
    system = zl.read(equations, variables=variables, characteristic=characteristic)
    return zl.decompose(system).components[0].chow_form


def terms(text, names, characteristic=0):
    return zl.read(text, variables=names, characteristic=characteristic).polynomials[0].terms


def test_the_twisted_cubic_has_the_resultant_of_two_cubics():
    form = form_of(TWISTED_CUBIC)
    *u, t = fmpz_mpoly_ctx.get((*form.unknowns, "t"), "lex").gens()
    first, second = (sum(u[4 * i + j] * t**j for j in range(4)) for i in range(2))
    resultant = first.resultant(second, "t")
    assert form.expand() in (str(resultant), str(-resultant))
    assert form.unknowns[:5] == ("u0_0", "u0_1", "u0_2", "u0_3", "u1_0")


@pytest.mark.parametrize("characteristic", [2, 5, 65521])
def test_the_twisted_cubic_has_the_same_form_modulo_p(characteristic):
    rational, modular = form_of(TWISTED_CUBIC), form_of(TWISTED_CUBIC, characteristic)
    expected = terms(rational.expand(), rational.unknowns, characteristic)
    assert terms(modular.expand(), modular.unknowns) == expected


@pytest.mark.parametrize("characteristic", [0, 5, 101, 65521, 2**89 - 1])
def test_points_have_the_product_of_their_linear_forms(characteristic):
    form = form_of(["(x^2 - 2)*(x - 1)", "y - x^2"], characteristic, "x y")
    product = "((u0_0 + 2*u0_2)^2 - 2*u0_1^2)*(u0_0 + u0_1 + u0_2)"
    assert terms(form.expand(), form.unknowns) == terms(product, form.unknowns, characteristic)


def test_the_form_is_primitive():
    assert form_of(["6x - 1", "4y - 2"], variables="x y").expand() == "6*u0_0 + u0_1 + 3*u0_2"


def test_a_hypersurface_has_its_equation_at_the_minors():
    form = form_of(["(12345678901234567890123*x^2 + 5y^2 - 7)^2"], variables="x y")
    w, x, y = "(u0_1*u1_2 - u0_2*u1_1)", "(u0_2*u1_0 - u0_0*u1_2)", "(u0_0*u1_1 - u0_1*u1_0)"
    expected = f"12345678901234567890123*{x}^2 + 5*{y}^2 - 7*{w}^2"
    assert terms(form.expand(), form.unknowns) == terms(expected, form.unknowns)
    assert len(terms(form.expand(), form.unknowns)) <= form.estimated_terms


def test_the_form_of_a_surface_vanishes_where_hyperplanes_meet_on_it():
    form = form_of(["x*y - z", "x^2 - w"], variables="x y z w")
    assert (form.dimension, form.degree) == (2, 3)
    assert form.evaluate(["x - 2", "y + z - 9", "w + y - 7"]) == 0
    assert form.evaluate(["x - 2", "y + z - 9", "w + y - 8"]) != 0


def test_a_large_form_is_refused_with_its_size_and_still_has_values():
    equations = ["y - x^2", "z - x^25"]
    with pytest.raises(zl.RefusalError, match="degree 25 has up to 10732176 terms"):
        zl.decompose(equations, chow=True)
    form = form_of(equations)
    pairs = [[[1, 2, 3, 4], [5, -1, 2, 1]], [[2, 0, -1, 1], [0, 1, 1, 3]]]
    resultants = [
        fmpz_poly([*u[:3], *[0] * 22, u[3]]).resultant(fmpz_poly([*v[:3], *[0] * 22, v[3]]))
        for u, v in pairs
    ]
    assert form.evaluate(pairs[0]) / form.evaluate(pairs[1]) == Fraction(*map(int, resultants))
    assert form.evaluate(["x - 1", "y + z - 2"]) == 0
    assert form.evaluate(["x", "y + 1"]) == 0, "they meet at infinity"


@pytest.mark.parametrize(
    ("equations", "characteristic"),
    [
        (TWISTED_CUBIC, 0),
        (TWISTED_CUBIC, 3),
        (["(x*y - z)^2*(x + y + z - 1)"], 0),
        (["x*y - z"], 65521),
        (["x^2 - 3", "y - x", "z - 1"], 7),
    ],
)
def test_values_without_expansion_are_proportional(equations, characteristic, monkeypatch):
    form, rng = form_of(equations, characteristic), random.Random(1)
    planes = [[[rng.randint(-1, 2) for _ in range(4)] for _ in range(3)] for _ in range(4)]
    # In characteristic 3, the map to (1 : z) is inseparable.
    planes = [rows[: form.dimension + 1] for rows in [["1", "z", "x + y"], *planes]]
    expected = [form.evaluate(rows) for rows in planes]
    monkeypatch.setattr(expansion, "MAX_TERMS", 0)
    monkeypatch.setattr(expansion, "MAX_TERMS_FOR_POINTS", 0)
    found = [form_of(equations, characteristic).evaluate(rows) for rows in planes]
    assert any(expected) and any(found)
    for a, b in zip(expected, found, strict=True):
        for c, d in zip(expected, found, strict=True):
            assert (a * d - b * c) % characteristic == 0 if characteristic else a * d == b * c


@pytest.mark.parametrize("characteristic", [0, 7])
def test_union_and_separation(characteristic):
    def plane_curve(equation):
        return form_of([equation], characteristic, "x y")

    left, right = plane_curve("x*(x*y - 1)"), plane_curve("(x*y - 1)*(y - 2)")
    union = left.union(right)
    assert union.degree == 4
    assert union.expand() == plane_curve("x*(x*y - 1)*(y - 2)").expand()
    inside, outside = union.separate("x*y - 2x")
    assert inside.expand() == plane_curve("x*(y - 2)").expand()
    assert outside.expand() == plane_curve("x*y - 1").expand()
    assert [part.expand() for part in left.separate(right)] == [
        plane_curve(equation).expand() for equation in ("x*y - 1", "x")
    ]


def test_separation_by_forms_of_other_dimensions():
    curves, quadric = form_of(["y - x^2", "(z - x^3)*(z - 1)"]), form_of(["z - x*y"])
    inside, outside = curves.separate(quadric)
    assert inside.expand() == form_of(TWISTED_CUBIC).expand()
    assert outside.equations() == ("z - 1", "x^2 - y")
    empty, whole = quadric.separate(curves)
    assert (empty.degree, empty.expand(), empty.equations()) == (0, "1", ("1",))
    assert whole.expand() == quadric.expand()


def test_proper_intersection_is_reduced():
    curve = form_of(["y - x^2"]).intersect("z - x*y")
    assert curve.expand() == form_of(TWISTED_CUBIC).expand()
    points = curve.intersect("z - y")
    assert (points.dimension, points.degree) == (0, 2)
    assert points.expand() == "u0_0^2 + u0_0*u0_1 + u0_0*u0_2 + u0_0*u0_3"
    assert points.intersect("x - 5").expand() == "1"
    with pytest.raises(zl.InputError, match="vanishes on a component"):
        curve.intersect("x*z - y^2")


def test_equations_are_recovered():
    assert set(form_of(TWISTED_CUBIC).equations()) == {"x^2 - y", "x*y - z", "x*z - y^2"}


@pytest.mark.parametrize(
    "use",
    [
        lambda form: form.evaluate(["x"]),
        lambda form: form.evaluate("x, y"),
        lambda form: form.evaluate(["x", "y^2"]),
        lambda form: form.evaluate(["x", "t"]),
        lambda form: form.evaluate([[1, 2, 3], "x"]),
        lambda form: form.union("x"),
        lambda form: form.union(form_of(["x"])),
        lambda form: form.separate(form_of(["x"], 7)),
    ],
)
def test_misuse_is_an_input_error(use):
    with pytest.raises(zl.InputError):
        use(form_of(["x", "y"]))
