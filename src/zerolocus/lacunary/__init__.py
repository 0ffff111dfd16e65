"""Systems with few terms and exponents of any length.

The algorithms are those of Amoroso, Leroux and Sombra, "Overdetermined systems of sparse polynomial
equations". The numbers of algorithms and theorems in this package are that paper's.
"""
