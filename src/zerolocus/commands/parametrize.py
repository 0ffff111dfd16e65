"""`parametrize`: a finite solution set, exactly."""

from __future__ import annotations

from typing import TYPE_CHECKING

from zerolocus.descriptions.parametrization import Parametrization, parametrization_of
from zerolocus.formats.reading import Names, Source, read
from zerolocus.model.precision import thread_safe
from zerolocus.model.run import Run
from zerolocus.solvers.exact import solve_isolated

if TYPE_CHECKING:
    from zerolocus.descriptions.parametric import FamilyParametrization


@thread_safe
def parametrize(
    system: Source,
    variables: Names = None,
    *,
    torus: bool = False,
    expand: bool | None = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> Parametrization | FamilyParametrization:
    """The solutions of a system over Q or F_p, as rational functions of the roots of a polynomial.

    `torus` keeps the solutions without a zero coordinate. An infinite set is refused. With
    parameters the answer is over Q(parameters), and is written out if that is affordable; `expand`
    insists on it, or declines it.
    """
    run = Run.start(seed, threads, timeout)
    system = read(system, variables=variables)
    system.require("parametrize", parameters=True, finite_field=True)
    system = system.in_torus() if torus else system
    if system.parameters:
        from zerolocus.descriptions.parametric_builders import parametrize_family

        return parametrize_family(system, expand, run).about(system)
    return parametrization_of(
        system, solve_isolated(system, run, finite_for="parametrize"), run
    ).about(system)
