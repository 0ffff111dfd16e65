"""Solve polynomial systems, and say how far each answer can be trusted."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zerolocus.commands.analyze import Analysis, analyze
    from zerolocus.commands.bad_primes import BadPrimes, bad_primes
    from zerolocus.commands.certify import Certification, certify
    from zerolocus.commands.cofactors import Cofactors, cofactors
    from zerolocus.commands.component import Component
    from zerolocus.commands.convert import Conversion, convert
    from zerolocus.commands.count_real import RealCount, count_real
    from zerolocus.commands.decompose import Decomposition, decompose
    from zerolocus.commands.eliminate import Eliminant, eliminate
    from zerolocus.commands.family import Family
    from zerolocus.commands.family_solutions import FamilySolutions
    from zerolocus.commands.gcd import CommonRoots, gcd
    from zerolocus.commands.load import load
    from zerolocus.commands.parametric_answers import FamilyEliminant, FamilyParametrization
    from zerolocus.commands.parametrize import Parametrization, parametrize
    from zerolocus.commands.reduce import Reduction, reduce
    from zerolocus.commands.sample_real import RealSample, sample_real
    from zerolocus.commands.solution_set import SolutionSet
    from zerolocus.commands.solve import solve
    from zerolocus.elimination.chow_form import ChowForm
    from zerolocus.formats.reading import read
    from zerolocus.formats.symbolic import variables
    from zerolocus.model.errors import InputError, RefusalError, TimeLimitError, ZerolocusError
    from zerolocus.model.guarantee import Guarantee
    from zerolocus.model.result import Result
    from zerolocus.model.solution import Solution
    from zerolocus.model.system import System

__version__ = "0.1.0"

# Names load on first use, so that each command pays only for its own engine.
_MODULES = {
    "commands.analyze": ("Analysis", "analyze"),
    "commands.bad_primes": ("BadPrimes", "bad_primes"),
    "commands.certify": ("Certification", "certify"),
    "commands.cofactors": ("Cofactors", "cofactors"),
    "commands.component": ("Component",),
    "commands.convert": ("Conversion", "convert"),
    "commands.count_real": ("RealCount", "count_real"),
    "commands.decompose": ("Decomposition", "decompose"),
    "commands.eliminate": ("Eliminant", "eliminate"),
    "commands.family": ("Family",),
    "commands.family_solutions": ("FamilySolutions",),
    "commands.gcd": ("CommonRoots", "gcd"),
    "commands.load": ("load",),
    "commands.parametric_answers": ("FamilyEliminant", "FamilyParametrization"),
    "commands.parametrize": ("Parametrization", "parametrize"),
    "commands.reduce": ("Reduction", "reduce"),
    "commands.sample_real": ("RealSample", "sample_real"),
    "commands.solution_set": ("SolutionSet",),
    "commands.solve": ("solve",),
    "elimination.chow_form": ("ChowForm",),
    "formats.reading": ("read",),
    "formats.symbolic": ("variables",),
    "model.errors": ("InputError", "RefusalError", "TimeLimitError", "ZerolocusError"),
    "model.guarantee": ("Guarantee",),
    "model.result": ("Result",),
    "model.solution": ("Solution",),
    "model.system": ("System",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}

__all__ = [
    "Analysis",
    "BadPrimes",
    "Certification",
    "ChowForm",
    "Cofactors",
    "CommonRoots",
    "Component",
    "Conversion",
    "Decomposition",
    "Eliminant",
    "Family",
    "FamilyEliminant",
    "FamilyParametrization",
    "FamilySolutions",
    "Guarantee",
    "InputError",
    "Parametrization",
    "RealCount",
    "RealSample",
    "Reduction",
    "RefusalError",
    "Result",
    "Solution",
    "SolutionSet",
    "System",
    "TimeLimitError",
    "ZerolocusError",
    "analyze",
    "bad_primes",
    "certify",
    "cofactors",
    "convert",
    "count_real",
    "decompose",
    "eliminate",
    "gcd",
    "load",
    "parametrize",
    "read",
    "reduce",
    "sample_real",
    "solve",
    "variables",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'zerolocus' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"zerolocus.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)
