"""Whether a polynomial lies in an ideal over Q or F_p, and its cofactors if it does."""

from collections.abc import Sequence
from contextlib import suppress

from zerolocus.elimination.algebra.fields import UnluckyError
from zerolocus.elimination.ideals.cofactor_basis import CofactorBasis, MPoly, Replay, to_mpoly
from zerolocus.elimination.ideals.macaulay import bounded_cofactors
from zerolocus.model.budget import Budget, EffortError
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.run import Run

# A search by degrees is for low ones: this many steps at most.
_MOST_DEGREES = 60


class Membership:
    """The searches for one target in one ideal, each of which can be resumed.

    They run modulo `prime`, which in characteristic p is p. No polynomial may be zero.
    """

    def __init__(
        self,
        generators: Sequence[Polynomial],
        target: Polynomial,
        prime: int,
        characteristic: int,
        run: Run,
    ) -> None:
        self._generators, self._target, self._run = generators, target, run
        self._prime, self._characteristic = prime, characteristic
        self.searched = target.degree - 1
        """No identity has this degree, modulo the prime."""
        self._image = to_mpoly(target, prime)
        images = [to_mpoly(g, prime) for g in generators]
        if any(image.is_zero() for image in images):
            raise UnluckyError
        self._basis = CofactorBasis(images, Budget(run))

    def by_degrees(self, most_degree: float, most_entries: float) -> list[Polynomial] | None:
        """Cofactors of the least degree, if it and the matrix stay within these limits."""
        most_degree = min(most_degree, self._target.degree + _MOST_DEGREES)
        found, is_rational = None, not self._characteristic
        with suppress(EffortError):
            while found is None and self.searched < most_degree:
                degree = self.searched + 1
                self._run.progress("searching by degree", degree)
                found = bounded_cofactors(
                    self._generators,
                    self._target,
                    degree,
                    self._prime,
                    is_rational,
                    most_entries,
                    self._run,
                )
                self.searched += found is None
        return found

    def holds_modulo_prime(self, effort: float) -> bool | None:
        """Whether the target is a member modulo the prime; None if the effort does not decide.

        The effort of earlier calls counts too.
        """
        self._basis.budget.cap = effort
        try:
            return self._basis.contains(self._image)
        except EffortError:
            return None

    def by_basis(self, effort: float) -> list[Polynomial] | None:
        """The cofactors that the basis gives, once `holds_modulo_prime` has said True."""
        self._basis.budget.cap = None
        divisors = self._basis.reduced(self._image)[1]
        *generators, target = self._exact()
        try:
            replay = Replay(self._basis, generators, Budget(self._run, effort))
            return [Polynomial.from_flint(p) for p in replay.cofactors(target, divisors)]
        except EffortError:
            return None

    def is_refuted(self, effort: float) -> bool:
        """Whether a complete basis over Q, had within this effort, leaves a remainder."""
        *generators, target = self._exact()
        try:
            if CofactorBasis(generators, Budget(self._run, effort)).contains(target):
                raise UnluckyError
        except EffortError:
            return False
        return True

    def _exact(self) -> list[MPoly]:
        return [to_mpoly(p, self._characteristic) for p in (*self._generators, self._target)]
