"""Geometric resolutions and what is computed from them.

Modulo a prime, a Groebner basis serves finite sets for p < 2^49. A count from it is accepted when
the points, substituted and counted with multiplicity, fill the quotient ring. If no linear form
generates the ring, a random one is trusted to separate them.

The Kronecker solver takes infinite sets, larger primes, programs too long to expand, and the rings
whose points cannot be read off a basis. It checks each intersection, and draws again when its
coordinates were not generic. In a field of fewer than 2^29 elements it accepts a count only when
two independent runs agree. Its time grows with the product of the two largest degrees among the
varieties of the first few equations. It is fastest for a prime between 2^14 and 2^49 that exceeds
those degrees times the degree of the next equation.

A random point of F_p is not generic once the degrees come near p: x^p - x vanishes at every one. So
a sample that says that a polynomial of degree D vanishes on a variety must come from a field of at
least 64 D elements, and the work moves to an extension if it does not. Draws are repeated until the
chance that all of them were misled is below 2^-20.
"""
