"""`zl.formulas` beside SymPy's `solve` and Singular's `facstd`, on models with symbolic parameters.

python benchmarks/formulas.py [--limit SECONDS] [--alone] [NAME ...]

Each solver runs in a process of its own. The time is the CPU time of its one call, without
start-up. Every answer of ours is checked by evaluating it at random parameters, and comparing
the points with those that `solve` finds for that member.
"""

import argparse
import math
import random
import sys
import time
from fractions import Fraction

import numpy as np
from harness import find_peer, print_setting, print_table, seconds, timed_process

import zerolocus as zl

# For each model, its unknowns and its equations. All other symbols are parameters.
MODELS = {
    "vaccination": (
        "S, V, E, J, R",
        """n - b*S*J - (m + k)*S + r*R; k*S - f*b*V*J - m*V; b*S*J + f*b*V*J - (m + s)*E
        s*E - (m + g + d)*J; g*J - (m + r)*R""",
    ),
    "vector-borne": (
        "Sh, Eh, Jh, Rh, Sv, Ev, Jv",
        """Lh - bh*Sh*Jv - mh*Sh + w*Rh; bh*Sh*Jv - (nh + mh)*Eh; nh*Eh - (g + mh + d)*Jh
        g*Jh - (w + mh)*Rh; Lv - bv*Sv*(Jh + q*Rh) - mv*Sv
        bv*Sv*(Jh + q*Rh) - (nv + mv)*Ev; nv*Ev - mv*Jv""",
    ),
    "two-strains": (
        "S, E1, J1, E2, J2, R",
        """n - (b1*J1 + b2*J2)*S - m*S + w*R; b1*S*J1 - (s1 + m)*E1
        s1*E1 - (g1 + d1 + m)*J1 - c*J1*J2; b2*S*J2 - (s2 + m)*E2
        s2*E2 - (g2 + d2 + m)*J2 + c*J1*J2; g1*J1 + g2*J2 - (w + m)*R""",
    ),
    "resistor-ladder": (
        "v1, v2, v3, v4, v5, v6, v7",
        """(v1 - u)/R1 + v1/R2 + (v1 - v2)/R3; (v2 - v1)/R3 + v2/R4 + (v2 - v3)/R5
        (v3 - v2)/R5 + v3/R6 + (v3 - v4)/R7; (v4 - v3)/R7 + v4/R8 + (v4 - v5)/R9
        (v5 - v4)/R9 + v5/R10 + (v5 - v6)/R11; (v6 - v5)/R11 + v6/R12 + (v6 - v7)/R13
        (v7 - v6)/R13 + v7/R14""",
    ),
    "transistor-bias": (
        "vg, vs, vd, vo, j1, j2",
        """(vg - u)/R1 + vg/R2; j1 = k1*(vg - vs - t1)^2; vs = Rs*j1; vd = u - Rd*j1
        j2 = k2*(vd - vo - t2)^2; vo = Ro*j2""",
    ),
    "futile-cycle": (
        "S, P, K, F, C, D",
        """a1*S*K - (d1 + k1)*C; a2*P*F - (d2 + k2)*D; k1*C - k2*D
        K + C = Kt; F + D = Ft; S + P + C + D = St""",
    ),
    "competitive-binding": (
        "R, A, B, C, RA, RB, RC, RR",
        """R*A = Ka*RA; R*B = Kb*RB; R*C = Kc*RC; R^2 = Kr*RR
        A + RA = At; B + RB = Bt; C + RC = Ct; R + RA + RB + RC + 2*RR = Rt""",
    ),
    "food-web": (
        "x, y, z, w",
        """x*(r - a*x - b*y - c*z); y*(d*x - e*y - f*w - g); z*(h*x - j*w - k)
        w*(l*y + m*z - n - p*w)""",
    ),
    "four-bar": (
        "c2, s2, c3, s3, px, py",
        """a*cos(t) + b*c2 = d + c*c3; a*sin(t) + b*s2 = h + c*s3; c2^2 + s2^2 = 1
        c3^2 + s3^2 = 1; px = a*cos(t) + u*c2 - v*s2; py = a*sin(t) + u*s2 + v*c2""",
    ),
    "spatial-arm": (
        "c1, s1, c2, s2, c3, s3, r",
        """r*c1 - d*s1 = x; r*s1 + d*c1 = y; r = a*c2 + b*(c2*c3 - s2*s3)
        z = h + a*s2 + b*(s2*c3 + c2*s3); c1^2 + s1^2 = 1; c2^2 + s2^2 = 1; c3^2 + s3^2 = 1""",
    ),
    "planar-platform": (
        "x, y, c, s",
        """x^2 + y^2 = p; (x + a*c - b)^2 + (y + a*s)^2 = q
        (x + u*c - v*s - f)^2 + (y + u*s + v*c - g)^2 = r; c^2 + s^2 = 1""",
    ),
}

