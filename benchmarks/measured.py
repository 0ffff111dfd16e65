"""`fit` and `find-root` beside SciPy, in CPU seconds on one thread.

    python benchmarks/measured.py fit [--first 0] [--count 200] [--starts 100]
    python benchmarks/measured.py family [--rows 1000]
    python benchmarks/measured.py find-root [ROW ...]

`fit` ends with status 1 if the best of SciPy's starts ever beats it.
"""

import argparse
import statistics
import sys
import time
from collections import defaultdict

import numpy as np
from harness import print_setting, print_table, ratio, seconds
from noisy_problems import noisy_problem, scipy_residuals
from scipy import optimize, sparse
from scipy.sparse.linalg import spsolve

import zerolocus as zl

# A start has missed the global minimum if its residual is larger by this share.
MISS = 1e-4


def cpu_timed(work, *arguments, **options):
    start = time.process_time()
    value = work(*arguments, **options)
    return time.process_time() - start, value


def compare_fits(options):
    records = defaultdict(list)
    for seed in range(options.first, options.first + options.count):
        problem = noisy_problem(seed)
        own_time, result = cpu_timed(
            zl.fit, problem.equations, problem.variables, threads=1, timeout=options.limit
        )
        # Judged by the function that SciPy minimises, and not by the answer's own word.
        own = np.linalg.norm(problem.residuals(result.real_points[0])) if len(result) else np.inf
        peer_time, ends = cpu_timed(scipy_residuals, problem, options.starts, seed)
        is_worse = own > ends.min() * (1 + 1e-9)
        if is_worse or result.guarantee < zl.Guarantee.PROBABLE:
            print(f"seed {seed}: {result.summary()}; {result.guarantee}", file=sys.stderr)
        missed = ends > own * (1 + MISS)
        record = result.guarantee >= zl.Guarantee.PROBABLE, is_worse, missed, own_time, peer_time
        records[problem.kind].append(record)
    records["all"] = [record for kind in list(records.values()) for record in kind]
    header = ["problems", "number", "proved global", "`fit` worse", "single starts that miss"]
    header += ["problems with a miss", "`fit`", "its slowest", f"SciPy, {options.starts} starts"]
    print_table(header, (fit_row(kind, rows) for kind, rows in records.items()))
    return any(record[1] for record in records["all"])


def fit_row(kind, records):
    proved, worse, missed, own_times, peer_times = zip(*records, strict=True)
    times = map(
        seconds, (statistics.median(own_times), max(own_times), statistics.median(peer_times))
    )
    misses = f"{np.mean(missed):.1%}", np.any(missed, axis=1).sum()
    return [kind, len(records), sum(proved), sum(worse), *misses, *times]


def compare_family(options):
    rng, anchors = np.random.default_rng(0), np.array([[1, 2], [9, 1], [5, 4]])
    exact = np.linalg.norm(rng.uniform(0, 10, (options.rows, 1, 2)) - anchors, axis=2)
    rows = abs(exact + 0.1 * rng.normal(size=exact.shape)).round(3)
    equations = [f"sqrt((x - {x})^2 + (y - {y})^2) = d{k}" for k, (x, y) in enumerate(anchors)]
    system = zl.read(equations, parameters="d0 d1 d2")

    def alone(row):
        values = dict(zip(system.parameters, row, strict=True))
        return zl.fit(zl.read(system, values=values), threads=1)

    def by_scipy(row):
        found = optimize.least_squares(lambda x: np.linalg.norm(anchors - x, axis=1) - row, [5, 5])
        return np.linalg.norm(found.fun)

    together, fits = cpu_timed(zl.Family(system, threads=1).fit, rows)
    each = statistics.mean(cpu_timed(alone, row)[0] for row in rows[:20])
    peer, ends = cpu_timed(lambda: np.array([by_scipy(row) for row in rows]))
    missed = (ends > fits.residuals * (1 + MISS)).sum()
    header = ["rows", "guarantee", "`Family.fit`, a row", "`fit`, a row", "SciPy, one start"]
    times = map(seconds, (together / len(rows), each, peer / len(rows)))
    print_table([*header, "rows that it misses"], [[len(rows), fits.guarantee, *times, missed]])
    return bool((fits.residuals > ends * (1 + 1e-9)).any())


