"""Solvers that join the engines and assign the guarantee. They take a `System` and a `Run`."""