_SYMPY = """
import sys, time, sympy
unknowns, parameters, *equations = sys.stdin.read().splitlines()
names = {name: sympy.Symbol(name) for name in f"{unknowns}, {parameters}".split(", ")}
sides = [[sympy.sympify(side, names) for side in f"{e} = 0".split("=")[:2]] for e in equations]
start = time.process_time()
found = sympy.solve([a - b for a, b in sides], [names[x] for x in unknowns.split(", ")], dict=True)
print(time.process_time() - start, len(found))
"""


def without_angle(text: str) -> str:
    """The sine and cosine of the given angle as two parameters."""
    return text.replace("cos(t)", "ct").replace("sin(t)", "st")


def is_right(answer: zl.Formulas, name: str) -> bool:
    """Whether at random parameters the formulas give just the points that `solve` finds."""
    rng, (unknowns, text) = random.Random(0), MODELS[name]
    values = {key: Fraction(rng.randrange(100, 1000), 317) for key in answer.parameters}
    system = zl.read(without_angle(text), unknowns, parameters=...)
    known = values | {"ct": math.cos(values.get("t", 0)), "st": math.sin(values.get("t", 0))}
    member = zl.read(system, values={key: known[key] for key in system.parameters})
    ours, solved = answer.at(values), zl.solve(member).points
    near = [np.isclose(ours, point, rtol=1e-9, atol=1e-30).all(axis=1).sum() for point in solved]
    return len(ours) == len(solved) and set(near) == {1}


def by_sympy(system: zl.System, text: str, count: int, limit: float) -> str:
    equations = [line.strip() for line in text.replace(";", "\n").splitlines()]
    lines = [", ".join(system.variables), ", ".join(system.parameters), *equations]
    _, output = timed_process([sys.executable, "-c", _SYMPY], limit, "\n".join(lines))
    if not output:
        return f"over {seconds(limit)}" if output is None else "fails"
    spent, found = output.split()
    return seconds(float(spent)) + f" ({found} of {count})" * (int(found) != count)


def by_singular(singular: str, system: zl.System, branches: int, limit: float) -> str:
    """Its Groebner bases are in the graded order, so they are not yet formulas."""
    script = zl.convert(system, to="singular").text
    # Ideals and rings are named R and F, unless a symbol of the model is.
    ideal = script.rpartition("ideal ")[2].split()[0]
    script += f'system("--ticks-per-sec", 1000); int t0 = timer; list L0 = facstd({ideal});\n'
    _, output = timed_process([singular, "-q"], limit, script + "size(L0); timer - t0; quit;\n")
    if output is None:
        return f"over {seconds(limit)}"
    if "?" in output or len(output.split()) < 2:
        return "fails"
    parts, spent = map(int, output.split()[-2:])
    time_text = seconds(spent / 1000) if spent else "under 10 ms"
    return time_text + f" ({parts} of {branches} branches)" * (parts < branches)


def compare(name: str, singular: str | None, limit: float, alone: bool) -> list[object]:
    unknowns, text = MODELS[name]
    system = zl.read(text, unknowns, parameters=...)
    start = time.process_time()
    answer = zl.formulas(system, threads=1)
    spent, count = time.process_time() - start, sum(branch.degree for branch in answer)
    verdict = answer.guarantee if is_right(answer, name) else "WRONG"
    row = [name, len(system.variables), len(system.parameters)]
    row += [" + ".join(str(branch.degree) for branch in answer), verdict, seconds(spent)]
    if alone:
        return [*row, "", ""]
    system = zl.read(without_angle(text), unknowns, parameters=...)
    row.append(by_sympy(system, without_angle(text), count, limit))
    return [*row, by_singular(singular, system, len(answer), limit) if singular else ""]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=MODELS)
    parser.add_argument("--limit", type=float, default=30, help="seconds for each run of a peer")
    parser.add_argument("--alone", action="store_true", help="do not run the peers")
    arguments = parser.parse_args()
    singular = find_peer("Singular")
    print_setting()
    zl.formulas("x^2 = a", "x")  # Loads the modules.
    print_table(
        ["model", "unknowns", "parameters", "degrees", "answer", "zerolocus", "SymPy", "Singular"],
        (compare(name, singular, arguments.limit, arguments.alone) for name in arguments.models),
    )


if __name__ == "__main__":
    main()
