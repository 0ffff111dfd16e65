"""Answers over the ground field, Q or F_p, from computations over finite fields."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import count
from typing import TypeVar

from flint import fmpq

from zerolocus.elimination.algebra.fields import UnluckyError, random_prime_field, retried
from zerolocus.elimination.rational.heights import check_output
from zerolocus.elimination.rational.reconstruction import Remainders
from zerolocus.model.numbers import Number, parts
from zerolocus.model.run import Run
from zerolocus.model.system import System

T = TypeVar("T")
Key = TypeVar("Key", bound=Hashable)


def with_prime(
    system: System, work: Callable[[int, Run], T], run: Run, numbers: Sequence[Number] = ()
) -> T:
    """What `work` returns in the system's characteristic, or else modulo a random prime.

    That prime divides no denominator of the `numbers`. Unlucky work is done again.
    """

    def attempt(number: int) -> T:
        own = run.fork(f"attempt {number}")
        if system.characteristic:
            return work(system.characteristic, own)
        prime = random_prime_field(system, own.random("prime")).characteristic
        if any(half.q % prime == 0 for c in numbers for half in parts(c)):
            raise UnluckyError
        return work(prime, own)

    return retried(attempt)


def over_ground_field(
    system: System,
    image: Callable[[int, Run], Mapping[Key, int]],
    run: Run,
    numbers: Sequence[Number] = (),
) -> dict[Key, fmpq]:
    """The nonzero numbers whose residues `image` gives. Over Q, one more prime confirms them."""
    if system.characteristic:
        return {key: fmpq(c) for key, c in with_prime(system, image, run).items() if c}
    keys: dict[Key, None] = {}
    remainders, guess = Remainders([0]), None
    for number in count():
        prime, residues = with_prime(
            system, lambda p, run: (p, image(p, run)), run.fork(f"image {number}"), numbers
        )
        if not residues.keys() <= keys.keys():
            keys |= dict.fromkeys(residues)
            remainders, guess = Remainders([len(keys)]), None
        values = [residues.get(key, 0) for key in keys]
        if guess and remainders.modulus % prime:
            numerators, denominator = guess[0].numer(), guess[0].denom() % prime
            if all((numerators[k] - c * denominator) % prime == 0 for k, c in enumerate(values)):
                break
        run.progress("reconstructing", remainders.modulus.bit_length())
        check_output(len(keys), remainders.modulus.bit_length() // 2)
        guess = remainders.add(prime, [values])
    assert guess
    return {key: c for k, key in enumerate(keys) if (c := guess[0][k])}
