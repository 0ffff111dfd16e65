"""Solve polynomial systems, and say how far each answer can be trusted."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec

    from zerolocus.commands.analyze import Analysis, analyze
    from zerolocus.commands.bad_primes import BadPrimes, bad_primes
    from zerolocus.commands.certify import Certification, certify
    from zerolocus.commands.cofactors import Cofactors, cofactors
    from zerolocus.commands.convert import Conversion, convert
    from zerolocus.commands.count_real import RealCount, count_real
    from zerolocus.commands.decompose import Decomposition, decompose
    from zerolocus.commands.eliminate import eliminate
    from zerolocus.commands.family import Family
    from zerolocus.commands.family_fits import FamilyFits
    from zerolocus.commands.family_solutions import FamilySolutions
    from zerolocus.commands.find_root import find_root
    from zerolocus.commands.fit import fit
    from zerolocus.commands.formulas import formulas
    from zerolocus.commands.gcd import CommonRoots, gcd
    from zerolocus.commands.load import load
    from zerolocus.commands.parametrize import parametrize
    from zerolocus.commands.reduce import Reduction, reduce
    from zerolocus.commands.sample_real import RealSample, sample_real
    from zerolocus.commands.solve import solve
    from zerolocus.descriptions.chow_form import ChowForm
    from zerolocus.descriptions.component import Component
    from zerolocus.descriptions.eliminant import Eliminant
    from zerolocus.descriptions.formulas.branch import Branch
    from zerolocus.descriptions.formulas.result import Formulas
    from zerolocus.descriptions.parameter_program import ParameterProgram
    from zerolocus.descriptions.parametric import FamilyEliminant, FamilyParametrization
    from zerolocus.descriptions.parametrization import Parametrization
    from zerolocus.descriptions.projection import Projection
    from zerolocus.formats.reading import read
    from zerolocus.formats.symbolic import Expression, constant, pi, variables
    from zerolocus.model.errors import InputError, RefusalError, TimeLimitError, ZerolocusError
    from zerolocus.model.guarantee import Guarantee
    from zerolocus.model.progress import show_progress
    from zerolocus.model.result import Result
    from zerolocus.model.solution import Solution
    from zerolocus.model.system import System
    from zerolocus.solvers.measured.best_fits import BestFits, Minimum
    from zerolocus.solvers.measured.one_root import FoundRoot
    from zerolocus.solvers.solution_set import SolutionSet
    from zerolocus.solvers.sweeps.real_branch import RealBranch

__version__ = "0.1.0"

# Names load on first use, so that each command pays only for its own engine.
_MODULES = {
    "commands.analyze": ("Analysis", "analyze"),
    "commands.bad_primes": ("BadPrimes", "bad_primes"),
    "commands.certify": ("Certification", "certify"),
    "commands.cofactors": ("Cofactors", "cofactors"),
    "commands.convert": ("Conversion", "convert"),
    "commands.count_real": ("RealCount", "count_real"),
    "commands.decompose": ("Decomposition", "decompose"),
    "commands.eliminate": ("eliminate",),
    "commands.family": ("Family",),
    "commands.family_fits": ("FamilyFits",),
    "commands.family_solutions": ("FamilySolutions",),
    "commands.find_root": ("find_root",),
    "commands.fit": ("fit",),
    "commands.formulas": ("formulas",),
    "commands.gcd": ("CommonRoots", "gcd"),
    "commands.load": ("load",),
    "commands.parametrize": ("parametrize",),
    "commands.reduce": ("Reduction", "reduce"),
    "commands.sample_real": ("RealSample", "sample_real"),
    "commands.solve": ("solve",),
    "descriptions.chow_form": ("ChowForm",),
    "descriptions.component": ("Component",),
    "descriptions.eliminant": ("Eliminant",),
    "descriptions.formulas.branch": ("Branch",),
    "descriptions.formulas.result": ("Formulas",),
    "descriptions.parameter_program": ("ParameterProgram",),
    "descriptions.parametric": ("FamilyEliminant", "FamilyParametrization"),
    "descriptions.parametrization": ("Parametrization",),
    "descriptions.projection": ("Projection",),
    "formats.reading": ("read",),
    "formats.symbolic": ("Expression", "constant", "pi", "variables"),
    "model.errors": ("InputError", "RefusalError", "TimeLimitError", "ZerolocusError"),
    "model.guarantee": ("Guarantee",),
    "model.progress": ("show_progress",),
    "model.result": ("Result",),
    "model.solution": ("Solution",),
    "model.system": ("System",),
    "solvers.measured.best_fits": ("BestFits", "Minimum"),
    "solvers.measured.one_root": ("FoundRoot",),
    "solvers.solution_set": ("SolutionSet",),
    "solvers.sweeps.real_branch": ("RealBranch",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}

__all__ = [
    "Analysis",
    "BadPrimes",
    "BestFits",
    "Branch",
    "Certification",
    "ChowForm",
    "Cofactors",
    "CommonRoots",
    "Component",
    "Conversion",
    "Decomposition",
    "Eliminant",
    "Expression",
    "Family",
    "FamilyEliminant",
    "FamilyFits",
    "FamilyParametrization",
    "FamilySolutions",
    "Formulas",
    "FoundRoot",
    "Guarantee",
    "InputError",
    "Minimum",
    "ParameterProgram",
    "Parametrization",
    "Projection",
    "RealBranch",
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
    "constant",
    "convert",
    "count_real",
    "decompose",
    "eliminate",
    "find_root",
    "fit",
    "formulas",
    "gcd",
    "load",
    "parametrize",
    "pi",
    "read",
    "reduce",
    "sample_real",
    "show_progress",
    "solve",
    "variables",
]


if not TYPE_CHECKING:  # A type checker would otherwise accept every misspelt name.

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'zerolocus' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"zerolocus.{_HOMES[name]}"), name)
        return value


def __dir__() -> list[str]:
    return list(__all__)


# Pickles name the module of each class. These are the names in released pickles that have moved.
_MOVED = {
    "zerolocus.commands.component": "zerolocus.descriptions.component",
    "zerolocus.commands.generic_member": "zerolocus.solvers.families.generic_member",
    "zerolocus.commands.parametric_answers": "zerolocus.descriptions.parametric",
    "zerolocus.commands.solution_set": "zerolocus.solvers.solution_set",
    "zerolocus.elimination.chow_form": "zerolocus.descriptions.chow_form",
    "zerolocus.elimination.portable": "zerolocus.elimination.algebra.portable",
    "zerolocus.elimination.variety": "zerolocus.elimination.varieties.variety",
}


class _MovedModules:
    """An import hook that answers each old name in `_MOVED` with the module that replaced it."""

    def find_spec(self, name: str, path: object, target: object = None) -> "ModuleSpec | None":
        if name not in _MOVED:
            return None
        from importlib.machinery import ModuleSpec

        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: "ModuleSpec") -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MOVED[module.__name__])


sys.meta_path.append(_MovedModules())
