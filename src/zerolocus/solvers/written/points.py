"""A solution of a polynomial case, and the signs that the case's conditions have there."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

from flint import acb, arb

from zerolocus.homotopy.krawczyk import Box
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import working_precision
from zerolocus.model.program import Program
from zerolocus.model.rings import COMPLEX_BALLS
from zerolocus.real.counts import UndecidedError
from zerolocus.real.precision import sign
from zerolocus.rewriting.cases import SignCondition, SignTest
from zerolocus.rewriting.forms import LinearForm
from zerolocus.rewriting.realisation import Realisation
from zerolocus.solvers.isolated_points import LISTED_BITS, IsolatedPoint, Ledger

MAX_TURNS = 100_000
"""So many values that differ by whole periods are listed for one solution, at most."""
# A value that is not zero shows its sign sooner or later, and these many bits take seconds. With
# stand-ins it may be zero after all, so the search ends sooner.
_MAX_BITS, _MAX_BITS_WITH_STAND_INS = 2**17, 2**11

Turns = Mapping[int, int]
"""For each angle, the whole turns to add to the one near `CasePoint`'s reference."""


def precisions(limit: int = _MAX_BITS) -> Iterator[int]:
    """Ever more bits, from those of a listed box; UndecidedError after the limit."""
    yield from (LISTED_BITS, *(bits for k in range(7, 18, 2) if (bits := 2**k) <= limit))
    raise UndecidedError("a value is too close to 0 for its sign to show, and is not known to be 0")


