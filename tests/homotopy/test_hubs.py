"""Members start from hubs near them, which changes their paths and none of their solutions."""

import numpy as np
import pytest

import zerolocus as zl
from zerolocus._tracking import track
from zerolocus.homotopy import hubs, tracking

CUBICS = "parameters: a, b, c\nx^3 + a*x*y - b = 0\ny^3 + c*x - y = a"


def solved(family, values, monkeypatch):
    """The answer, and the tracker's operations."""
    counts = []
    with monkeypatch.context() as patch:
        patch.setattr(tracking.kernel, "track", lambda *a, **k: counts.append(track(*a, **k)))
        return family.solve(values), np.sum(counts)


@pytest.mark.parametrize(
    "values",
    [
        {"a": np.linspace(-3, 3, 200), "b": 1.5, "c": -0.25},
        np.random.default_rng(0).normal([40, -7, 0.3], 0.01, (200, 3)),
        np.random.default_rng(1).normal(2, 0.1, (200, 3)) * (1 + 0.5j),
    ],
)
def test_hubs_halve_the_work_and_change_no_solution(values, monkeypatch):
    family = zl.Family(CUBICS)
    near, work = solved(family, values, monkeypatch)
    monkeypatch.setattr(hubs, "_LEAST_GROUP", 10**6)
    far, more_work = solved(family, values, monkeypatch)
    assert 2 * work < more_work
    assert near.guarantee == far.guarantee == "proved"
    for ours, theirs in zip(near.points, far.points, strict=True):
        assert np.abs(ours[:, None] - theirs).max(axis=2).min(axis=1).max() < 1e-13


@pytest.mark.parametrize(("fixed", "count"), [({"a": 0, "c": 1}, 1), ({"a": 1, "c": 0}, 2)])
def test_a_degenerate_hub_loses_nothing(fixed, count):
    """With a = 0 a root of the hub is at infinity, and with c = 0 it has a double one."""
    family = zl.Family("parameters: a, b, c\n(a*x^2 + x - b)*(1 - c + c*x) = 0\ny^2 = c + 4*x^2*c")
    values = fixed | {"b": np.linspace(1, 2, 50)}
    sweep = family.solve(values)
    for k in (0, 24, 49):
        alone = family.solve(fixed | {"b": values["b"][k]})[0]
        assert sweep[k].counts == alone.counts and len(alone) >= count


def test_groups_are_a_partition_into_near_rows():
    rng = np.random.default_rng(0)
    values = np.column_stack([rng.permutation(1000), np.ones(1000)]).astype(complex)
    numbers = np.arange(0, 1000, 2)
    groups = hubs.neighbourhoods(values, numbers)
    assert sorted(np.concatenate(groups)) == list(numbers)
    assert all(len(group) >= 24 and np.ptp(values[group, 0].real) < 150 for group in groups)
    assert hubs.neighbourhoods(values, numbers[:5]) == []
