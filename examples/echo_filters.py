"""Which frequencies do two echo filters both silence? The delays are too long for Euclid.

A filter with echoes after a and b samples is the polynomial 1 + z^a + z^b, and it silences the
frequencies of its roots on the unit circle. The method is from Amoroso, Leroux and Sombra,
"Overdetermined systems of sparse polynomial equations".
"""

from fractions import Fraction
from math import gcd

import zerolocus as zl

DELAYS = [(7 * (10**20 + 3), 7 * (10**21 + 1)), (7 * (10**22 + 1), 7 * (10**19 + 9))]

result = zl.gcd([f"1 + z^{a} + z^{b}" for a, b in DELAYS])
print(result)

# A coset says that z^exponent is a primitive root of unity of some order.
silenced = {
    Fraction(k, coset.exponent * coset.order)
    for coset in result.torsion
    for k in range(coset.exponent * coset.order)
    if gcd(k, coset.order) == 1
}
print("in cycles per sample:", *sorted(silenced))


def is_silenced(frequency, a, b):
    """Three unit vectors cancel only if they are a third of a turn apart."""
    return {a * frequency % 1, b * frequency % 1} == {Fraction(1, 3), Fraction(2, 3)}


# So three times a silenced frequency has a denominator that divides all the delays.
period = 3 * gcd(*DELAYS[0], *DELAYS[1])
candidates = (Fraction(k, period) for k in range(period))
assert silenced == {f for f in candidates if all(is_silenced(f, *pair) for pair in DELAYS)}
assert len(silenced) == 14
