"""Solve polynomial systems, and say how far each answer can be trusted."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zerolocus.formats.reading import read

__version__ = "0.1.0"

# Names load on first use, so that each command pays only for its own engine.
_MODULES = {
    "commands.analyze": ("analyze", "Analysis"),
    "commands.bad_primes": ("bad_primes", "BadPrimes"),
    "commands.certify": ("certify",),
    "commands.cofactors": ("cofactors", "Cofactors"),
    "commands.convert": ("convert", "Conversion"),
    "commands.count_real": ("count_real", "RealCount"),
    "commands.decompose": ("decompose", "Decomposition"),
    "commands.eliminate": ("eliminate", "Eliminant"),
    "commands.family": ("Family",),
    "commands.gcd": ("gcd", "CommonRoots"),
    "commands.load": ("load",),
    "commands.parametrize": ("parametrize", "Parametrization"),
    "commands.reduce": ("reduce", "Reduction"),
    "commands.sample_real": ("sample_real",),
    "commands.solution_set": ("SolutionSet",),
    "commands.solve": ("solve",),
    "elimination.chow_form": ("ChowForm",),
    "formats.reading": ("read",),
    "formats.symbolic": ("variables",),
    "model.errors": ("InputError", "RefusalError", "TimeLimitError", "ZerolocusError"),
    "model.guarantee": ("Guarantee",),
    "model.solution": ("Solution",),
    "model.system": ("System",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}

__all__ = ["read"]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'zerolocus' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"zerolocus.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)
