"""The principal values of the functions at exact constants, in as few atoms as is easy.

Rational arguments of roots and logarithms are factored, and angles are brought into the first
octant, so that the commonest relations already hold in the normal form.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from flint import arb, fmpq, fmpz

from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import rational
from zerolocus.model.precision import working_precision
from zerolocus.rewriting.constants import (
    IMAGINARY,
    NOUGHT,
    PI,
    UNITY,
    ClosedForm,
    Irrational,
    Monomial,
    sharp_ball,
)
from zerolocus.rewriting.errors import UndefinedValueError
from zerolocus.rewriting.number_field import MAX_FIELD_DEGREE, RealNumberField, exact_sign

_HALF = fmpq(1, 2)
# Only primes of this many bits are looked for, which is quick whatever the number.
_SMOOTH_BITS = 15
# An inverse function's value is recognised if it is a multiple of pi over this: of 1.5 degrees.
_KNOWN_ANGLES = 120
# A multiple of an angle whose cosine is known is expanded up to this, and is a new atom beyond.
_MAX_MULTIPLE = 12
# In bits. The exponential or the sine of a larger number cannot be written as a coefficient.
_LARGEST_ARGUMENT = 20


def reciprocal(x: ClosedForm) -> ClosedForm:
    """1 / x; UndefinedValueError if x is 0."""
    if not exact_sign(x.real) and not exact_sign(x.imag):
        raise UndefinedValueError("a denominator is 0")
    return x.inverse()


def modulus(x: ClosedForm) -> ClosedForm:
    """The absolute value."""
    return root(x.real**2 + x.imag**2, 2) if x.imag else x.scaled(exact_sign(x))


def root(x: ClosedForm, degree: int) -> ClosedForm:
    """The root whose argument lies in (-pi / degree, pi / degree]."""
    if side := exact_sign(x.imag):
        length = modulus(x)
        if degree == 2:
            re, im = (root((length + x.real.scaled(s)).scaled(_HALF), 2) for s in (1, -1))
            return re + IMAGINARY * im.scaled(side)
        return root(length, degree) * rotation(atan2(x.imag, x.real).scaled(fmpq(1, degree)))
    x = x.real
    if (sign := exact_sign(x)) <= 0:
        return root(-x, degree) * rotation(PI.scaled(fmpq(1, degree))) if sign else NOUGHT
    if (number := x.rational) is None:
        return ClosedForm.of(Irrational("root", (x,), degree))
    product = UNITY
    for base, power in _factors(number):
        share = fmpq(power, degree)
        whole = base.root(int(share.q))
        factor = ClosedForm.of(Irrational("root", (ClosedForm.of(fmpq(base)),), int(share.q)))
        product *= (ClosedForm.of(fmpq(whole)) if whole**share.q == base else factor) ** int(
            share.p
        )
    return product


def real_root(x: ClosedForm, degree: int) -> ClosedForm:
    """The real root of odd degree."""
    return root(modulus(_real(x)), degree).scaled(exact_sign(x.real))


def _factors(number: fmpq) -> list[tuple[fmpz, int]]:
    """A positive rational as powers of small primes, and of whatever is left."""
    return [
        (base, sign * int(power))
        for part, sign in ((number.p, 1), (number.q, -1))
        for base, power in (
            part.factor_smooth(_SMOOTH_BITS) if part.bit_length() < 4096 else [(part, 1)]
        )
    ]


def rotation(angle: ClosedForm) -> ClosedForm:
    """cos(angle) + I sin(angle), for a real angle."""
    product = UNITY
    for monomial, coefficient in angle.terms.items():
        product *= _rotation(monomial, rational(coefficient))
    return product


def _rotation(monomial: Monomial, multiple: fmpq) -> ClosedForm:
    if multiple < 0:
        return _rotation(monomial, -multiple).conjugate
    atom = _lone_atom(monomial)
    if monomial in PI.terms and multiple > fmpq(1, 4):
        quarters = int((2 * multiple + _HALF).floor())
        rest = multiple - fmpq(quarters, 2)
        if rest == fmpq(-1, 4):
            quarters, rest = quarters - 1, -rest
        return IMAGINARY ** (quarters % 4) * rotation(PI.scaled(rest))
    if atom and atom.function == "atan2" and multiple.q == 1 and multiple <= _MAX_MULTIPLE:
        y, x = atom.arguments
        point = x + IMAGINARY * y
        return (point * modulus(point).inverse()) ** int(multiple.p)
    angle = ClosedForm({monomial: multiple})
    return ClosedForm.of(Irrational("cos", (angle,))) + IMAGINARY * ClosedForm.of(
        Irrational("sin", (angle,))
    )


def _lone_atom(monomial: Monomial) -> Irrational | None:
    return monomial[0][0] if len(monomial) == 1 and monomial[0][1] == 1 else None


def exp(x: ClosedForm) -> ClosedForm:
    """The exponential. Short multiples of one argument are powers of one atom."""
    if not abs(sharp_ball(x.real, 8)) < 2**_LARGEST_ARGUMENT and exact_sign(x.real):
        raise RefusalError(f"an exponential of a constant beyond 2^{_LARGEST_ARGUMENT} is too long")
    product = rotation(x.imag)
    for monomial, coefficient in x.real.terms.items():
        multiple, atom = rational(coefficient), _lone_atom(monomial)
        if atom and atom.function == "log" and multiple.q <= MAX_FIELD_DEGREE:
            product *= power(atom.arguments[0], ClosedForm.of(multiple))
        else:
            unit = ClosedForm({monomial: fmpq(1, multiple.q)})
            is_short = abs(multiple.p) <= _MAX_MULTIPLE
            argument = unit if is_short else unit.scaled(fmpq(abs(multiple.p)))
            exponent = int(multiple.p) if is_short else 1 if multiple > 0 else -1
            product *= ClosedForm.of(Irrational("exp", (argument,))) ** exponent
    return product


def log(x: ClosedForm) -> ClosedForm:
    """The logarithm whose imaginary part lies in (-pi, pi]."""
    if exact_sign(x.imag) or exact_sign(x.real) < 0:
        return log(modulus(x)) + IMAGINARY * atan2(x.imag, x.real)
    x = x.real
    if not exact_sign(x):
        raise UndefinedValueError("a logarithm is taken of 0")
    [(monomial, coefficient), *others] = x.terms.items()
    if others or not all(atom.function in ("root", "exp") for atom, _ in monomial):
        return ClosedForm.of(Irrational("log", (x,)))
    terms = [
        ClosedForm.of(Irrational("log", (ClosedForm.of(fmpq(base)),))).scaled(exponent)
        for base, exponent in _factors(rational(coefficient))
    ]
    for atom, exponent in monomial:
        [inner] = atom.arguments
        is_root = atom.function == "root"
        terms.append(
            (log(inner).scaled(fmpq(1, atom.degree)) if is_root else inner).scaled(exponent)
        )
    return ClosedForm.total(terms)


def power(base: ClosedForm, exponent: ClosedForm) -> ClosedForm:
    """exp(exponent * log(base)), as a radical where the exponent is rational."""
    if not exact_sign(base.real) and not exact_sign(base.imag):
        if exponent and exact_sign(exponent.real) <= 0:
            raise UndefinedValueError("0 is raised to a power that is not positive")
        return NOUGHT if exponent else UNITY
    if (share := exponent.rational) is None or share.q > 2**16:
        return exp(exponent * log(base))
    return (base if share.q == 1 else root(base, int(share.q))) ** int(share.p)


def atan2(y: ClosedForm, x: ClosedForm) -> ClosedForm:
    """The angle of the point (x, y), in (-pi, pi]."""
    y, x = _real(y), _real(x)
    if not exact_sign(y):
        if not exact_sign(x):
            raise UndefinedValueError("the origin has no angle")
        return PI if exact_sign(x) < 0 else NOUGHT
    with working_precision(128):
        share = arb.atan2(sharp_ball(y, 100).real, sharp_ball(x, 100).real) / arb.pi()
        nearest = (share * _KNOWN_ANGLES).unique_fmpz()
    if nearest is not None:
        angle = PI.scaled(fmpq(nearest, _KNOWN_ANGLES))
        cross = (rotation(-angle) * (x + IMAGINARY * y)).imag
        field = RealNumberField.holding(cross.atoms)
        if field.holds(cross.atoms) and field.element(cross).is_zero():
            return angle
    side = exact_sign(y)
    return ClosedForm.of(Irrational("atan2", (y.scaled(side), x))).scaled(side)


def _real(x: ClosedForm) -> ClosedForm:
    if exact_sign(x.imag):
        raise UndefinedValueError("a function of real numbers is given one that is not real")
    return x.real


def _cosh_sinh(x: ClosedForm, parity: int) -> ClosedForm:
    return (exp(x) + exp(-x).scaled(parity)).scaled(_HALF)


def _cos(x: ClosedForm) -> ClosedForm:
    return _cosh_sinh(IMAGINARY * x, 1)


def _sin(x: ClosedForm) -> ClosedForm:
    return -IMAGINARY * _cosh_sinh(IMAGINARY * x, -1)


def _asin(x: ClosedForm) -> ClosedForm:
    cosine = root(UNITY - x * x, 2)
    if x.imag or cosine.imag:
        return -IMAGINARY * log(IMAGINARY * x + cosine)
    return atan2(x, cosine)


def _atanh(x: ClosedForm) -> ClosedForm:
    return (log(UNITY + x) - log(UNITY - x)).scaled(_HALF)


CONSTANT_FUNCTIONS: dict[str, Callable[..., ClosedForm]] = {
    "root": root,
    "real_root": real_root,
    "pi": lambda: PI,
    "reciprocal": reciprocal,
    "power": power,
    "exp": exp,
    "log": log,
    "abs": modulus,
    "sign": lambda x: ClosedForm.of(exact_sign(_real(x))),
    "min": lambda x, y: x if exact_sign(_real(x) - _real(y)) <= 0 else y,
    "max": lambda x, y: x if exact_sign(_real(x) - _real(y)) >= 0 else y,
    "conj": lambda x: x.conjugate,
    "re": lambda x: x.real,
    "im": lambda x: x.imag,
    "sin": _sin,
    "cos": _cos,
    "tan": lambda x: _sin(x) * reciprocal(_cos(x)),
    "asin": _asin,
    "acos": lambda x: PI.scaled(_HALF) - _asin(x),
    "atan": lambda x: -IMAGINARY * _atanh(IMAGINARY * x) if x.imag else atan2(x, UNITY),
    "atan2": atan2,
    "sinh": partial(_cosh_sinh, parity=-1),
    "cosh": partial(_cosh_sinh, parity=1),
    "tanh": lambda x: _cosh_sinh(x, -1) * reciprocal(_cosh_sinh(x, 1)),
    "asinh": lambda x: log(x + root(x * x + UNITY, 2)),
    "acosh": lambda x: log(x + root(x + UNITY, 2) * root(x - UNITY, 2)),
    "atanh": _atanh,
}
"""Each of `model.written.FUNCTION_NAMES`, on constants."""
