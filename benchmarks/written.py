"""`zl.solve` beside SymPy's `solve`, on systems with roots, angles and irrational constants.

python benchmarks/written.py [--limit SECONDS] [--alone] [NAME ...]

The time is the CPU time of one call on one thread, without start-up. The numerical peers take no
such input. Each of our solutions is checked in the equations as they are written.
"""

import argparse
import sys
import time

import numpy as np
from harness import print_setting, print_table, ratio, seconds, timed_process

import zerolocus as zl

TEXTS = {
    "two-link arm": "0.9*cos(p) + 0.6*cos(p + q) - 0.8; 0.9*sin(p) + 0.6*sin(p + q) - 0.7",
    "time differences": """sqrt((x - 8)^2 + y^2) - sqrt(x^2 + y^2) - 1.5
        sqrt(x^2 + (y - 6)^2) - sqrt(x^2 + y^2) - 0.75""",
    "seven roots": " + ".join(f"sqrt(x + {k})" for k in (1, 2, 3, 5, 7, 11, 13)) + " - 20",
    "nine constants": """sqrt(2)*x^2 + sqrt(3)*y^2 + sqrt(5)*z - sqrt(7)
        sqrt(11)*x*y + sqrt(13)*z^2 - 2^(1/3); x + sqrt(17)*y*z - cos(pi/7)""",
    "tangent circle": "x^2 + y^2 - 1; x + y - sqrt(2)",
    "harmonic elimination": """cos(a) + cos(b) + cos(c) - 2.4
        cos(5*a) + cos(5*b) + cos(5*c); cos(7*a) + cos(7*b) + cos(7*c)""",
}
# Denavit-Hartenberg data: length, offset, and twist in degrees.
LINKS = [
    *((0.15, 0.4, 37.2), (0.6, 0.1, 81.5), (0.5, 0.05, -64.3)),
    *((0.21, 0.37, 52.9), (0.33, 0.17, 71.1), (0.12, 0.29, -23.8)),
]

_SYMPY = """
import sys, time, sympy
equations = [sympy.sympify(text, rational=True) for text in sys.stdin.read().splitlines()]
start = time.process_time()
found = sympy.solve(equations, dict=True)
print(time.process_time() - start, len(found))
"""


def motion(angle: object, axis: int, shift: float) -> np.ndarray:
    """A turn about a coordinate axis, with a shift along it."""
    matrix, (j, k) = np.eye(4, dtype=int).astype(object), ((axis + 1) % 3, (axis + 2) % 3)
    matrix[j, j] = matrix[k, k] = np.cos(angle)
    matrix[j, k], matrix[k, j], matrix[axis, 3] = -np.sin(angle), np.sin(angle), shift
    return matrix


def six_joint_arm() -> zl.System:
    """Twelve equations for a pose. Its angles and the twists are measured, to 0.1 degree."""
    q, degree = zl.variables("q1 q2 q3 q4 q5 q6"), zl.pi / 180
    left = motion(0 * degree, 0, 0)
    right = motion(25.3 * degree, 2, 0.9) @ motion(-41.7 * degree, 1, 0.3)
    right = right @ motion(63.4 * degree, 0, 0.4)
    for angle, (length, offset, twist) in zip(q[:3], LINKS[:3], strict=True):
        left = left @ motion(angle, 2, offset) @ motion(twist * degree, 0, length)
    for angle, (length, offset, twist) in zip(q[:2:-1], LINKS[:2:-1], strict=True):
        right = right @ motion(-twist * degree, 0, -length) @ motion(-angle, 2, -offset)
    return zl.read((left - right)[:3])


def compare(name: str, limit: float, alone: bool) -> list[object]:
    system = zl.read(TEXTS[name]) if name in TEXTS else six_joint_arm()
    start = time.process_time()
    result = zl.solve(system, threads=1)
    spent = time.process_time() - start
    is_right = all(np.allclose(system(point), 0, atol=1e-9) for point in result.points)
    row = [name, len(result), result.guarantee if is_right else "WRONG", seconds(spent)]
    if alone or name not in TEXTS:
        return [*row, "", ""]
    text = TEXTS[name].replace(";", "\n")
    _, output = timed_process([sys.executable, "-c", _SYMPY], limit, text)
    if not output:
        return [*row, f"over {seconds(limit)}" if output is None else "fails", ""]
    theirs, found = output.split()
    note = f" ({found} solutions)" * (int(found) != len(result))
    return [*row, seconds(float(theirs)) + note, ratio(float(theirs) / spent)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[*TEXTS, "six-joint arm"])
    parser.add_argument("--limit", type=float, default=15, help="seconds for each run of SymPy")
    parser.add_argument("--alone", action="store_true", help="do not run SymPy")
    arguments = parser.parse_args()
    print_setting()
    zl.solve("(x - sqrt(3))^2*cos(y); x*sin(y)^2 = sqrt(x)")  # Loads the modules.
    print_table(
        ["system", "solutions", "answer", "zerolocus", "SymPy", "ratio"],
        (compare(name, arguments.limit, arguments.alone) for name in arguments.names),
    )


if __name__ == "__main__":
    main()
