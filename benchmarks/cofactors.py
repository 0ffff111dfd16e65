"""The size of `cofactors --program` beside the degrees: `python benchmarks/cofactors.py`."""

from collections.abc import Iterator

from harness import print_setting, print_table, seconds, timed

import zerolocus

PRIME = 1073741827


def tower(points: int, levels: int, power: int) -> list[str]:
    """Equations without a solution, whose varieties on the way all have this many points."""
    lines = [f"characteristic: {PRIME}", f"x1^{points} - x1 - 3"]
    for k in range(2, levels + 1):
        lines.append(f"x{k} - ({' + '.join(f'x{j}' for j in range(1, k))} + {k})^{power}")
    return [*lines, f"x{levels}"]


def rows() -> Iterator[list[object]]:
    growing_degrees = [(2, 8, power) for power in (2, 8, 64, 4096)]
    for points, levels, power in growing_degrees + [(k, 8, 8) for k in (4, 8, 16, 32)]:
        lines = tower(points, levels, power)
        time, result = timed(lambda lines=lines: zerolocus.cofactors(lines, program=True), 3)
        if not result.member:
            raise SystemExit(f"no identity for {points} points")
        steps = [f"{name} := {formula}" for name, formula in result.steps]
        program = zerolocus.read([lines[0], *steps, *result.cofactors], result.variables).equations
        yield [points, f"{points * power ** (levels - 1):.1e}", program.length, seconds(time)]


if __name__ == "__main__":
    print_setting()
    print_table(
        ["geometric degree", "Bezout number", "operations in the cofactors", "time"], rows()
    )
