"""`eliminate`: the minimal polynomial of a polynomial on a finite solution set."""

from __future__ import annotations

from typing import TYPE_CHECKING

from zerolocus.descriptions.eliminant import Eliminant, eliminant_of
from zerolocus.formats.reading import Names, Source, read, read_polynomial
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.precision import thread_safe
from zerolocus.model.run import Run

if TYPE_CHECKING:
    from zerolocus.descriptions.parametric import FamilyEliminant


@thread_safe
def eliminate(
    system: Source,
    variables: Names = None,
    *,
    form: Source,
    torus: bool = False,
    expand: bool | None = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> Eliminant | FamilyEliminant:
    """The minimal polynomial of `form`, a polynomial in the variables, on the solutions.

    `torus` keeps the solutions without a zero coordinate. An infinite set is refused. With
    parameters the answer is over Q(parameters), and is written out if that is affordable; `expand`
    insists on it, or declines it.
    """
    run = Run.start(seed, threads, timeout)
    system = read(system, variables=variables)
    system.require("eliminate", parameters=True, finite_field=True)
    system = system.in_torus() if torus else system
    try:
        program = read_polynomial(form, system)
    except InputError as error:
        raise InputError(f"form: {error}") from None
    if not program.is_real:
        raise RefusalError("eliminate does not take a form with complex coefficients")
    if system.parameters:
        from zerolocus.descriptions.parametric_builders import eliminate_family

        return eliminate_family(system, program, expand, run).about(system)
    return eliminant_of(system, program, run).about(system)
