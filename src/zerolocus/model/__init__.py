"""Systems, polynomials, programs and the vocabulary that every layer shares."""
