"""The general engines, as `count-real` uses them. They load only when a system needs them."""

from collections.abc import Collection

from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee, weakest
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.real.counts import UndecidedError
from zerolocus.real.engines import RealPoint
from zerolocus.real.orbits import Balls
from zerolocus.toric.decomposition import Supports


class GeneralEngines:
    """`real.engines.Engines` by way of `solve`. It keeps the methods and the weakest guarantee."""

    def __init__(self, run: Run) -> None:
        self.guarantee = Guarantee.PROVED
        self.reason: str | None = None
        self.methods: set[str] = set()
        self._run = run

    def real_points(self, system: System, signed: Collection[int] = ()) -> list[RealPoint]:
        from zerolocus.solvers.real.points import RealSolutions

        try:
            solutions = RealSolutions(system, self._run)
            points = solutions.points(signed)
        except RefusalError as error:
            raise UndecidedError(f"this is no circuit, and {error}") from None
        self.methods.add(solutions.method)
        for evidence in solutions.evidence:
            if weakest(self.guarantee, evidence.guarantee) is not self.guarantee:
                self.guarantee, self.reason = evidence.guarantee, evidence.reason
        return points

    def real_points_for_balls(self, supports: Supports, coefficients: Balls) -> list[RealPoint]:
        from zerolocus.solvers.real.points import points_for_balls

        try:
            points = points_for_balls(supports, coefficients, self._run)
        except RefusalError as error:
            raise UndecidedError(str(error)) from None
        self.methods.add("homotopy")
        return points
