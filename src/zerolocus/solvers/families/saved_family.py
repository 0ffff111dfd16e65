"""A family with its generic solutions as JSON, so that the set-up is paid once."""

from __future__ import annotations

import hashlib
import json
from dataclasses import replace

import numpy as np

from zerolocus.formats.reading import read
from zerolocus.formats.values import read_value, value_text
from zerolocus.formats.writers import write_system
from zerolocus.model.errors import InputError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import Json
from zerolocus.model.run import whole_number
from zerolocus.solvers.families.generic_member import GenericMember
from zerolocus.solvers.families.members import MemberSolver
from zerolocus.solvers.routes import Options

KIND = "saved-family"
"""The value of the key `command`."""
_FORMAT = 1
_OPTIONS = ("method", "max_paths", "verify", "real", "positive", "expect")
_IDENTITY = ("variables", "parameters", "system", "options", "seed")
_DAMAGE = (AttributeError, LookupError, TypeError, ValueError, ArithmeticError)


def family_data(solver: MemberSolver, seed: int) -> Json:
    """The JSON object. Doubles are written with the digits that read back exactly."""
    system, generic = solver.system, solver.generic
    data: Json = {
        "format": _FORMAT,
        "command": KIND,
        "variables": list(system.variables),
        "parameters": list(system.parameters),
        "system": write_system(system, "zerolocus", uncleared=True).text,
        "remarks": list(system.remarks),
        "seed": seed,
        "options": {name: getattr(solver.options, name) for name in _OPTIONS},
        "generic": generic
        and {
            "values": [value_text(value) for value in generic.values],
            "points": np.ascontiguousarray(generic.points).view(float).tolist(),
            "bound": str(generic.bound),
            "method": generic.method,
            "guarantee": str(generic.guarantee),
            "reason": generic.reason,
            "remarks": list(generic.remarks),
        },
    }
    return data | {"sha256": _digest(data)}


def family_from_data(data: object) -> tuple[MemberSolver, int]:
    """The solver and the seed that `family_data` wrote; InputError for anything else.

    The guarantee would be void if a root or an equation had been changed, so the digest must agree.
    """
    if not isinstance(data, dict) or data.get("command") != KIND:
        raise InputError("this JSON is not a family: Family.save writes those")
    if type(version := data.get("format")) is int and version > _FORMAT:
        raise InputError(
            f"this family has format {version}, and needs a later version of zerolocus"
        )
    try:
        if data["sha256"] != _digest(data):
            raise ValueError("it has been changed since it was saved")
        return _rebuilt(data), whole_number("seed", data["seed"], 0)
    except _DAMAGE as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"this saved family is damaged: {cause}") from None


def is_saved_form(data: Json, solver: MemberSolver, seed: int) -> bool:
    """Whether a loaded family's data have this solver's system and options, and this seed."""
    # Reading a text may reorder its steps, so both systems go through one.
    other = family_data(_rebuilt(family_data(solver, seed)), seed)
    return all(data[key] == other[key] for key in _IDENTITY)


def _rebuilt(data: Json) -> MemberSolver:
    system = read(data["system"])
    variables, parameters = tuple(data["variables"]), tuple(data["parameters"])
    if (len(system.variables), len(system.parameters)) != (len(variables), len(parameters)):
        raise ValueError("its names do not fit its system")
    # The text has plain names where the user's are not in the syntax.
    system = replace(
        system, variables=variables, parameters=parameters, remarks=tuple(data["remarks"])
    )
    options = Options(**{name: data["options"][name] for name in _OPTIONS})
    if (stored := data["generic"]) is None:
        return MemberSolver(system, options, None)
    generic = GenericMember(
        values=tuple(map(read_value, stored["values"])),
        points=np.array(stored["points"], dtype=float).view(complex),
        bound=int(stored["bound"]),
        method=stored["method"],
        guarantee=Guarantee(stored["guarantee"]),
        reason=stored["reason"],
        remarks=tuple(stored["remarks"]),
    )
    shape = generic.points.shape[1:], len(generic.values)
    if shape != ((len(system.variables),), len(system.parameters)):
        raise ValueError("its generic member does not fit its system")
    return MemberSolver(system, options, generic)


def _digest(data: Json) -> str:
    content = {key: value for key, value in data.items() if key != "sha256"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
