"""Random small circuits, most of them not generic, against the exact engine."""

import random
from collections import Counter
from itertools import product

from count_real import equations
from flint import arb_poly, ctx, fmpq, fmpq_poly

import zerolocus as zl
from zerolocus.model.run import Run
from zerolocus.solvers.circuit_solutions import solve_circuit


def small_circuit(seed):
    """Small coefficients make minors vanish, and zero sums plant the root (1, ..., 1)."""
    rng = random.Random(seed)
    n = rng.choice([1, 2, 2, 2, 3, 3])
    monomials = list(product(range([7, 4, 3][n - 1]), repeat=n))
    exponents = rng.sample(monomials, n + rng.choice([1, 2, 2, 2]))
    rows = []
    while len(rows) < n:
        row = [rng.randint(-2, 2) for _ in exponents]
        row[-1] -= sum(row) * (seed % 2)
        rows += [row] * any(row)
    return zl.read(equations(rows, exponents), variables=[f"x{k + 1}" for k in range(n)])


def real_signs(system):
    """The signs of the real solutions; None unless the complex ones are finitely many."""
    try:
        answer = zl.parametrize(system).to_dict()
    except zl.RefusalError:
        return None
    q, *numerators = (fmpq_poly(list(map(fmpq, c))) for c in (answer["q"], *answer["numerators"]))
    with ctx.workprec(1000):
        roots = [z.real for z, _ in q.complex_roots() if z.imag.is_zero()]
        signs = [w * q.derivative() for w in numerators]
        values = [[arb_poly(w.coeffs())(t) for w in signs] for t in roots]
        return Counter("".join("+" if x > 0 else "-" if x < 0 else "0" for x in v) for v in values)


def test_counts_agree_with_parametrize():
    compared = Counter()
    for seed in range(100):
        system = small_circuit(seed)
        result = zl.count_real(system)
        everywhere = real_signs(system)
        in_torus = real_signs(system.in_torus()) if everywhere is None else everywhere
        if in_torus is not None:
            assert result.orthants == {s: k for s, k in in_torus.items() if "0" not in s}, seed
            compared["torus"] += 1
        if everywhere is not None:
            assert result.real == everywhere.total(), seed
            compared["hyperplanes"] += result.real != result.real_torus
    assert compared["torus"] > 80
    assert compared["hyperplanes"] > 12


def test_solutions_agree_with_the_exact_method():
    multiple = 0
    for seed in range(150, 200):
        system = small_circuit(seed)
        found = solve_circuit(system, positive=False, digits=None, run=Run())
        if found is None:
            continue
        exact = zl.solve(system, method="exact", real=True)
        assert found.finite in (None, exact.finite), seed
        listings = [
            sorted((tuple(round(z.real, 9) for z in s.coordinates), s.multiplicity) for s in result)
            for result in (found, exact)
        ]
        assert listings[0] == listings[1], seed
        multiple += sum(multiplicity > 1 for _, multiplicity in listings[0])
    assert multiple > 5
