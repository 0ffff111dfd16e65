"""Real solutions from the complex solvers, for `count-real` and `sample-real`."""
