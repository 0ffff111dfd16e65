"""`bad-primes`: the primes modulo which a system's components are not those over Q.

The definition is that of Elliott and Schost, "Primes of bad reduction for systems of polynomial
equations". `elimination/bad_reduction/` has the method.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from math import prod
from typing import Any, ClassVar

from flint import fmpz

from zerolocus.elimination.bad_reduction.delta import delta_factors
from zerolocus.elimination.bad_reduction.factoring import Factoring
from zerolocus.elimination.bad_reduction.prime_test import Fault, PrimeTest
from zerolocus.elimination.varieties.variety import integral, varieties_of
from zerolocus.formats.reading import Names, Source, read
from zerolocus.model.errors import InputError, RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import ONE, count_text, integer_text
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.run import Run, whole_number
from zerolocus.model.system import System

MAX_PRIME_BITS = 4096
# The summary names up to so many primes, which fit a line.
_LISTED = 12


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BadPrimes(Result):
    """The answer of `bad_primes`: all the primes of bad reduction, or the verdict on one.

    Attributes
    ----------
    bad : tuple of int
        The bad primes that were found, in order.
    faults : mapping
        For each of them, what goes wrong: the `kind` of each fault, the `dimension` of the
        components concerned, and the `degree` that is lost or gained.
    delta : int or None
        A positive integer that every bad prime divides; None if one prime was `checked`.
    unfactored, undecided : tuple of int
        In a `partial` answer, the factors of `delta` whose primes are not known, and its primes
        that may be good or bad.
    checked : int or None
        The one prime that was asked about; None if all bad primes were sought.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.bad_primes("5*x - 1").faults[5]
    (Fault(kind='escape', dimension=0, degree=1),)
    """

    command: ClassVar[str] = "bad-primes"

    faults: Mapping[int, tuple[Fault, ...]]
    delta: int | None = None
    unfactored: tuple[int, ...] = ()
    undecided: tuple[int, ...] = ()
    checked: int | None = None

    @property
    def bad(self) -> tuple[int, ...]:
        """The bad primes that were found, in order."""
        return tuple(sorted(self.faults))

    def summary(self) -> str:
        if self.checked is not None:
            return f"{count_text(self.checked)} is a {'bad' if self.faults else 'good'} prime"
        is_open = bool(self.unfactored or self.undecided)
        if not self.faults:
            return "no bad prime found" if is_open else "no bad prime"
        count = "at least " * is_open + plural(len(self.faults), "bad prime")
        return (
            f"{count}: {', '.join(map(count_text, self.bad))}"
            if len(self.bad) <= _LISTED
            else count
        )

    def _json_fields(self) -> Json:
        return {
            "bad": [integer_text(p) for p in self.bad],
            "faults": {integer_text(p): [asdict(f) for f in self.faults[p]] for p in self.bad},
            "delta": self.delta and integer_text(self.delta),
            "unfactored": [integer_text(n) for n in self.unfactored],
            "undecided": [integer_text(p) for p in self.undecided],
            "checked": self.checked and integer_text(self.checked),
        }

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        faults = {int(fmpz(p)): tuple(Fault(**f) for f in fs) for p, fs in data["faults"].items()}
        return {
            "faults": faults,
            **{key: data[key] and int(fmpz(data[key])) for key in ("delta", "checked")},
            **{key: tuple(int(fmpz(n)) for n in data[key]) for key in ("unfactored", "undecided")},
        }


@thread_safe
def bad_primes(
    system: Source,
    variables: Names = None,
    *,
    check: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> BadPrimes:
    """Find the primes at which the Chow forms over Q do not reduce to the Chow forms modulo p.

    At such a prime, solutions escape to infinity, collide, fall on a larger component, or appear.
    Each equation is first multiplied by its coefficients' least common denominator.

    Parameters
    ----------
    system : str, Path, System or equations
        Anything that `read` takes.
    variables : str or sequence, optional
        The unknowns and their order, as names or symbols.
    check : int, optional
        Decide this one prime alone, which is much quicker.
    seed : int
        Fixes the random choices. The same input and seed give the same answer.
    threads : int, optional
        How many threads to use; by default, one for each core.
    timeout : float, optional
        The seconds allowed. They are also the time for factoring.

    Returns
    -------
    BadPrimes
        The bad primes, and what goes wrong at each. The answer is `probable`, or `partial` if a
        number that they all divide could not be factored in time.

    Raises
    ------
    InputError
        If the input is malformed, or `check` is not a prime.
    RefusalError
        If the coefficients are not rational, or the system is past a limit.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.bad_primes("x^2 - 3").bad
    (2, 3)
    """
    run = Run.start(seed, threads, timeout)
    prime = None if check is None else _prime(check)
    given = read(system, variables=variables)
    given.require("bad-primes")
    conditions = map(_primitive, given.nonzero_polynomials)
    system = System.from_polynomials(given.variables, map(integral, given.polynomials), conditions)
    parts = varieties_of(system, run)
    test = PrimeTest(system, parts, run)
    if prime is None:
        return _survey(system, test, Factoring(delta_factors(system, parts, run), run), run).about(
            given
        )
    faults = test.faults_modulo(prime)
    return BadPrimes(
        variables=system.variables,
        seed=run.seed,
        guarantee=Guarantee.PROBABLE,
        faults={prime: faults} if faults else {},
        checked=prime,
    ).about(given)


def _primitive(condition: Polynomial) -> Polynomial:
    """The condition without its constant factor.

    The reader drops the constant of 2*(x + 1), so that of 2*x + 2 must not count either.
    """
    first = next(iter(condition.terms.values()), ONE)
    return integral(condition.scaled(ONE / first))


def _prime(value: object) -> int:
    number = whole_number("check", value, 2)
    if number.bit_length() > MAX_PRIME_BITS:
        raise RefusalError(f"check takes a prime of at most {MAX_PRIME_BITS} bits")
    if not fmpz(number).is_probable_prime():
        raise InputError(f"check must be a prime, and {count_text(number)} is not")
    return number


def _survey(system: System, test: PrimeTest, factoring: Factoring, run: Run) -> BadPrimes:
    """The answer from testing each prime of Delta as soon as factoring finds it."""
    verdicts: dict[int, tuple[Fault, ...]] = {}
    undecided: dict[int, str] = {}
    for prime in factoring.primes():
        try:
            run.progress("checking primes", len(verdicts))
            verdicts[prime] = test.faults_modulo(_prime(prime))
        except (RefusalError, TimeLimitError) as error:
            undecided[prime] = str(error)
    reasons = [
        f"a prime of Delta is undecided: {cause}" for cause in dict.fromkeys(undecided.values())
    ]
    if unfactored := factoring.unfactored:
        digits = len(integer_text(prod(unfactored)))
        reasons.append(f"{digits} digits of Delta were not factored in the time allowed")
    return BadPrimes(
        variables=system.variables,
        seed=run.seed,
        guarantee=Guarantee.PARTIAL if reasons else Guarantee.PROBABLE,
        reason="; ".join(reasons) or None,
        faults={p: verdicts[p] for p in sorted(verdicts) if verdicts[p]},
        delta=prod([*verdicts, *undecided, *unfactored]),
        unfactored=tuple(unfactored),
        undecided=tuple(sorted(undecided)),
    )
