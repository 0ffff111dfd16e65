"""A polynomial system, as the user stated it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from zerolocus.model.builder import Builder, program_of
from zerolocus.model.errors import RefusalError
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Program
from zerolocus.model.result import plural


@dataclass(frozen=True, repr=False)
class System:
    """Equations f = 0 and conditions g != 0 over Q, Q(I), a number field or F_p.

    Make one with `zerolocus.read`. Denominators are already cleared and listed in `nonzero`.
    Both programs take the `symbols` as their inputs.
    """

    variables: tuple[str, ...]
    equations: Program
    nonzero: Program
    parameters: tuple[str, ...] = ()
    characteristic: int = 0
    algebraic: tuple[str, Polynomial] | None = None
    """The generator of the coefficient field, and its minimal polynomial."""
    cleared_powers: tuple[Mapping[str, int], ...] = field(default=(), compare=False)
    """A hint: for each equation, the powers of symbols that were in its denominator."""
    remarks: tuple[str, ...] = field(default=(), compare=False)
    """Sentences on how the input was read. Every answer about the system repeats them."""

    @classmethod
    def from_polynomials(
        cls,
        variables: Sequence[str],
        equations: Iterable[Polynomial],
        nonzero: Iterable[Polynomial] = (),
        characteristic: int = 0,
    ) -> System:
        count = len(variables)
        programs = program_of(equations, count), program_of(nonzero, count)
        return cls(tuple(variables), *programs, characteristic=characteristic)

    @property
    def symbols(self) -> tuple[str, ...]:
        """The variables, then the parameters, then the algebraic generator."""
        return self.variables + self.parameters + ((self.algebraic[0],) if self.algebraic else ())

    @cached_property
    def polynomials(self) -> list[Polynomial]:
        """The equations expanded, and reduced in positive characteristic; may be refused."""
        return self._expand(self.equations)

    @cached_property
    def nonzero_polynomials(self) -> list[Polynomial]:
        return self._expand(self.nonzero)

    @property
    def laurent_polynomials(self) -> list[Polynomial]:
        """The equations with their negative powers back. Whatever the hint says, only variables
        that must be nonzero are divided by, so the solutions are the same.
        """
        if len(self.cleared_powers) != len(self.equations):
            return self.polynomials
        units = {name for k, name in enumerate(self.variables) if k in self.nonzero.outputs}
        return [
            p.shifted([-powers.get(s, 0) * (s in units) for s in self.symbols]) if powers else p
            for p, powers in zip(self.polynomials, self.cleared_powers, strict=True)
        ]

    def _expand(self, program: Program) -> list[Polynomial]:
        polynomials = program.expand()
        if self.characteristic:
            return [p.modulo(self.characteristic) for p in polynomials]
        return polynomials

    @property
    def is_real(self) -> bool:
        return self.equations.is_real and self.nonzero.is_real

    def in_torus(self) -> System:
        """The same system, with every variable required to be nonzero."""
        return self._off_hyperplanes(range(len(self.variables)))

    def _off_hyperplanes(self, variables: Iterable[int]) -> System:
        builder = Builder()
        inputs = builder.new_inputs(len(self.symbols))
        conditions = [inputs[k] for k in variables] + self.nonzero.evaluate(builder, inputs)
        distinct = {value.node: value for value in conditions if value.coefficient}
        impossible = [value for value in conditions if not value.coefficient]
        return replace(self, nonzero=builder.program(inputs, [*distinct.values(), *impossible]))

    def require(
        self,
        command: str,
        *,
        parameters: bool = False,
        finite_field: bool = False,
        algebraic: bool = False,
        complex_coefficients: bool = False,
    ) -> None:
        """Refuse the system if it has a feature that the command does not allow."""
        for present, allowed, feature in (
            (self.parameters, parameters, f"parameters ({', '.join(self.parameters)})"),
            (self.characteristic, finite_field, "a positive characteristic"),
            (self.algebraic, algebraic, "an 'algebraic:' header"),
            (not self.is_real, complex_coefficients, "complex coefficients"),
        ):
            if present and not allowed:
                raise RefusalError(f"{command} does not take a system with {feature}")

    def __repr__(self) -> str:
        ground = f" modulo {self.characteristic}" if self.characteristic else ""
        equations = plural(len(self.equations), "equation")
        return f"<System of {equations} in {', '.join(self.variables)}{ground}>"


def as_system(equations: Program, nonzero: Program | None = None) -> System:
    """In characteristic 0. The variables' names are made up."""
    size = equations.input_count
    conditions = program_of((), size) if nonzero is None else nonzero
    return System(tuple(f"x{k}" for k in range(size)), equations, conditions)
