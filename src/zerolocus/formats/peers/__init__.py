"""The input files of PHCpack, msolve and Bertini."""
