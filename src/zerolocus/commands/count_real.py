"""`count-real`: the exact number of distinct real roots."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from zerolocus.formats.reading import Names, Source, read
from zerolocus.model.errors import InputError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import count_text
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Json, Result, plural
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.real.counts import Count, RootCounter, Unknown
from zerolocus.real.root_counts import RealRootCounter
from zerolocus.real.signs import bit_mask, orthant_text
from zerolocus.solvers.real.engines import GeneralEngines

_Count = int | Literal["infinite"] | None
_Orthants = dict[int, Count] | None

# There can be 2^n, and a longer table is of no use to a reader.
_MAX_LISTED_ORTHANTS = 256
_METHODS = (
    "lacunary",
    "triangular",
    "binomial",
    "circuit",
    "univariate",
    "signs",
    "homotopy",
    "exact",
)
_COUNTS = ("positive", "real_torus", "real")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RealCount(Result):
    """The answer of `count_real`: numbers of distinct real roots.

    Each count is an int, "infinite", or None with a `reason`.

    Attributes
    ----------
    real, real_torus, positive : int, str or None
        All real roots, those without a zero coordinate, and those with positive coordinates.
    orthants : mapping or None
        Counts by signs, such as "+-+": the orthant asked for, or else those with roots if few.
    method : str
        The methods that were used, separated by commas.

    Examples
    --------
    >>> import zerolocus as zl
    >>> count = zl.count_real("x^3 = x; y = 2")
    >>> count.real, count.real_torus, count.positive, count.orthants
    (3, 2, 1, {'++': 1, '-+': 1})
    """

    command: ClassVar[str] = "count-real"

    positive: _Count
    real_torus: _Count
    real: _Count
    orthants: Mapping[str, _Count] | None
    method: str

    def summary(self) -> str:
        return (
            f"{_words(self.real)}{' of' * (self.real is None)} "
            f"real root{'' if self.real == 1 else 's'}, "
            f"{_words(self.real_torus)} without a zero coordinate, {_words(self.positive)} positive"
        )

    def _json_fields(self) -> Json:
        return {
            **{key: getattr(self, key) for key in _COUNTS},
            "orthants": None if self.orthants is None else dict(self.orthants),
            "method": self.method,
        }

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        orthants = None if data["orthants"] is None else dict(data["orthants"])
        return {key: data[key] for key in (*_COUNTS, "method")} | {"orthants": orthants}


@thread_safe
def count_real(
    system: Source,
    variables: Names = None,
    *,
    orthant: str | None = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> RealCount:
    """Count the distinct real roots: all, those without a zero coordinate, and the positive ones.

    Binomial systems, and n equations on at most n + 2 monomials, may have exponents of any size.

    Parameters
    ----------
    system : str, Path, System or sequence
        Anything that `read` takes, without parameters and in characteristic 0. It may have
        irrational constants, functions of the unknowns and inequalities, as in `solve`.
    variables : sequence of str, optional
        The unknowns, in order.
    orthant : str, optional
        Asks for the count in one orthant, by a sign for each variable: "+-+" or "pnp".
    seed : int
        Fixes the random choices.
    threads : int, optional
        All cores by default. The answer does not depend on it.
    timeout : float, optional
        Seconds, after which what is known is returned as `partial`.

    Returns
    -------
    RealCount
        The counts are `proved` where the system's structure gives them, and otherwise have the
        guarantee of `solve`. A count that is not known is None, and the answer is `partial`.

    Raises
    ------
    InputError
        If the system or an option is malformed.
    RefusalError
        If the system is transcendental, has parameters, or is past a stated limit.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.count_real("x^1000001 - 3*x + 1")
    <RealCount: 3 real roots, 3 without a zero coordinate, 2 positive; proved>
    >>> zl.count_real("x^2 + y^2 = 1; x >= 0").real
    'infinite'
    """
    run = Run.start(seed, threads, timeout)
    system = read(system, variables=variables)
    is_plain = system.is_polynomial and not system.algebraic
    system.require("count-real", algebraic=True, written=True, complex_coefficients=not is_plain)
    asked = None if orthant is None else _read_orthant(orthant, len(system.variables))
    if is_plain:
        return _by_structure(system, None, asked, run).about(system)
    # These load the general engines, which a circuit does without.
    from zerolocus.solvers.written.counting import WrittenRootCounter, as_orthant

    if bare := as_orthant(system):
        return _by_structure(*bare, asked, run).about(system)
    counter = WrittenRootCounter(system, run)
    counts, listed = _counts(counter, asked)
    ledger = counter.ledger
    methods = {method if method in _METHODS else "homotopy" for method in ledger.methods}
    answer = _answer(system, counts, listed, (ledger.guarantee, ledger.reason), methods, run)
    return answer.remarking(*counter.remarks).about(system)


def _counts(counter: RootCounter, asked: int | None) -> tuple[list[Count], _Orthants]:
    """The three counts, in the order of `_COUNTS`, and those of the orthants to list."""
    counts = [counter.in_orthant(0), counter.in_torus, counter.real]
    if asked is None:
        return counts, counter.by_orthant(_MAX_LISTED_ORTHANTS)
    return counts, {asked: counter.in_orthant(asked)}


def _by_structure(system: System, only: int | None, asked: int | None, run: Run) -> RealCount:
    """The counts for polynomial equations, of the roots in the orthant `only` if there is one."""
    engines = GeneralEngines(run)
    counter = RealRootCounter(system, engines, run)
    if only is None:
        counts, listed = _counts(counter, asked)
    else:
        count = counter.in_orthant(only)
        counts = [0 if only else count, count, count]
        listed = {only: count} if count else {}
        if asked is not None:
            listed = {asked: listed.get(asked, 0)}
    methods = {*counter.methods, *engines.methods}
    return _answer(system, counts, listed, (engines.guarantee, engines.reason), methods, run)


def _answer(
    system: System,
    counts: list[Count],
    listed: _Orthants,
    evidence: tuple[Guarantee, str | None],
    methods: set[str],
    run: Run,
) -> RealCount:
    unknown = [c for c in (*counts, *(listed or {}).values()) if isinstance(c, Unknown)]
    size = len(system.variables)
    orthants = {orthant_text(k, size): _public(count) for k, count in (listed or {}).items()}
    positive, real_torus, real = map(_public, counts)
    return RealCount(
        variables=system.variables,
        seed=run.seed,
        guarantee=Guarantee.PARTIAL if unknown else evidence[0],
        reason="; ".join(dict.fromkeys(count.reason for count in unknown)) or evidence[1],
        positive=positive,
        real_torus=real_torus,
        real=real,
        orthants=None if listed is None else dict(sorted(orthants.items())),
        method=", ".join(sorted(methods, key=_METHODS.index)) or "none",
    )


def _read_orthant(signs: object, size: int) -> int:
    if not isinstance(signs, str) or not set(signs) <= set("+-pn"):
        raise InputError(f"an orthant is written with + and -, or p and n, not {signs!r}")
    if len(signs) != size:
        raise InputError(
            f"the orthant has {plural(len(signs), 'sign')}, "
            f"and the system has {plural(size, 'variable')}"
        )
    return bit_mask(sign in "-n" for sign in signs)


def _public(count: Count) -> _Count:
    return None if isinstance(count, Unknown) else count


def _words(count: _Count) -> str:
    if count is None:
        return "an unknown number"
    return count_text(count) if isinstance(count, int) else "infinitely many"
