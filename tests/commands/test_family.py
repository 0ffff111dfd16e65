import copy
import itertools
import json
import pickle
import random
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import zerolocus as zl
from zerolocus.cli.main import main
from zerolocus.formats.doubles import decimal_excess
from zerolocus.formats.values import read_members
from zerolocus.model.run import Run, progress_listener
from zerolocus.model.specialisation import member
from zerolocus.solvers.families import generic_member, members
from zerolocus.solvers.root_bound import root_bound

CONICS = "parameters: a, b\nx^2 + y^2 = a\nx*y = b"
CIRCLES = "parameters: a, b\nx^2 + y^2 = 1\n(x - a)^2 + (y - b)^2 = 1"


def assert_as_solved_alone(source, values, **options):
    system = zl.read(source)
    result = zl.Family(system, **options).solve(values)
    options.pop("method", None)
    for k, row in enumerate(read_members(values, system.parameters)):
        alone, carried = zl.solve(member(system, row), **options), result[k]
        assert carried.counts == alone.counts
        assert (result.counts[k], result.real_counts[k]) == (len(alone), len(alone.real_points))
        assert np.array_equal(result.points[k, : len(alone)], carried.points)
        for point in alone.points:
            assert np.isclose(carried.points, point, rtol=1e-12, atol=1e-25).all(axis=1).any()
    return result


def oscillators(n):
    """Kuramoto's model has binomial(2n, n) steady states (Baillieul and Byrnes)."""
    links = {pair: "k{}_{}".format(*pair) for pair in itertools.combinations(range(n), 2)}
    equations = [f"s{i}^2 + c{i}^2 - 1" for i in range(n)]
    for i in range(n):
        others = (j for j in range(n) if j != i)
        pulls = (f"{links[min(i, j), max(i, j)]}*(s{i}*c{j} - s{j}*c{i})" for j in others)
        equations.append(" - ".join([f"w{i}", f"s{i}", *pulls]))
    return zl.read(equations, parameters=[*(f"w{i}" for i in range(n)), *links.values()])


def test_members_that_meet_the_bound_are_proved():
    result = assert_as_solved_alone(CONICS, np.random.default_rng(0).normal(size=(12, 2)))
    assert result.generic_count == 4
    assert all(m.guarantee == "proved" and m.finite and m.method == "parameter" for m in result)


def test_degenerate_members_go_to_the_full_solver():
    values = [[2, 1], [0, 0], [1, 0], [1j, 2], ["2 + 1/10^40", 1], [Fraction(1, 3), "I"]]
    result = assert_as_solved_alone(CONICS, values)
    assert result.counts.tolist() == [2, 1, 4, 4, 4, 4]
    assert [s.multiplicity for s in result[0]] == [2, 2]


def test_a_count_below_the_bound_is_not_proved_and_says_nothing_of_curves():
    result = assert_as_solved_alone(CIRCLES, [[1, 1], [3, 0.5], [0, 0]])
    assert (result[0].guarantee, result[0].finite) == ("probable", None)
    assert result[2].finite is False


def test_a_special_member_may_have_a_curve_beside_all_the_generic_solutions():
    [special] = zl.Family("parameters: a\n(x - 1)*(x*y + y + a)\n(y - 2)*(x*y + y + 1)").solve([1])
    assert special.finite is not True


def test_the_bound_comes_from_the_family_and_not_from_one_member():
    system = zl.read("parameters: a\n(a - 1)*x^5 + x - a")
    assert root_bound(system, 1000, Run()) == 5
    steps = "parameters: a\nu := x^2 + a - y\nv := u^2 + a - x\nu^2 + a - x - y\nv^2 + a - u - x"
    assert zl.Family(steps).guarantee == "proved"


def test_parameters_of_any_size_stay_on_the_fast_route():
    values = 10 ** np.random.default_rng(1).uniform(-12, 12, (15, 2))
    assert {m.method for m in assert_as_solved_alone(CONICS, values)} == {"parameter"}


