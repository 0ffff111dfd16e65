"""`count-real` for a system with irrational constants, functions or inequalities."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from zerolocus.model.errors import TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import cached_property
from zerolocus.model.program import Linear
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.real.counts import INFINITE, Count, UndecidedError, Unknown
from zerolocus.real.signs import bit_mask
from zerolocus.rewriting.survey import NEGATIVE, NONZERO, POSITIVE, Signs
from zerolocus.solvers.isolated_points import Ledger
from zerolocus.solvers.routes import Options
from zerolocus.solvers.written.solver import Rewriting


def as_orthant(system: System) -> tuple[System, int] | None:
    """The bare equations and an orthant, if the inequalities give each unknown one strict sign.

    The methods for circuits can then count, whatever the degrees.
    """
    written, size = system.as_written(), len(system.variables)
    if not written.is_rational or system.algebraic or not system.is_real:
        return None
    signs = set()
    for node, strict in written.inequalities:
        is_negative, first_step = False, written.program.input_count
        step = written.program.steps[node - first_step] if node >= first_step else None
        if isinstance(step, Linear) and not step.offset and len(step.operands) == 1:
            node, is_negative = step.operands[0], step.coefficients[0] < 0  # type: ignore[operator]
        if not strict or node >= size:
            return None
        signs.add((node, is_negative))
    if sorted(node for node, _ in signs) != list(range(size)):
        return None
    return replace(system, written=None), bit_mask(sign for _, sign in sorted(signs))


class WrittenRootCounter:
    """Counts by listing the real solutions. An infinite set is asked again about each region."""

    def __init__(self, system: System, run: Run) -> None:
        self._system, self._run, self._size = system, run, len(system.variables)
        self.ledger = Ledger()
        self.remarks: list[str] = []
        self._all = self._signs(())

    def _signs(self, demanded: Sequence[tuple[int, Signs]]) -> list[list[int]] | Count:
        """The signs of each solution that has those demanded, or else why there is no such list."""
        rewriting = Rewriting.of(self._system, self._run, demanded, real=True, asks_signs=True)
        placements, finite = rewriting.gathered(rewriting.solve(Options(), self._run))
        if not demanded:
            self.remarks = rewriting.remarks
        ledger = rewriting.ledger
        if finite is False and ledger.guarantee is Guarantee.PARTIAL:
            # Only the list of isolated solutions is incomplete, and it is not needed.
            reason = "a real curve of solutions was found, though not every isolated solution"
            ledger = replace(ledger, guarantee=Guarantee.NUMERICAL, reason=reason)
        try:
            signs = [placement.signs() for placement in placements] if finite else []
        except (UndecidedError, TimeLimitError) as error:
            return Unknown(str(error))
        if finite is None or ledger.guarantee is Guarantee.PARTIAL:
            return Unknown(ledger.reason or "there may be infinitely many complex solutions")
        self.ledger.include(ledger)
        return signs if finite else INFINITE

    def _count(self, allowed: Sequence[Signs]) -> Count:
        found = self._signs(list(enumerate(allowed))) if self._all == INFINITE else self._all
        if not isinstance(found, list):
            return found
        return sum(all(map(Signs.__contains__, allowed, signs)) for signs in found)

    @property
    def real(self) -> Count:
        return len(self._all) if isinstance(self._all, list) else self._all

    @cached_property
    def in_torus(self) -> Count:
        return self._count([NONZERO] * self._size)

    def in_orthant(self, orthant: int) -> Count:
        return self._count([NEGATIVE if orthant >> k & 1 else POSITIVE for k in range(self._size)])

    def by_orthant(self, limit: int) -> dict[int, Count] | None:
        """The orthants that hold roots, if they are known and no more than `limit`."""
        if not isinstance(self._all, list):
            return {} if self.in_torus == 0 else None
        counts = Counter(bit_mask(s < 0 for s in signs) for signs in self._all if all(signs))
        return dict(counts) if len(counts) <= limit else None
