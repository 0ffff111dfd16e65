"""Which primes are bad for a system, in the sense of Elliott and Schost."""