def test_floats_mean_their_shortest_decimal():
    [root] = zl.Family("parameters: a\nx = 10^10*(10*a - 1) + 1").solve(np.array([0.1]))[0]
    assert root.point == (("1", "0"),)
    rng = random.Random(0)
    values = [
        round(rng.gauss() * 10.0 ** rng.randint(-9, 17), rng.randint(0, 25)) for _ in range(3000)
    ]
    values += [0.5, 2.0**-20, 1e15, 999999999999999.9, 1e-7, 1e300, 0.001, 0.0009999999999999998]
    for value, excess in zip(values, decimal_excess(np.array(values)).tolist(), strict=True):
        error = Fraction(Decimal(repr(value))) - Fraction(value) - Fraction(excess)
        assert abs(error) <= abs(Fraction(value)) / 2**100


def test_conditions_and_filters_hold_in_each_member():
    avoiding = "parameters: a\nnonzero: x - y\nx^2 + y^2 = a\nx*y + x = 2"
    assert assert_as_solved_alone(avoiding, [2, 3]).counts.tolist() == [3, 4]
    assert assert_as_solved_alone("parameters: a\nx^2/a = 1", [0, 4]).counts.tolist() == [0, 2]
    species = "parameters: a, b\nx*(a - x - y)\ny*(b - y + x/2)"
    values = [[2, 1], [1, 2], [1, 1]]
    assert assert_as_solved_alone(species, values, positive=True).counts.tolist() == [1, 0, 0]
    assert assert_as_solved_alone(CONICS, [[5, 2], [1, 2]], real=True).counts.tolist() == [4, 0]


def test_members_that_share_a_degenerate_value_get_a_generic_member_of_their_own():
    result = zl.Family("parameters: a, b\na*x^3 + x^2 + b").solve({"a": 0, "b": range(1, 12)})
    assert {(len(m), m.method, m.guarantee) for m in result} == {(2, "parameter", "proved")}


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("x^2 = a\nx^3 = a", [1, 1, 0]),
        ("(x - a)^2*(x - 1)", [2, 1, 2]),
        ("characteristic: 7\nx^2 = a + 1", [2, 2, 0]),
    ],
)
def test_families_without_a_parameter_homotopy(text, counts):
    result = zl.Family(f"parameters: a\n{text}").solve([0, 1, 2])
    assert (result.generic_count, result.counts.tolist()) == (None, counts)


def test_digits():
    [result] = zl.Family("parameters: a\nx^2 = a").solve([2], digits=40)
    assert result[1].point[0][0] == "1.41421356237309504880168872420969807857"
    assert result.method == "parameter"


def test_monodromy_serves_where_the_bound_is_out_of_reach():
    family = zl.Family(oscillators(3), max_paths=25)
    assert (family.generic_count, family.guarantee) == (20, "probable")
    assert "monodromy" in repr(family)
    result = family.solve([[0.1, 0.2, -0.3, 1, 2, 3]])
    assert (len(result[0]), result[0].guarantee) == (20, "probable")
    [tangent] = zl.Family(CIRCLES, max_paths=3).solve([2, 0])
    assert [solution.multiplicity for solution in tangent] == [2]


def test_a_wrong_generic_count_is_withdrawn_when_a_member_exceeds_it():
    family = zl.Family("parameters: a\nx^3 - 3*x = a")
    generic = family._solver.generic
    wrong = generic_member.GenericMember(
        generic.values, generic.points[:1], 3, "", zl.Guarantee.PROBABLE, ""
    )
    family._solver = replace(family._solver, generic=wrong)
    result = family.solve([1, 2, -2, 10**400])
    assert (result[0].guarantee, len(result[3])) == ("partial", 3)


def test_a_timeout_leaves_partial_members():
    result = zl.Family(CONICS).solve([[5, 2], [3, 1]], timeout=1e-9)
    assert result.guarantees == ("partial", "partial")


