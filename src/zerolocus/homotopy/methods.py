"""The names of the start systems, and the limits on their paths."""

TOTAL_DEGREE, MULTIHOMOGENEOUS = "total-degree", "multihomogeneous"
POLYHEDRAL, DECOMPOSABLE = "polyhedral", "decomposable"
METHODS = (TOTAL_DEGREE, MULTIHOMOGENEOUS, POLYHEDRAL, DECOMPOSABLE)
# These two need no start system.
MONODROMY, EXACT = "monodromy", "exact"

# About an hour of tracking for a system of moderate size.
DEFAULT_MAX_PATHS = 10_000_000
# So many may be spent on the question of finiteness alone.
AFFORDABLE_PATHS = 20_000
# So few paths take less time than looking for structure.
FEW_PATHS = 16
# From so many total-degree paths, a pilot of the few shows whether to look for a better start.
PILOT_FROM = 500
# With more unknowns, a diagonal start makes a chain of equations exponentially ill-conditioned.
FEW_UNKNOWNS = 32