class CasePoint:
    """A solution of the realised system. Decisions that rest on a stand-in weaken `ledger`.

    With stand-ins it is only near a solution of the case, and is not certified.
    """

    def __init__(self, point: IsolatedPoint, realisation: Realisation, ledger: Ledger) -> None:
        self.isolated, self.realisation, self.ledger = point, realisation, ledger
        self.case = realisation.case
        self.real, self.multiplicity = point.solution.real, point.solution.multiplicity
        self.certified = point.solution.certified and not realisation.stand_ins
        self.max_bits = _MAX_BITS_WITH_STAND_INS if realisation.stand_ins else _MAX_BITS
        self._references: dict[int, float] = {}

    def box(self, bits: int) -> Box:
        """The case's unknowns, with about this accuracy."""
        if not self.realisation.stand_ins:
            return self.isolated.box(bits)[: self.case.size]
        # The point moves with the stand-ins, by the fourth root of their error at most unless
        # it is very ill conditioned. That is an estimate, which is why it is not certified.
        trusted = self.realisation.bits // 4
        with working_precision(2 * trusted):
            error = arb(0, 1) * arb(2) ** -trusted
            spread = acb(error, 0 if self.real else error)
            return [z + spread * (1 + abs(z)) for z in self.isolated.box(trusted)[: self.case.size]]

    def is_on_true_branch(self) -> bool:
        """Whether it solves the case itself, and not a conjugate of it."""
        verdicts = (self.realisation.is_true_branch(self.isolated.box(b), b) for b in precisions())
        return next(verdict for verdict in verdicts if verdict is not None)

    def evaluate(self, program: Program, bits: int) -> list[acb]:
        """One of the case's programs at this point."""
        inputs = [*self.box(bits), *map(acb, self.realisation.constant_balls(bits + 16))]
        with working_precision(bits + 32):
            return program.evaluate(COMPLEX_BALLS, inputs)

    def node_values(self, turns: Turns, bits: int) -> dict[int, acb]:
        """The user's unknowns and the inverse functions, but for the angles that have no turns."""
        references = {node: self._reference(node) for node in turns}
        box, values = self.box(bits), {}
        with working_precision(bits + 32):
            for node, (kind, k, scale, _) in self.case.charts.items():
                if kind in ("plain", "complex"):
                    values[node] = box[k] if kind == "plain" else acb(box[k].real, box[k + 1].real)
                elif kind == "exponent":
                    values[node] = box[k].real.log() / scale.ball()
                elif node in turns:
                    turned = acb(box[k].real, box[k + 1].real) * acb(0, -references[node]).exp()
                    angle = turned.arg() + references[node] + 2 * turns[node] * arb.pi()
                    values[node] = angle / scale.ball()
        return values

    def _reference(self, node: int) -> float:
        """A rough value of an angle. Measured from it, no solution lies near the branch cut."""
        if node not in self._references:
            k = self.case.charts[node].first
            points = (self.box(bits)[k : k + 2] for bits in precisions(self.max_bits))
            c, s = next(point for point in points if all(z.rad() < 0.125 for z in point))
            self._references[node] = math.atan2(float(s.real), float(c.real))
        return self._references[node]

    def _ball(self, test: SignTest, turns: Turns, bits: int) -> arb:
        if not isinstance(test.value, LinearForm):
            return self.evaluate(test.value, bits)[0].real
        values = self.node_values({node: turns[node] for node in test.value.terms}, bits)
        with working_precision(bits + 32):
            return test.value.ball(values).real

    def sign(self, test: SignTest, turns: Turns) -> int:
        """The exact sign of a real quantity; UndecidedError if it cannot be had."""
        may_vanish = True
        for bits in precisions(self.max_bits):
            ball = self._ball(test, turns, bits)
            if sign(ball) or ball.is_zero():
                return sign(ball)
            # An angle is 0 if its sine is and it is small.
            is_small = not isinstance(test.value, LinearForm) or abs(ball) < 1
            if may_vanish and is_small and bits > LISTED_BITS:
                if self._vanishes(test.boundary):
                    return 0
                may_vanish = False
        raise AssertionError

    def is_zero(self, polynomial: Program) -> bool:
        """Whether one of the case's real programs, which has one output, vanishes exactly."""
        return not self.sign(SignTest(polynomial, polynomial), {})

    def _vanishes(self, polynomial: Program) -> bool:
        if not self.isolated.vanishes(self.realisation.program(polynomial), self.ledger):
            return False
        if self.realisation.stand_ins:
            reason = "a zero was decided with random numbers in place of the irrational constants"
            self.ledger.weaken(Guarantee.PROBABLE, reason)
        return True

    def placements(self) -> list[Placement]:
        """The solutions of the user's system over this point: none if a condition fails."""
        polynomial: list[SignCondition] = []
        on_one_angle, on_angles = polynomial.copy(), polynomial.copy()
        for condition in self.case.conditions:
            value = condition.test.value
            nodes = list(value.terms) if isinstance(value, LinearForm) else []
            (on_angles if nodes[1:] else on_one_angle if nodes else polynomial).append(condition)
        if not self._meets(polynomial, {}):
            return []
        choices = {}
        for node, chart in self.case.charts.items():
            if chart.kind == "angle":
                own = [c for c in on_one_angle if node in getattr(c.test.value, "terms", ())]
                choices[node] = [k for k in self._turns(node) if self._meets(own, {node: k})]
        _check_turns(math.prod(map(len, choices.values())))
        candidates = (dict(zip(choices, ks, strict=True)) for ks in product(*choices.values()))
        return [Placement(self, turns) for turns in candidates if self._meets(on_angles, turns)]

    def _turns(self, node: int) -> range:
        """The turns that could bring an angle into its window, given a reference within 1/4."""
        low, high = (
            (end + margin - self._reference(node)) / math.tau
            for end, margin in zip(self.case.charts[node].window, (-0.25, 0.25), strict=True)
        )
        _check_turns(high - low + max(abs(low), abs(high)) / 2**30)
        return range(math.ceil(low), math.floor(high) + 1)

    def _meets(self, conditions: list[SignCondition], turns: Turns) -> bool:
        """Exact work is spent only on a point that no condition plainly rules out."""
        unclear = []
        for test, signs, _ in conditions:
            if not (plain := sign(self._ball(test, turns, LISTED_BITS))):
                unclear.append((test, signs))
            elif plain not in signs:
                return False
        return all(self.sign(test, turns) in signs for test, signs in unclear)


def _check_turns(count: float) -> None:
    if not count <= MAX_TURNS:
        raise RefusalError(f"the ranges of the angles hold over {MAX_TURNS} periods, the limit")


@dataclass(frozen=True, eq=False)
class Placement:
    """A solution of the user's system: a point of a case, and the turns of its angles."""

    point: CasePoint
    turns: Turns

    def coordinates(self, bits: int) -> Box:
        """The user's unknowns."""
        values = self.point.node_values(self.turns, bits)
        with working_precision(bits + 32):
            return [form.ball(values) for form in self.point.case.coordinates]

    def signs(self) -> list[int]:
        """Their exact signs, if the survey asked for them."""
        tests = self.point.case.coordinate_tests
        return [self.point.sign(test, self.turns) for test in tests if test is not None]

    def is_at_a_kink(self) -> bool:
        """Whether some function of the system has no derivative here."""
        return any(map(self.point.is_zero, self.point.case.kinks))
