"""The interest rate of a loan that is repaid every second: a trinomial of degree about 10^9.

The method is from Rojas, "Counting real roots in polynomial-time via Diophantine approximation".
"""

from decimal import Decimal, localcontext

import zerolocus as zl

YEAR = 365 * 24 * 3600
LOAN, PAYMENT, SECONDS = 300_000, Decimal("0.0006"), 30 * YEAR

# If debt grows by the factor x each second, LOAN x^n = PAYMENT (x^n - 1) / (x - 1).
# Clearing the denominator leaves three terms, and brings in the root x = 1.
(x,) = zl.variables("x")
equation = LOAN * x ** (SECONDS + 1) - (LOAN + PAYMENT) * x**SECONDS + PAYMENT

count = zl.count_real(equation)
print(count)
one, growth = (Decimal(s.point[0][0]) for s in zl.solve(equation, positive=True, digits=30))
print(f"the rate is {growth**YEAR - 1:.4%} a year")


def debt_left(factor):
    return LOAN * factor**SECONDS - PAYMENT * (factor**SECONDS - 1) / (factor - 1)


# Descartes' rule allows two positive roots, and gives one negative root since the degree is odd.
assert (count.positive, count.real, one) == (2, 3, 1)
with localcontext(prec=60):
    assert debt_left(growth - Decimal("1e-28")) < 0 < debt_left(growth + Decimal("1e-28"))