def test_answers_load_pickle_and_do_not_depend_on_threads():
    family, values = zl.Family(CONICS), [[5, 2], [2, 1], ["1/3 - I", 1]]
    result = family.solve(values, threads=1)
    assert result == family.solve(values, threads=2) == zl.load(result.to_json())
    assert pickle.loads(pickle.dumps(result)).values.tolist() == [[5, 2], [2, 1], [1 / 3 - 1j, 1]]
    assert len(zl.load(family.solve([]).to_json())) == 0


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([[1, 2], [1]], "member 2: found 1 value for a, b"),
        (np.array([[1, np.nan]]), "member 1, b: nan is not a finite number"),
        ([[1, "x"]], "member 1, b: 'x' is not a number"),
        ({"a": 1}, "no value for b"),
        ({"a": 1, "b": 2, "c": 3}, "c is not a parameter"),
        ({"a": [1, 2], "b": [1]}, "different lengths"),
        ("table.csv", "pass Path"),
    ],
)
def test_bad_values_are_named(values, message):
    with pytest.raises(zl.InputError, match=message):
        read_members(values, ("a", "b"))


def test_command_line(tmp_path, capsys):
    system, table = tmp_path / "system.txt", tmp_path / "table.csv"
    system.write_text(CONICS)
    table.write_text("\ufeffname;a\r\nfirst;5,0\r\n;\r\nsecond;0,5\r\n")
    command = ["solve", str(system), "--set", "b=2"]
    assert main([*command, "--values", str(table), "--json"]) == 0
    members = json.loads(capsys.readouterr().out)["members"]
    assert [(m["values"], m["counts"]["real"]) for m in members] == [(["5"], 4), (["1/2"], 0)]
    assert main([*command, "--values", str(table), "--real", "--to", "csv"]) == 0
    rows = [line.split(",") for line in capsys.readouterr().out.splitlines()]
    assert [row[0] for row in rows] == ["member", "1", "1", "1", "1", "2"]
    assert {len(row) for row in rows} == {12}
    assert main([*command, "--values", str(table), "--all"]) == 0
    assert "member 2: 4 solutions, 0 real" in capsys.readouterr().out
    assert main([*command, "--set", "a=5"]) == 0
    assert "4 solutions, 4 real" in capsys.readouterr().out
    for more, message in [
        ([], "needs a value for a"),
        (["--set", "b=3"], "has a value already"),
        (["--set", "a=0,5"], "point in a decimal"),
        (["--values", str(table), "-o", str(table)], "is an input file"),
    ]:
        assert main(command + more) == 2
        assert message in capsys.readouterr().err


def test_an_imaginary_part_below_the_range_of_doubles_still_counts():
    result = zl.Family("parameters: a\nx^2 = a").solve([["2 + I/10^400"]])
    assert [solution.real for solution in result[0]] == [False, False]


@pytest.mark.parametrize(
    ("text", "value", "expected"),
    [
        ("1e-220*x = a", 1e100, "1e320"),
        ("1e220*x = a", 1e-100, "1e-320"),
        ("1e-400*x = a", 3, "3e400"),
        ("x = a", "1/10^400", "1e-400"),
        ("x = a", 5e-324, "5e-324"),
        ("x = a", "10^400", "1e400"),
        ("x = a - 1", "1 + 1/10^60", "1e-60"),
        ("x = a^3", 1e-120, "1e-360"),
        ("x = a^3", 1e120, "1e360"),
    ],
)
def test_solutions_and_values_beyond_the_range_of_doubles(text, value, expected):
    [[solution]] = zl.Family(text, parameters="a").solve([[value]])
    [(real, imaginary)] = solution.point
    assert abs(Decimal(real) / Decimal(expected) - 1) < 1e-14
    assert imaginary == "0"
    assert Decimal(solution.radius) < Decimal(expected) or Decimal(expected) < Decimal("1e-290")


def test_denominators_stay_in_the_paths_and_in_the_certificates():
    text = "parameters: a, b, c\na/x + b/(x - 1) + c/(x - y)\n1/y + 2/(y - 1) + c/(y - x)"
    result = assert_as_solved_alone(text, [[1, 2, 3], [0.5, -3, 2], [0, 1, 1]])
    assert (result.generic_count, result[0].method, result[0].paths) == (2, "parameter", 2)


def test_an_ill_conditioned_member_keeps_the_generic_guarantee():
    family = zl.Family("parameters: a\n(x^20 - 2)*((x - 3)^2 - a)")
    [result] = family.solve([["1/10^36"]])
    assert (result.counts.certified, result.guarantee) == (22, "proved")
    assert len({solution.point for solution in result}) == 22


