"""Write one small file of each kind that users store, with the zerolocus that is installed.

    python tests/releases/store.py tests/releases/COMMIT

Run it once with each release. `test_stored.py` opens every folder that it has written.
"""

import pickle
import sys
from pathlib import Path

import zerolocus as zl

CONICS = "x^2 + y^2 = 5; x*y = 2"
FAMILY = "parameters: a\nx^2 - a"
CHECKPOINTED = "x^16 + y = 2; y^16 + x = 3"


def answers():
    return {
        "solve": zl.solve("x^3 = 2; (y - 1)^2"),
        "solve-modular": zl.solve("characteristic: 7\nx^2 - 2"),
        "analyze": zl.analyze(CONICS),
        "bad-primes": zl.bad_primes("x^2 - 3"),
        "certify": zl.certify(CONICS, [[1, 2], [9, 9]]),
        "cofactors": zl.cofactors("x*y - 1; x"),
        "convert": zl.convert("e^2 - 1", to="phcpack"),
        "count-real": zl.count_real("x^5 - 3x + 1"),
        "decompose": zl.decompose("x*y; x*(x - 1)", equations=True, chow=True),
        "eliminate": zl.eliminate(CONICS, form="x + y"),
        "family": zl.Family(FAMILY).solve([[2], [0]]),
        "family-eliminate": zl.eliminate(FAMILY, form="x + 1"),
        "family-parametrize": zl.parametrize(FAMILY),
        "family-unexpanded": zl.parametrize(FAMILY, expand=False),
        "gcd": zl.gcd("x^600 - 1; x^400 - 1"),
        "parametrize": zl.parametrize(CONICS),
        "reduce": zl.reduce("x^6 - 1; x^4 - 1"),
        "sample-real": zl.sample_real("x^2 + y^2 - 1"),
    }


def parts():
    """Objects that pickle, but are no answers."""
    curve = "y = x^2; z = x^3"
    return {
        "system": zl.read("parameters: a\nx/y = a; x + y = 3"),
        "solution": zl.solve(CONICS)[0],
        "guarantee": zl.Guarantee.PROBABLE,
        "component": zl.decompose(curve).components[0],
        "component-modular": zl.decompose(f"characteristic: 101\n{curve}").components[0],
        "chow-form": zl.decompose(curve).components[0].chow_form,
        "family-object": zl.Family("parameters: a\nx^2 = a; x*y = 1"),
    }


def main(folder):
    folder.mkdir(exist_ok=True)
    for name, answer in answers().items():
        (folder / f"{name}.json").write_text(answer.to_json() + "\n")
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(answer))
    for name, part in parts().items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(part))
    zl.solve(CHECKPOINTED, checkpoint=folder / "checkpoint")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
