"""The pages of the answers that are polynomials: parametrizations, eliminants and identities."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from zerolocus.descriptions.expression import Tree, replaced
from zerolocus.descriptions.formulas.display import branch_rows
from zerolocus.model.numbers import integer_text
from zerolocus.notebook.numbers import solution_table
from zerolocus.notebook.page import Page, words
from zerolocus.notebook.rows import (
    compared,
    defined,
    ground_field,
    listed,
    new_name,
    polynomial,
    sum_of,
)
from zerolocus.notebook.shortening import LooseReader

if TYPE_CHECKING:
    import zerolocus as zl
    from zerolocus.commands.gcd import TorsionCoset
    from zerolocus.descriptions.parametric import ParametricAnswer


def parametrization(page: Page, result: zl.Parametrization) -> None:
    # Imported here, since it loads the exact engine's fields.
    from zerolocus.descriptions.coefficients import GENERATOR

    if not result.degree:
        return
    t, z, reader = new_name(page, "T"), new_name(page, GENERATOR), LooseReader([GENERATOR])

    def scalar(value: Any) -> Tree:
        return replaced(reader.read(result._coefficients.text(value)), {GENERATOR: z})

    def in_t(p: Any) -> Tree:
        return polynomial(page, p.degree(), lambda k: scalar(p[k]), t)

    form = list(map(scalar, result.linear_form))
    rows = _kronecker(page, result.variables, form, result.q, result.numerators, in_t)
    rows += listed(
        page,
        sorted(result.multiple.items()),
        lambda m: f"&{words(f'multiplicity {m[0]} where ')} {page.formula(in_t(m[1]))} = 0",
    )
    if result.extension:
        minimal = _from_texts(page, list(map(integer_text, result.extension)), z)
        rows.append(f"&{words('in the coefficients, ')} {page.formula(minimal)} = 0")
    page.equations(rows + ground_field(page, result.characteristic))


def _kronecker(
    page: Page,
    variables: Sequence[str],
    form: Sequence[Tree],
    q: Any,
    numerators: Sequence[Any],
    in_t: Callable[[Any], Tree],
) -> list[str]:
    """The rows T = form, q(T) = 0 and x = w(T) / q'(T). `in_t` gives the tree of q or of a w."""
    t, name = (page.formula(new_name(page, symbol)) for symbol in "Tq")
    value = sum_of(zip(form, (Tree("name", (x,)) for x in variables), strict=True))
    slope = Tree("latex", (f"{name}'({t})",))
    return [
        f"{t} &= {page.formula(value)}",
        f"{name}({t}) &= {page.formula(in_t(q))} = 0",
        *listed(
            page,
            list(zip(variables, numerators, strict=False)),
            lambda x: f"{page.name(x[0])} &= {page.formula(Tree('/', (in_t(x[1]), slope)))}",
        ),
    ]


def _from_texts(page: Page, coefficients: Sequence[str], name: Tree | None = None) -> Tree:
    """The polynomial with these coefficients, constant first; by default in T."""
    degree, name = len(coefficients) - 1, name or new_name(page, "T")
    return polynomial(page, degree, lambda k: page.reader.read(coefficients[k]), name)


def eliminant(page: Page, result: zl.Eliminant) -> None:
    if result.degree:
        p, t = result.polynomial, new_name(page, "T")
        tree = polynomial(page, result.degree, lambda k: page.reader.read(str(p[k])), t)
        page.equations([f"{page.formula(tree)} &= 0", *ground_field(page, result.characteristic)])


def family_parametrization(page: Page, result: zl.FamilyParametrization) -> None:
    if not result.degree or not (result.q or result.program):
        return
    if result.q and result.numerators:
        steps, (q, *numerators) = [], [result.q, *result.numerators]
    else:
        assert result.program is not None
        steps, (q, *numerators) = (
            defined(page, result.program.steps),
            result.program.outputs.values(),
        )
    form = [page.reader.read(integer_text(c)) for c in result.linear_form]
    rows = _kronecker(page, result.variables, form, q, numerators, lambda p: _from_texts(page, p))
    page.equations([*steps, *rows, *_validity(page, result, is_program=not result.q)])


def family_eliminant(page: Page, result: zl.FamilyEliminant) -> None:
    if not result.degree:
        return
    if result.polynomial:
        steps, coefficients = [], result.polynomial
    elif result.program is not None:
        steps, (coefficients, *_) = (
            defined(page, result.program.steps),
            result.program.outputs.values(),
        )
    else:
        return
    page.equations(steps)
    page.equations([f"{page.formula(_from_texts(page, coefficients))} &= 0"])
    page.equations(_validity(page, result, is_program=not result.polynomial))


