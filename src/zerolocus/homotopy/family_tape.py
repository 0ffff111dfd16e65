"""The tape of a system with parameters, in the shorter of two forms."""

from functools import reduce

from zerolocus.homotopy.tape import Tape, TapeWriter
from zerolocus.model.builder import Builder
from zerolocus.model.numbers import ONE, ZERO, Number
from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.model.written import Written


def family_tape(written: Written, unknowns: int) -> Tape:
    """The tape of a square rational system, whose symbols after the unknowns are parameters.

    It follows the system as written or, if that is shorter, sums monomials in the unknowns times
    coefficients in the parameters. Its certificates show that the conditions do not vanish.
    """
    tapes = [_tape(written, unknowns, None)]
    if not written.calls:
        builder = Builder()
        inputs = builder.new_inputs(written.symbol_count)
        program = builder.program(inputs, written.evaluate(builder, inputs, {}).equations)
        # Each term of an expansion costs two operations at least, with its derivatives.
        most = tapes[0].length // 2
        if sum(program.term_bounds(most + 1)) <= most and (terms := program.cheap_expansion()):
            tapes.append(_tape(written, unknowns, terms))
    return min(tapes, key=lambda tape: tape.length)


def _tape(written: Written, unknowns: int, polynomials: list[Polynomial] | None) -> Tape:
    writer = TapeWriter(unknowns, written.symbol_count - unknowns)
    symbols, outputs = writer.unknowns + writer.parameters, []
    if polynomials is None:
        values = written.evaluate(writer, symbols, {"reciprocal": writer.reciprocal})
        outputs, conditions = values.equations, values.nonzero
    else:
        builder = Builder()
        inputs = builder.new_inputs(len(symbols))
        nonzero = builder.program(inputs, written.evaluate(builder, inputs, {}).nonzero)
        outputs = [_collected(writer, polynomial) for polynomial in polynomials]
        conditions = nonzero.evaluate(writer, symbols)
    for condition in conditions:
        writer.reciprocal(condition)
    return writer.tape(outputs)


def _collected(writer: TapeWriter, polynomial: Polynomial) -> int:
    """The node of the polynomial, written with each monomial in the unknowns once."""
    n = len(writer.unknowns)

    def factor(exponent: Exponent) -> int:
        powers = (writer.power(p, k) for p, k in zip(writer.parameters, exponent, strict=True) if k)
        return reduce(writer.multiply, powers, writer.one)

    def combination(terms: dict[int, Number]) -> int:
        if list(terms.values()) == [ONE]:
            return next(iter(terms))
        return writer.combine(ZERO, list(terms.values()), list(terms))

    groups: dict[int, dict[int, Number]] = {}
    for exponent, c in polynomial.terms.items():
        groups.setdefault(writer.monomial(exponent[:n]), {})[factor(exponent[n:])] = c
    fixed = {x: c[writer.one] for x, c in groups.items() if list(c) == [writer.one]}
    pairs = [(combination(c), x) for x, c in groups.items() if x not in fixed]
    return combination(fixed | ({writer.sum_of_products(pairs): ONE} if pairs else {}))
