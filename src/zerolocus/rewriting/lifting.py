"""The rewriting itself: new unknowns, equations and sign conditions in place of each function.

A root r of u has r^q = u and r >= 0. An angle is a point (c, s) of the unit circle, so the half
turn is a point like any other. abs, sign, min and max split the system into disjoint cases.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce

from flint import fmpq

from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import IMAGINARY_UNIT, ONE, ZERO
from zerolocus.model.program import Linear, Product, Step
from zerolocus.model.run import Run
from zerolocus.model.written import ROOTS, Call
from zerolocus.rewriting.cases import PolynomialCase
from zerolocus.rewriting.charts import Atlas
from zerolocus.rewriting.draft import Draft, EmptyCaseError
from zerolocus.rewriting.errors import TranscendentalError
from zerolocus.rewriting.forms import LinearForm, in_evaluation_order
from zerolocus.rewriting.fractions import SplitFraction, whole
from zerolocus.rewriting.survey import (
    CIRCULAR,
    INVERSES,
    NEGATIVE,
    NONNEGATIVE,
    POSITIVE,
    VANISHING,
    Signs,
    Survey,
)
from zerolocus.rewriting.windows import Window

MAX_CASES = 4_096
"""Each case is a system to solve, so this many take about a minute."""
_HALF = fmpq(1, 2)


def polynomial_cases(survey: Survey, windows: dict[int, Window], run: Run) -> list[PolynomialCase]:
    """Cases whose solutions are, each exactly once, those of the system."""
    cases: list[PolynomialCase] = []
    pending: list[list[int]] = [[]]
    while pending:
        run.check()
        lifter = _Lifter(survey, windows, pending.pop())
        try:
            cases.append(lifter.case())
        except EmptyCaseError:
            continue
        finally:
            pending += lifter.alternatives
        if len(cases) > MAX_CASES:
            raise RefusalError(
                f"abs, sign, min and max split this system into over {MAX_CASES} cases, the limit; "
                "find-root certifies one solution from a guess"
            )
    return cases


class _Lifter:
    """Writes down the case that takes the given branches, and then always the first one."""

    def __init__(self, survey: Survey, windows: dict[int, Window], branches: list[int]) -> None:
        self._survey, self._branches, self._splits = survey, branches, 0
        self.alternatives: list[list[int]] = []
        """The beginnings of the cases that part from this one."""
        self._draft = Draft(survey.is_real, len(survey.system.parameters))
        self._ring = self._draft.ring
        self._atlas = Atlas(survey, windows, self._draft)
        self._values: dict[int, SplitFraction] = {}
        self._culprits: dict[int, int] = {}
        """For each node that has no polynomial value, an angle or exponent that it depends on."""
        self._roots: dict[tuple[bool, int], SplitFraction] = {}

    def case(self) -> PolynomialCase:
        """The case; EmptyCaseError if its conditions plainly contradict each other."""
        survey = self._survey
        for node in range(survey.written.symbol_count):
            self._take_form(node, survey.forms[node])
        for node, step in in_evaluation_order(survey.written):
            form = survey.forms.get(node)
            if form and not form.terms:
                self._take_form(node, form)
            elif isinstance(step, Call):
                self._take_call(node, step)
            elif culprits := [self._culprits[k] for k in step.operands if k in self._culprits]:
                self._culprits[node] = culprits[0]
            else:
                self._values[node] = self._step(step)
        for stated, form, signs in survey.relations:
            if form and survey.is_logarithmic(form):
                self._atlas.require(form, signs)
            else:
                assert stated is not None
                self._draft.require(self._value(stated), signs)
        return self._atlas.finished()

    def _take_form(self, node: int, form: LinearForm) -> None:
        if culprits := [k for k in form.terms if k not in self._atlas.plain]:
            self._culprits[node] = culprits[0]
        else:
            self._values[node] = self._atlas.value(form)

    def _value(self, node: int) -> SplitFraction:
        if node in self._values:
            return self._values[node]
        culprit = self._culprits[node]
        name = self._survey.name(culprit)
        if culprit >= self._survey.written.symbol_count:
            raise TranscendentalError.because(f"{name} is mixed with polynomial terms")
        kind = "a trigonometric" if culprit in self._survey.angles else "an exponential"
        raise TranscendentalError.because(f"{name} occurs both inside {kind} function and outside")

    def _step(self, step: Step) -> SplitFraction:
        ring, values = self._ring, self._values
        if isinstance(step, Linear):
            return ring.combine(step.offset, step.coefficients, [values[k] for k in step.operands])
        if isinstance(step, Product):
            return ring.multiply(values[step.left], values[step.right])
        is_squared = step.base in self._survey.squared_moduli
        return ring.power(values[step.base], step.exponent // 2 if is_squared else step.exponent)

    def _take_call(self, node: int, call: Call) -> None:
        function, first = call.function, call.arguments[0]
        logarithm = self._survey.logarithm(node, call)
        if logarithm and function in INVERSES:
            self._invert(function, logarithm, [self._value(k) for k in call.arguments])
            self._culprits[node] = node
        elif logarithm:
            self._values[node] = self._from_exponentials(function, logarithm)
        elif function in (*ROOTS, "power"):
            self._values[node] = self._rational_power(call)
        elif function == "abs" and first in self._culprits:
            # Only a bound such as abs(angle) < 1 can use this, and the survey has rewritten it.
            self._culprits[node] = self._culprits[first]
        elif node in self._survey.squared_moduli:
            self._values[node] = self._squared_modulus(self._value(first))
        else:
            self._values[node] = self._piecewise(function, *map(self._value, call.arguments))

    def _branch(self, count: int) -> int:
        """Which of so many branches this case takes next."""
        if self._splits == len(self._branches):
            self.alternatives += [[*self._branches, k] for k in range(count - 1, 0, -1)]
            self._branches = [*self._branches, 0]
        self._splits += 1
        return self._branches[self._splits - 1]

    def _split(self, x: SplitFraction, options: Sequence[Signs]) -> Signs:
        """The signs that a real value has in this case."""
        signs = options[self._branch(len(options))]
        self._draft.require(x, signs)
        return signs

    def _squared_modulus(self, x: SplitFraction) -> SplitFraction:
        squares = [self._ring.power(part, 2) for part in self._ring.real_and_imaginary(x)]
        return self._ring.combine(ZERO, (ONE, ONE), squares)

    def _piecewise(self, function: str, x: SplitFraction, *others: SplitFraction) -> SplitFraction:
        ring, draft = self._ring, self._draft
        if function == "reciprocal":
            return ring.inverse(x)
        if function == "conj":
            return ring.conjugate(x)
        if function in ("re", "im"):
            return ring.real_and_imaginary(x)[function == "im"]
        if function == "abs" and not draft.is_real(x):
            return self._new_root(self._squared_modulus(x), 2, is_principal=True)
        x = draft.as_real(x)
        if function == "sign":
            [sign] = self._split(x, (POSITIVE, NEGATIVE, VANISHING))
            if not sign:
                draft.kink_at(x)
            return ring.constant(fmpq(sign))
        y = draft.as_real(others[0]) if others else ring.combine(ZERO, [-ONE], [x])
        gap = ring.difference(x, y) if others else x
        is_first_larger = self._split(gap, (NONNEGATIVE, NEGATIVE)) == NONNEGATIVE
        if is_first_larger:
            draft.kink_at(gap)
        return x if is_first_larger != (function == "min") else y

    def _rational_power(self, call: Call) -> SplitFraction:
        """All roots of one radicand are powers of one unknown."""
        survey, radicand = self._survey, call.arguments[0]
        share, key = survey.exponent_of(call), (call.function != "real_root", radicand)
        if share.q == 1:
            return self._ring.power(self._value(radicand), int(share.p))
        degree = reduce(
            math.lcm,
            (
                int(survey.exponent_of(other).q)
                for _, other in survey.calls()
                if (other.function != "real_root", other.arguments[0]) == key
            ),
        )
        if key not in self._roots:
            self._roots[key] = self._new_root(self._value(radicand), degree, is_principal=key[0])
        return self._ring.power(self._roots[key], int((share * degree).p))

    def _new_root(self, x: SplitFraction, degree: int, *, is_principal: bool) -> SplitFraction:
        draft = self._draft
        re = whole(draft.unknown())
        if not is_principal or draft.is_real(x):
            root, x = re, draft.as_real(x)
            if is_principal:
                draft.require(root, NONNEGATIVE)
        elif degree == 2:
            im = whole(draft.unknown())
            root = self._ring.combine(ZERO, (ONE, IMAGINARY_UNIT), (re, im))
            if self._split(re, (POSITIVE, VANISHING)) == VANISHING:
                draft.require(im, NONNEGATIVE)
                draft.kink_at(re)
        else:
            raise RefusalError(
                "of a complex expression in the unknowns, only the square root is taken; "
                f"give this root of degree {degree} a name and an equation"
            )
        draft.equate(self._ring.power(root, degree), x)
        draft.kink_at(root)
        return root

    def _from_exponentials(self, function: str, logarithm: LinearForm) -> SplitFraction:
        """exp, a power, sin, cosh and so on. `logarithm` is x, or I x if they are circular."""
        ring, up = self._ring, self._atlas.exponential(logarithm)
        if function in ("exp", "power"):
            return up
        if function in CIRCULAR and not (logarithm.real.terms or logarithm.real.offset):
            even, odd = ring.real_and_imaginary(up)
        else:
            down = self._atlas.exponential(logarithm.negated())
            half = _HALF / IMAGINARY_UNIT if function in CIRCULAR else _HALF
            even = ring.combine(ZERO, (_HALF, _HALF), (up, down))
            odd = ring.combine(ZERO, (half, -half), (up, down))
        if function.startswith("tan"):
            return ring.multiply(odd, ring.inverse(even))
        return even if function.startswith("cos") else odd

    def _invert(self, function: str, own: LinearForm, arguments: list[SplitFraction]) -> None:
        """Tie the new angle or exponent, whose logarithm is `own`, to the call's arguments."""
        ring, draft = self._ring, self._draft
        x, *rest = map(draft.as_real, arguments)
        if function == "log":
            draft.equate(self._atlas.exponential(own), x)
            return
        suffix = "h" * function.endswith("h")
        even, odd = (self._from_exponentials(name + suffix, own) for name in ("cos", "sin"))
        if function.startswith("atan"):
            base = rest[0] if rest else ring.constant(ONE)
            draft.equate(ring.multiply(odd, base), ring.multiply(even, x))
            along = [ring.multiply(even, base), ring.multiply(odd, x)]
            draft.require(ring.combine(ZERO, (ONE, ONE), along) if rest else even, POSITIVE)
            return
        given, other = (odd, even) if function.startswith("asin") else (even, odd)
        draft.equate(given, x)
        if function != "asinh":
            draft.require(other, NONNEGATIVE)
            draft.kink_at(other)
