"""Solved sets as the texts of their branches."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from zerolocus.descriptions.expression import spelled
from zerolocus.descriptions.formulas.branch import Branch, Radicals, RadicalStep
from zerolocus.descriptions.formulas.printer import FormulaPrinter
from zerolocus.elimination.branches.pieces import PrimePiece
from zerolocus.elimination.branches.problem import FieldConstant, SymbolicSystem
from zerolocus.elimination.branches.radical_sums import radical_sum
from zerolocus.elimination.branches.radicals import RadicalForm, has_radicals, radical_form
from zerolocus.elimination.parameters.ratios import RatioRing
from zerolocus.formats.names import fresh_names
from zerolocus.model.budget import EffortError
from zerolocus.model.system import System
from zerolocus.solvers.branches import SolvedSet

# In units of `Budget`, about 0.3 s: radicals that take longer to find are left out.
_RADICALS_EFFORT = 3e7
# A value in radicals that is longer than this, in characters, may refer to an unknown in place of
# its radical if that is shorter.
_SHORT_VALUE = 160
# A part of an unexpanded branch that has more characters gets a name, and is not repeated.
_LONGEST_PART = 20_000


class BranchWriter:
    """Writes the branches of one system."""

    def __init__(self, system: System, problem: SymbolicSystem) -> None:
        self._system, self._problem = system, problem
        self._groupings: dict[str, str] = {}
        self._taken = {*system.variables, *system.parameters}
        self._root = "T" if "T" not in self._taken else next(fresh_names("T", self._taken))
        self._names = [*system.variables, self._root, "", *system.parameters]
        self._texts = [spelled(name) for name in self._names]
        for constant in problem.constants.values():
            self._texts.append(self._constant(constant))
        self._texts += [""] * (problem.ring.size - len(self._texts))

    def _constant(self, constant: FieldConstant) -> str:
        function, arguments, index = constant
        if function in ("I", "pi"):
            other = "sqrt(-1)" if function == "I" else "acos(-1)"
            return other if function in self._taken else function
        printer = self._printer(self._problem.ring, self._texts, ())
        texts = [printer.ratio(argument) for argument in arguments]
        if function == "root" and index == 2:
            return f"sqrt({texts[0]})"
        return f"{function}({', '.join([*texts, str(index)] if index else texts)})"

    def _printer(
        self, ring: RatioRing, texts: Sequence[str], roots: Iterable[int]
    ) -> FormulaPrinter:
        return FormulaPrinter(ring, texts, list(roots), self._groupings)

    def branch(self, solved: SolvedSet) -> Branch:
        """The set's formulas in one root, with its radicals if it has any."""
        problem, (tower, piece) = self._problem, solved
        if piece is None:
            return self._unexpanded_branch(tower)
        radicals = None
        forms = [tower, piece] if tower.form is None else [piece]
        with suppress(EffortError), problem.ring.limited(_RADICALS_EFFORT):
            if solvable := next(filter(has_radicals, forms), None):
                radicals = self._radicals(solvable, radical_form(solvable))
        printer = self._printer(problem.ring, self._texts, [problem.root])
        if not piece.levels:
            return self._branch(piece, printer)
        root, form = printer.collected(piece.levels[0].polynomial), printer.expanded(piece.form)
        return replace(self._branch(piece, printer), root=root, form=form, radicals=radicals)

    def _branch(self, piece: PrimePiece, printer: FormulaPrinter) -> Branch:
        """All but the root's polynomial and form, and the radicals."""
        variables = self._system.variables
        return Branch(
            degree=piece.degree,
            root=None,
            root_name=self._root if piece.levels else None,
            form=None,
            values={name: printer.ratio(piece.value(k)) for k, name in enumerate(variables)},
            free=tuple(variables[k] for k in piece.free),
            nonzero=tuple(map(printer.factor, piece.conditions)),
            radicals=None,
            parameters=self._system.parameters,
        )

    def _unexpanded_branch(self, piece: PrimePiece) -> Branch:
        """In the sum of its radicals. Texts go into texts, unless they become too long."""
        form = radical_form(piece)
        radicals, own = self._radicals(piece, form), radical_sum(piece, form)
        names = [step.name for step in radicals.steps[: len(form.roots)]]
        fresh, definitions = fresh_names("c", self._taken), dict[str, str]()

        def part(text: str) -> str:
            if len(text) <= _LONGEST_PART:
                return f"({text})"
            definitions[name := next(fresh)] = text
            return name

        plain = self._printer(form.ring, self._texts, ())
        coefficients = [part(plain.ratio(c)) for c in own.coefficients]
        small = self._printer(own.ring, [*names, self._root, *coefficients], [len(names)])
        roots = [part(small.ratio(root)) for root in own.roots]
        explicit, texts = self._printer(form.ring, [*self._texts, *roots], ()), list(self._texts)
        for generator, value in form.generators.items():
            texts[generator] = part(explicit.ratio(value))
        branch = self._branch(piece, self._printer(self._problem.ring, texts, ()))
        bottoms = [small.factor(f) for f in own.ring.factors(root.bottom for root in own.roots)]
        bottoms += map(plain.factor, form.ring.factors(c.bottom for c in own.coefficients))
        return replace(
            branch,
            root=small.collected(own.minimal),
            form=small.expanded(own.form),
            nonzero=tuple(dict.fromkeys([*bottoms, *branch.nonzero])),
            radicals=radicals,
            definitions=tuple(definitions.items()),
        )

    def _radicals(self, piece: PrimePiece, form: RadicalForm) -> Radicals:
        names = list(islice(fresh_names("r", self._taken), len(form.roots)))
        explicit = self._printer(form.ring, [*self._texts, *names], (k for k, _, _ in form.roots))
        implicit = self._printer(self._problem.ring, self._texts, form.generators)
        steps = [
            RadicalStep(name, index, explicit.radicand(radicand))
            for name, (_, index, radicand) in zip(names, form.roots, strict=True)
        ]
        steps += [
            RadicalStep(self._names[k], 1, explicit.ratio(v)) for k, v in form.generators.items()
        ]
        values = {}
        for k, name in enumerate(self._system.variables):
            values[name] = implicit.ratio(piece.value(k))
            if k in form.values:
                text = explicit.ratio(form.values[k])
                if len(text) <= max(_SHORT_VALUE, len(values[name])):
                    values[name] = text
        return Radicals(tuple(steps), values, tuple(map(implicit.factor, piece.conditions)))
