"""Systems with few terms and exponents of any length.

The algorithms are those of Amoroso, Leroux and Sombra, "Overdetermined systems of sparse polynomial
equations". The numbers of algorithms and theorems in this package are that paper's.

That `gcd` misses no root is proved in these cases:

- The degree, after dividing the exponents by their gcd, is low enough for a dense gcd.
- The relations among the exponents leave a single variable.
- After the divisor is removed, one of the polynomials is a product of cyclotomic ones, or has a low
  degree and is coprime to the others modulo a prime.
- What is left are two plane curves of low degree, and their common points are ruled out.
- The absolute values, complex or p-adic, leave no room for a common root (`absolute_values`).

Otherwise the answer rests on the constant of Bombieri and Zannier, which depends only on the
coefficients and on the relations already used. The search for relations reaches a Euclidean norm of
1,024, or four times the bit length of the longest coefficient, up to 100,000. It reaches less when
the terms are many, since N exponents below d have chance relations of size about d^(1/N).
`own_factors` and `blocks` then search further; any other factor that needs a longer relation is
missed. Everyday identities need a norm of 8, as when a + b + c divides a^3 + b^3 + c^3 - 3abc, so
an answer below that is `partial`.

`reduce` drops a piece only with a proof, by elimination or by `valuations`. A piece can be too
large for its equations only along a torsion coset, and `coset_search` covers three kinds:

- those within the solution set, of any order, by the small primes that give few enough points;
- those through finitely many values of the monomials, by relations with entries of up to 24 bits;
- those on which further short relations appear: of any order where elimination is cheap, and
  otherwise of small orders.
"""
