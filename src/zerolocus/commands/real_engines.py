"""The general engines, as `count-real` uses them."""

from zerolocus.model.guarantee import Guarantee
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.real.counts import UndecidedError
from zerolocus.real.engines import RealPoint
from zerolocus.real.orbits import Balls
from zerolocus.toric.decomposition import Supports


class GeneralEngines:
    def __init__(self, run: Run) -> None:
        self.guarantee = Guarantee.PROVED
        self.reason: str | None = None
        self.methods: dict[str, None] = {}

    def real_points(self, system: System) -> list[RealPoint]:
        raise UndecidedError("the system is not a circuit")

    def real_points_for_balls(self, supports: Supports, coefficients: Balls) -> list[RealPoint]:
        raise UndecidedError("the system is not a circuit")
