"""Random choices that depend on the input, so that no input can be built to defeat a seed."""

from random import Random

from zerolocus.model.numbers import parts
from zerolocus.model.program import Linear, Power, Program


def keyed_by(rng: Random, *programs: Program) -> Random:
    """A new generator, seeded by the next draw of `rng` and by all that the programs hold.

    A prime that is drawn from the seed alone is known in advance, and a coefficient can be made to
    vanish modulo it. Here a change to any coefficient also changes the prime.
    """
    numbers = [rng.getrandbits(64)]
    for program in programs:
        numbers += program.outputs
        for step in program.steps:
            numbers += step.operands
            if isinstance(step, Power):
                numbers.append(step.exponent)
            elif isinstance(step, Linear):
                halves = (half for c in (step.offset, *step.coefficients) for half in parts(c))
                numbers += (int(n) for half in halves if half for n in (half.p, half.q))
    # A string seeds through SHA-512.
    return Random(",".join(map(hex, numbers)))
