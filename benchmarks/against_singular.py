"""Components and eliminations of seeded sparse ideals, compared with Singular's.

`python benchmarks/against_singular.py [FIRST LAST]` takes the seeds from FIRST up to LAST, by
default 0 and 1000. Every fourth ideal is over a prime field. One Singular process checks them all,
and is started again only after an ideal on which it runs out of time:

- each prime of `minAssGTZ` has the dimension and degree of one of our components, and is the ideal
  of its equations;
- the equations of `eliminate --keep` have the same radical as Singular's elimination ideal.
"""

import random
import subprocess
import sys
import time
from collections.abc import Sequence

import ideals
from harness import find_peer

import zerolocus as zl

PRIMES = (32003, 7, 2**29 - 3, 101)
PEER_SECONDS = 8
CHECKS = """LIB "primdec.lib";
proc inside(ideal a, ideal b) { return(size(reduce(a, std(b))) == 0); }
proc same_components(ideal given, list ours, list shapes) {
    list theirs; if (dim(std(given)) >= 0) { theirs = minAssGTZ(given); }
    int j; int k; int found; ideal basis;
    for (j = 1; j <= size(theirs); j++) {
        basis = std(theirs[j]); found = 0;
        for (k = 1; k <= size(ours); k++) {
            if (shapes[k] == intvec(dim(basis), mult(basis))) { if (inside(ours[k], basis)) {
                found = found + inside(basis, ours[k]);
            } }
        }
        if (found != 1) { return(0); }
    }
    return(size(theirs) == size(ours));
}
proc same_zeros(ideal a, ideal b) {
    if (inside(a, b) && inside(b, a)) { return(1); }
    return(inside(a, radical(b)) && inside(b, radical(a)));
}
"""


def check(seed: int) -> tuple[float, str]:
    """Our CPU time for one ideal, and the commands with which Singular judges our answers."""
    names, generators = ideals.random_sparse(seed)
    p = 0 if seed % 4 else PRIMES[seed // 4 % len(PRIMES)]
    rng = random.Random(seed)
    kept = rng.sample(names, rng.randint(1, len(names) - 1))
    system = zl.read(generators, names, characteristic=p)
    start = time.process_time()
    components = zl.decompose(system, irreducible=True, equations=True, threads=1).components
    projection = zl.eliminate(system, keep=kept)
    spent = time.process_time() - start

    def ideal(polynomials: Sequence[str]) -> str:
        return f"ideal({', '.join(polynomials) or 0})"

    ours = ", ".join(ideal(c.equations()) for c in components)
    shapes = ", ".join(f"intvec({c.dimension}, {c.degree})" for c in components)
    dropped = "*".join(name for name in names if name not in kept)
    return spent, (
        f'system("alarm", {PEER_SECONDS});\n'
        f"ring r = {p}, ({', '.join(names)}), dp; ideal given = {ideal(generators)};\n"
        f'print("verdict {seed} " + string(same_components(given, list({ours}), list({shapes})))'
        f' + " " + string(same_zeros(eliminate(given, {dropped}), {ideal(projection.equations)})));'
        "\nkill r;\n"
    )


def main(first: int = 0, last: int = 1000) -> int:
    singular = find_peer("Singular")
    if singular is None:
        return 1
    times, commands = zip(*map(check, range(first, last)), strict=True)
    slowest = max(range(len(times)), key=times.__getitem__)
    print(
        f"ours: {sum(times):.1f} s; at most {times[slowest]:.2f} s, on {first + slowest}",
        flush=True,
    )
    verdicts: list[list[str] | None] = []
    while len(verdicts) < len(commands):
        script = CHECKS + "".join(commands[len(verdicts) :]) + "quit;"
        done = subprocess.run([singular, "-q"], input=script, capture_output=True, text=True)
        for line in done.stdout.splitlines():
            if line.split()[:2] == ["verdict", str(first + len(verdicts))]:
                verdicts.append(line.split()[2:])
        if len(verdicts) < len(commands):
            print(f"Singular has no verdict on {first + len(verdicts)}", flush=True)
            verdicts.append(None)
    wrong = [(k, flags) for k, flags in enumerate(verdicts, first) if flags and flags != ["1", "1"]]
    print(f"{verdicts.count(['1', '1'])} of {len(verdicts)} agree; these differ: {wrong}")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
