"""The public Chow form, with the operations of Elliott and Schost, section 4."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from fractions import Fraction

from flint import fmpq

from zerolocus.elimination.chow.evaluation import chow_value
from zerolocus.elimination.chow.expansion import (
    chow_polynomial,
    term_bound,
    unknowns,
    variety_of_form,
)
from zerolocus.elimination.chow.standard_monomials import Form
from zerolocus.elimination.varieties.hypersurface import context_of, scalar_of
from zerolocus.elimination.varieties.variety import (
    Variety,
    equation_text,
    equations_of,
    varieties_of,
)
from zerolocus.model.builder import program_of
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.numbers import ONE, ZERO, rational
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import cached_property, thread_safe
from zerolocus.model.program import Program
from zerolocus.model.result import Displayed
from zerolocus.model.run import Run
from zerolocus.model.system import System

Reader = Callable[[object, System], Program]
"""Reads one polynomial in a system's variables."""


@dataclass(frozen=True, eq=False, repr=False)
class ChowForm(Displayed):
    """The Chow form of a variety of pure dimension; a component of `decompose` has one.

    It vanishes when the hyperplanes u{i}_0 + u{i}_1 x_1 + ... + u{i}_n x_n = 0, for i from 0 to
    the dimension, meet on the variety's projective closure. Only `expand` needs it to be small.
    Every method is `probable`, since it rests on random primes and slices.

    Attributes
    ----------
    variables : tuple of str
        The coordinates x_1 to x_n.
    characteristic : int
        Of the ground field; 0 for Q.
    dimension : int
        Of the variety.
    degree : int
        Of the variety, and of the form in each hyperplane; 0 for the empty set, whose form is 1.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.decompose("y = x^2").components[0].chow_form
    <ChowForm of dimension 1 and degree 2 in x, y>
    """

    variables: tuple[str, ...]
    characteristic: int
    dimension: int
    degree: int
    _source: tuple[Variety, ...] | str
    _read: Reader
    _run: Run

    @property
    def unknowns(self) -> tuple[str, ...]:
        """The names u{i}_{j}, one hyperplane after another."""
        return unknowns(self.dimension, len(self.variables))

    @cached_property
    def estimated_terms(self) -> int:
        """An upper bound on the number of terms."""
        return term_bound(self._parts, self._run)

    @thread_safe
    def expand(self) -> str:
        """The form as a polynomial in its `unknowns`.

        Returns
        -------
        str
            In the input syntax: primitive over Q, and monic over F_p.

        Raises
        ------
        RefusalError
            If it has too many terms.

        Examples
        --------
        >>> import zerolocus as zl
        >>> form = zl.decompose("x = 7").components[0].chow_form
        >>> form.expand()
        'u0_0 + 7*u0_1'
        """
        return self._source if isinstance(self._source, str) else str(self._polynomial)

    @thread_safe
    def evaluate(self, hyperplanes: Iterable[object]) -> Fraction:
        """The form's value, which is 0 exactly if the hyperplanes meet on the projective closure.

        Parameters
        ----------
        hyperplanes : list
            dimension + 1 of them, each a linear polynomial or its coefficients, constant first.

        Returns
        -------
        Fraction
            A form too large to expand is taken at another scale, which is the same in every call.

        Raises
        ------
        InputError
            If the hyperplanes are malformed, or not so many.

        Examples
        --------
        >>> import zerolocus as zl
        >>> form = zl.decompose("x*y").components[0].chow_form
        >>> form.evaluate(["x", "y - 5"])
        Fraction(0, 1)
        """
        if isinstance(hyperplanes, str) or not isinstance(hyperplanes, Iterable):
            raise InputError("the hyperplanes must be a list")
        rows = [self._coefficients(hyperplane) for hyperplane in hyperplanes]
        if len(rows) != self.dimension + 1:
            raise InputError(f"this form takes {self.dimension + 1} hyperplanes, not {len(rows)}")
        p, value = self.characteristic, ONE
        if self._is_expandable:
            value = fmpq(self._polynomial(*(scalar_of(c, p) for row in rows for c in row)))
        else:
            for part in self._parts:
                value *= chow_value(part, rows, self._run)
        return Fraction(int(value.p) % p) if p else Fraction(int(value.p), int(value.q))

    @thread_safe
    def equations(self) -> tuple[str, ...]:
        """Polynomials whose common zeros are exactly the variety.

        Returns
        -------
        tuple of str
            As `Component.equations` gives them.

        Examples
        --------
        >>> import zerolocus as zl
        >>> form = zl.decompose("x*y").components[0].chow_form
        >>> form.equations()
        ('x*y',)
        """
        return tuple(equation_text(p, self._space) for p in self._equations)

    @thread_safe
    def union(self, other: ChowForm) -> ChowForm:
        """The form of the union with a variety of the same dimension.

        Parameters
        ----------
        other : ChowForm
            A form in the same variables and characteristic.

        Returns
        -------
        ChowForm
            A component that both have counts once.

        Raises
        ------
        InputError
            If the spaces or the dimensions differ.

        Examples
        --------
        >>> import zerolocus as zl
        >>> form = zl.decompose("x*y").components[0].chow_form
        >>> form.union(form).degree
        2
        """
        self._check_space(other)
        if other.dimension != self.dimension:
            raise InputError(
                f"a union needs one dimension, not {self.dimension} and {other.dimension}"
            )
        return self._of([*self._parts, *other.separate(self)[1]._parts])

    @thread_safe
    def separate(self, by: object) -> tuple[ChowForm, ChowForm]:
        """Sort the irreducible components by whether they lie in another set.

        Parameters
        ----------
        by : str, expression or ChowForm
            A polynomial, for its zeros, or another form, for its variety.

        Returns
        -------
        tuple of ChowForm
            The form of the components inside it, and that of the others.

        Raises
        ------
        InputError
            If the polynomial is malformed, or the other form has other variables or another field.

        Examples
        --------
        >>> import zerolocus as zl
        >>> form = zl.decompose("x*y").components[0].chow_form
        >>> [part.equations() for part in form.separate("x")]
        [('x',), ('y',)]
        """
        if isinstance(by, ChowForm):
            self._check_space(by)
            if by.dimension < self.dimension:
                return self._of([]), self
            equations = program_of(by._equations, len(self.variables))
        else:
            equations = self._program(by)
        pieces = [piece for part in self._parts for piece in part.pieces(self._run)]
        inside = [piece for piece in pieces if piece.lies_in(equations, self._run)]
        return self._of(inside), self._of([piece for piece in pieces if piece not in inside])

    @thread_safe
    def intersect(self, polynomial: object) -> ChowForm:
        """The form of the reduced intersection with a hypersurface.

        Parameters
        ----------
        polynomial : str or expression
            The hypersurface's equation.

        Returns
        -------
        ChowForm
            Of one dimension less.

        Raises
        ------
        InputError
            If the polynomial vanishes on a component.

        Examples
        --------
        >>> import zerolocus as zl
        >>> form = zl.decompose("x*y").components[0].chow_form
        >>> form.intersect("x + y - 1").degree
        2
        """
        equations = [*self._equations, *self._program(polynomial).expand()]
        system = System.from_polynomials(self.variables, equations, (), self.characteristic)
        parts = varieties_of(system, self._run)
        if parts and parts[0].dimension == self.dimension:
            raise InputError("the polynomial vanishes on a component; `separate` takes that out")
        return replace(self._of(parts), dimension=max(self.dimension - 1, -1))

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __repr__(self) -> str:
        space = ", ".join(self.variables)
        return f"<ChowForm of dimension {self.dimension} and degree {self.degree} in {space}>"

    def _of(self, parts: Sequence[Variety]) -> ChowForm:
        return replace(self, degree=sum(part.degree for part in parts), _source=tuple(parts))

    @cached_property
    def _space(self) -> System:
        return System.from_polynomials(self.variables, (), (), self.characteristic)

    @cached_property
    def _parts(self) -> tuple[Variety, ...]:
        if not isinstance(self._source, str):
            return self._source
        form, shape = self._polynomial, (self.dimension, self.degree)
        return (variety_of_form(form, self.variables, self.characteristic, shape, self._run),)

    @cached_property
    def _polynomial(self) -> Form:
        p = self.characteristic
        context = context_of(self.unknowns, p)
        if not isinstance(self._source, str):
            return chow_polynomial(self._source, context, self._run)
        [form] = self._read(
            self._source, System.from_polynomials(self.unknowns, (), (), p)
        ).expand()
        return context.from_dict({e: scalar_of(c, p) for e, c in form.terms.items()})

    @cached_property
    def _is_expandable(self) -> bool:
        try:
            return self._polynomial is not None
        except RefusalError:
            return False

    @cached_property
    def _equations(self) -> list[Polynomial]:
        if not self._parts:
            return [Polynomial.constant(len(self.variables), ONE)]
        return equations_of(self._parts, self._run)

    def _program(self, polynomial: object) -> Program:
        program = self._read(polynomial, self._space)
        if not program.is_real:
            raise RefusalError("a Chow form takes no complex coefficients")
        return program

    def _coefficients(self, hyperplane: object) -> list[fmpq]:
        size = len(self.variables)
        monomials = [tuple(int(j == k) for j in range(1, size + 1)) for k in range(size + 1)]
        if isinstance(hyperplane, str) or not isinstance(hyperplane, Iterable):
            [linear] = self._program(hyperplane).expand()
            if linear.degree > 1:
                raise InputError(f"a hyperplane has degree 1, and {hyperplane} has {linear.degree}")
            return [rational(linear.terms.get(e, ZERO)) for e in monomials]
        entries = [self._program(c).expand()[0] for c in hyperplane]
        if len(entries) != size + 1 or any(entry.degree > 0 for entry in entries):
            raise InputError(f"a hyperplane has {size + 1} numbers, the constant term first")
        return [rational(entry.terms.get(monomials[0], ZERO)) for entry in entries]

    def _check_space(self, other: object) -> None:
        if not isinstance(other, ChowForm):
            raise InputError(f"expected a ChowForm, not a {type(other).__name__}")
        if (other.variables, other.characteristic) != (self.variables, self.characteristic):
            raise InputError("the two Chow forms must have the same variables and characteristic")