def _validity(page: Page, result: ParametricAnswer, is_program: bool) -> list[str]:
    """The rows that say for which values of the parameters the answer holds."""
    distinct = f"{words('the roots ')} {page.formula(new_name(page, 'T'))} {words(' are distinct')}"
    if is_program:
        demands = [words("no step divides by zero"), distinct]
    elif result.discriminant is not None:
        is_constant = result.discriminant == "1"
        demands = [] if is_constant else [rf"{page.formula(result.discriminant)} \ne 0"]
    else:
        conditions = listed(page, result.conditions or (), lambda c: rf"{page.formula(c)} \ne 0")
        demands = [*(condition.removeprefix("&") for condition in conditions), distinct]
    rows = [f"&{words('and ' if k else 'wherever ')} {text}" for k, text in enumerate(demands)]
    return rows + ground_field(page, result.characteristic)


def parameter_program(page: Page, program: zl.ParameterProgram) -> None:
    def output(entry: tuple[str, Sequence[str]]) -> str:
        return f"{page.name(entry[0])} &= {page.formula(_from_texts(page, entry[1]))}"

    rows = defined(page, program.steps) + listed(page, list(program.outputs.items()), output)
    page.equations(rows + ground_field(page, program.characteristic))


def projection(page: Page, result: zl.Projection) -> None:
    if result.equations and result.dimension >= 0:
        page.equations(compared(page, result.equations) + ground_field(page, result.characteristic))


def cofactors(page: Page, result: zl.Cofactors) -> None:
    if result.witness is not None:
        page.equations([*defined(page, result.steps or ()), *compared(page, [result.target], "!=")])
        page.sentence("at this solution:")
        solution_table(page, result.variables, [result.witness])
    if result.cofactors is None:
        return
    read = page.reader.read

    def product(factors: tuple[str, str]) -> str:
        left, right = map(read, factors)
        return page.formula(Tree("*", (left, right)) if factors[0] != "1" else right)

    def term(factors: tuple[str, str]) -> str:
        # Each equation keeps its brackets, so that it can be told from its cofactor.
        cofactor, equation = (rf"\left({page.formula(factor)}\right)" for factor in factors)
        return f"&+ {cofactor} {equation}"

    steps, left = (
        defined(page, result.steps or ()),
        product((result.multiplier or "1", result.target)),
    )
    pairs = [
        pair for pair in zip(result.cofactors, result.equations, strict=True) if pair[0] != "0"
    ]
    first, *others = listed(page, pairs, term) or ["&+ 0"]
    rows = [f"{left} &= {first.removeprefix('&+ ')}", *(rf"&\quad {row[1:]}" for row in others)]
    page.equations([*steps, *rows, *ground_field(page, result.characteristic)])


def common_roots(page: Page, result: zl.CommonRoots) -> None:
    x = Tree("name", result.variables)

    def power(exponent: int) -> Tree:
        return Tree("power", (x, page.reader.read(integer_text(exponent)))) if exponent > 1 else x

    def coset(roots: TorsionCoset) -> str:
        left = page.formula(power(roots.exponent))
        if roots.order <= 2:
            return f"{left} &= {1 if roots.order == 1 else -1}"
        order = page.formula(integer_text(roots.order))
        text = f"{left} &{words(' is a primitive root of unity of order ')} {order}"
        return (
            f"{text} {words(', and ')} {page.formula(roots.factor)} = 0" if roots.factor else text
        )

    rows = [f"{page.formula(x)} &= 0"] * result.zero
    if len(result.nontorsion) > 1:
        terms = (
            (page.reader.read(c), power(e) if e else None) for e, c in result.nontorsion.items()
        )
        rows.append(f"{page.formula(sum_of(terms))} &= 0")
    rows += listed(page, result.torsion, coset)
    # These are alternatives, where the rows of other answers hold together.
    page.equations([rf"{words('or')} \quad {row}" if k else row for k, row in enumerate(rows)])


def reduction(page: Page, result: zl.Reduction) -> None:
    for entry in page.some(list(enumerate(result.significant, 1)), 12):
        if entry is None:
            page.sentence("...")
            continue
        number, piece = entry
        dimension = len(result.variables) - len(piece.equations)
        title = f"piece {number}: {f'dimension {dimension}' if dimension >= 0 else 'empty'}"
        rows = compared(page, piece.equations or ["0"]) + compared(page, piece.nonzero, "!=")
        page.equations(rows, title + ", not proved" * (not piece.proved))
    if hidden := len(result.pieces) - len(result.significant):
        page.sentence(
            f"Taken to be empty, with more equations than unknowns: {hidden} of `pieces`."
        )


def formulas(page: Page, result: zl.Formulas) -> None:
    titled = result._titled()
    # Each branch has a row for each unknown.
    for entry in page.some(titled, 2 * page.rows_left // (len(result.variables) + 1)):
        if entry is None:
            page.sentence("...")
        else:
            branch(page, entry[1], entry[0] * (len(titled) > 1))


def branch(page: Page, shown: zl.Branch, title: str = "") -> None:
    reader = LooseReader(shown._names)
    page.equations(branch_rows(shown, page.formula, reader), title)
