"""`Family.fit`, against `fit` on each row."""

import copy
import csv
import json
import pickle

import numpy as np
import pytest

import zerolocus as zl
from zerolocus.cli.main import main

ANCHORS = np.array([[1, 2], [9, 1], [5, 10], [0, 7], [8, 8]])


def distances(count, form):
    equations = [form.format(x, y, k) for k, (x, y) in enumerate(ANCHORS[:count])]
    return zl.read(equations, parameters=[f"d{k}" for k in range(count)])


@pytest.mark.parametrize(
    ("count", "form", "complete"),
    [
        (3, "(x - {})^2 + (y - {})^2 = d{}^2", True),
        (3, "sqrt((x - {})^2 + (y - {})^2) = d{}", True),
        (5, "sqrt((x - {})^2 + (y - {})^2) = d{}", False),
    ],
)
def test_each_row_gets_the_fit_that_it_would_get_alone(count, form, complete):
    rng, system = np.random.default_rng(0), distances(count, form)
    exact = np.linalg.norm(rng.uniform(0, 10, (12, 1, 2)) - ANCHORS[:count], axis=2)
    rows, weights = abs(exact + rng.normal(size=exact.shape)).round(2), np.arange(1, count + 1)
    fits = zl.Family(system).fit(rows, weights=weights)
    assert fits.guarantee == "proved" and fits.best.shape == (12, 2)
    for k in (0, 5, 11):
        values = dict(zip(system.parameters, rows[k], strict=True))
        alone = zl.fit(zl.read(system, values=values), weights=weights)
        assert fits[k][0].point == alone[0].point and fits.residuals[k] == alone[0].residual
        assert fits[k].complete == complete and (not complete or len(fits[k]) == len(alone))


def test_special_members_are_not_taken_for_generic_ones():
    fits = zl.Family("parameters: a, b\nx*y = 1; a*x = b; a*y = 1").fit([[1, 1], [0, 1], [1, 0]])
    assert fits.best[0].tolist() == [1, 1]
    assert (fits[1].isolated, fits[1][0].residual) == (False, pytest.approx(2**0.5))
    assert fits[2].isolated and fits.guarantee >= zl.Guarantee.PROBABLE


def test_positive_families_and_rows_without_a_best_fit():
    fits = zl.Family("parameters: a\nx^2 = a; x^2 = 3*a", positive=True).fit([2, -1])
    assert fits[0].real_points.tolist() == [[2]]
    assert fits[1].attained is False and np.isnan(fits.best[1, 0])


def test_no_rows_no_time_and_complex_data():
    family = zl.Family("parameters: a\nx^2 = a; x = 1")
    assert family.fit([]).best.shape == (0, 1)
    assert family.fit([1, 2], timeout=1e-6).guarantees == ("partial", "partial")
    with pytest.raises(zl.InputError, match=r"member 2: .* real"):
        family.fit([1, 1j])


def test_answers_survive_storage():
    family = zl.Family("parameters: a\nx^2 = a; x = 1")
    fits = family.fit([2.5, 4])
    for other in zl.load(fits.to_json()), pickle.loads(pickle.dumps(fits)), copy.deepcopy(fits):
        assert type(other) is zl.FamilyFits and other == fits and (other.best == fits.best).all()
    assert pickle.loads(pickle.dumps(family)).fit([2.5, 4]) == fits
    assert "residual" in fits._repr_html_()
    rows = list(csv.DictReader(fits.to_csv().splitlines()))
    assert [float(row["residual"]) for row in rows] == [s.residual for m in fits for s in m]


def test_the_command(tmp_path, capsys):
    system, data = tmp_path / "system.txt", tmp_path / "data.csv"
    system.write_text("parameters: a, b\nx = a\nx = b")
    data.write_text("a,b\n1,2\n3,5\n")
    assert main(["fit", str(system), "--values", str(data), "--json"]) == 0
    members = json.loads(capsys.readouterr().out)["members"]
    assert [m["solutions"][0]["point"][0][0] for m in members] == ["1.5", "4"]