def differences(stencil, size):
    reach = len(stencil) // 2
    return sparse.diags_array(
        stencil, offsets=range(-reach, reach + 1), shape=(size, size), dtype=float
    )


def grid(side):
    line, identity = differences([-1, 2, -1], side), sparse.eye_array(side)
    return sparse.kron(line, identity) + sparse.kron(identity, line)


# Each problem is matrix @ u = load(u) / divisor. A load is its text, and its value with its slope.
QUADRATIC = "(1 + {u}^2)", lambda u: (1 + u * u, 2 * u)
BRATU = "3*exp({u})", lambda u: (3 * np.exp(u), 3 * np.exp(u))
BOUNDARY_PROBLEMS = {
    "tridiagonal": (differences([-1, 2, -1], 2000), *QUADRATIC, 2001**2),
    "bratu": (differences([-1, 2, -1], 2000), *BRATU, 2001**2),
    "bratu-grid": (grid(44), *BRATU, 45**2),
    "beam": (differences([1, -4, 6, -4, 1], 2000), *QUADRATIC, 2001**4),
    "sixth-order": (differences([-1, 6, -15, 20, -15, 6, -1], 2000), *QUADRATIC, 2001**6),
}


def root_row(name, limit):
    matrix, load_text, load, divisor = BOUNDARY_PROBLEMS[name]
    matrix = sparse.csr_array(matrix)
    matrix.eliminate_zeros()
    lines = []
    for i in range(matrix.shape[0]):
        entries = slice(*matrix.indptr[i : i + 2])
        pairs = zip(matrix.data[entries], matrix.indices[entries], strict=True)
        left = " ".join(f"{c:+.0f}*u{k}" for c, k in pairs)
        lines.append(f"{left} = {load_text.format(u=f'u{i}')}/{divisor};")
    own, result = cpu_timed(zl.find_root, "\n".join(lines), near=0, threads=1, timeout=limit)

    def newton():
        u = np.zeros(len(lines))
        for _ in range(8):
            value, slope = load(u)
            jacobian = matrix - sparse.diags_array(slope / float(divisor))
            u -= spsolve(jacobian.tocsc(), matrix @ u - value / float(divisor))
        return u

    peer, point = cpu_timed(newton)
    error = "-"
    if len(result):
        error = f"{abs(point - result.real_points[0]).max() / abs(result.real_points).max():.0e}"
    return [
        name,
        len(lines),
        result.guarantee,
        seconds(own),
        seconds(peer),
        ratio(own / peer),
        error,
    ]


def compare_roots(options):
    header = ["system", "unknowns", "guarantee", "`find_root`, from text", "Newton with `spsolve`"]
    rows = (root_row(name, options.limit) for name in options.rows or BOUNDARY_PROBLEMS)
    print_table([*header, "slower by", "error of that Newton"], rows)
    return False


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--limit", type=float, default=60, help="seconds for one problem")
    parts = parser.add_subparsers(required=True)
    part = parts.add_parser("fit")
    part.add_argument("--first", type=int, default=0)
    part.add_argument("--count", type=int, default=200)
    part.add_argument("--starts", type=int, default=100)
    part.set_defaults(compare=compare_fits)
    part = parts.add_parser("family")
    part.add_argument("--rows", type=int, default=1000)
    part.set_defaults(compare=compare_family)
    part = parts.add_parser("find-root")
    part.add_argument("rows", nargs="*", help=", ".join(BOUNDARY_PROBLEMS))
    part.set_defaults(compare=compare_roots)
    options = parser.parse_args()
    print_setting()
    return int(options.compare(options))


if __name__ == "__main__":
    sys.exit(main())