def test_without_certificates_the_answer_says_so():
    family, values = zl.Family(CONICS), [[5, 2], [1, 2], [2, 1]]
    quick, certain = family.solve(values, certify=False), family.solve(values)
    assert np.allclose(quick.points, certain.points, equal_nan=True)
    assert quick.real_counts.tolist() == [4, 0, 2]
    assert (quick[0].guarantee, quick[0].counts.certified) == ("numerical", 0)
    assert quick.guarantee == "numerical"


def test_an_expected_count_and_a_symmetry():
    family = zl.Family(oscillators(3), expect=20)
    assert (family.generic_count, family.guarantee) == (20, "conditional")
    assert family.solve([0.1, 0.2, -0.3, 1, 2, 3]).guarantee == "conditional"
    assert "too low" in zl.Family(oscillators(3), expect=3).solve([]).remarks[0]
    assert zl.Family(CONICS, symmetry=[{"x": "y", "y": "x"}, "x->-x, y->-y"]).generic_count == 4
    with pytest.raises(zl.InputError, match="not a symmetry"):
        zl.Family(CONICS, symmetry="x->-x")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (CIRCLES, {"real": True}),
        ("parameters: a, b\nnonzero: x - 1\nx^2/(y + a) = b\nx*y + I = 1", {"torus": True}),
        ("parameters: a, b\nx^2 = a\nx^3 = b", {}),
        ("parameters: a, b\nsqrt(x) = a\nx > b", {}),
    ],
)
def test_a_saved_family_gives_the_same_answers(tmp_path, monkeypatch, text, options):
    family, values = zl.Family(text, seed=5, **options), [[1, 1], [0.5, -1]]
    family.save(tmp_path / "family.json")
    expected = family.solve(values)
    if family.generic_count:
        monkeypatch.setattr(members, "generic_member", None)
    copies = [zl.Family.load(tmp_path / "family.json"), zl.load(tmp_path / "family.json")]
    copies += [zl.Family.kept_in(tmp_path / "family.json", text, seed=5, **options)]
    copies += [pickle.loads(pickle.dumps(family)), copy.deepcopy(family)]
    for other in copies:
        assert repr(other) == repr(family)
        assert other.solve(values) == expected


def test_a_saved_family_keeps_awkward_names():
    sympy = pytest.importorskip("sympy")
    x, k = sympy.symbols("x_{1} k_{2}")
    loaded = zl.Family.load(zl.Family([x**2 - k], parameters=[k]).to_dict())
    assert (loaded.variables, loaded.parameters) == (("x_{1}",), ("k_{2}",))
    assert loaded.solve({"k_{2}": [4]})[0].real_points.tolist() == [[-2], [2]]


def test_a_changed_or_foreign_file_is_refused_and_left_alone(tmp_path):
    data = zl.Family(CONICS).to_dict()
    fewer = data | {"generic": data["generic"] | {"points": data["generic"]["points"][1:]}}
    for changed, message in [
        (fewer, "changed since"),
        (data | {"system": CIRCLES}, "changed since"),
        (data | {"format": 2}, "later version"),
        ({"format": 1, "command": "saved-family"}, "is missing"),
        (zl.solve("x").to_dict(), "not a family"),
    ]:
        with pytest.raises(zl.InputError, match=message):
            zl.Family.load(changed)
    path = tmp_path / "family.json"
    zl.Family.kept_in(path, CONICS)
    saved = path.read_bytes()
    for text, options in [(CIRCLES, {}), (CONICS, {"real": True}), (CONICS, {"seed": 1})]:
        with pytest.raises(zl.InputError, match="holds another family"):
            zl.Family.kept_in(path, text, **options)
    assert path.read_bytes() == saved


def test_ctrl_c_keeps_the_members_that_are_done():
    def listener(stage, done, total):
        if stage == "solving degenerate members":
            raise KeyboardInterrupt

    family, token = zl.Family(CONICS), progress_listener.set(listener)
    try:
        with pytest.raises(KeyboardInterrupt) as stop:
            family.solve([[5, 2], [2, 1]])
    finally:
        progress_listener.reset(token)
    assert stop.value.partial.guarantees == ("proved", "partial")
