"""One curve of a bifurcation diagram."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from zerolocus.model.result import Displayed, plural
from zerolocus.model.solution import Space


@dataclass(frozen=True, repr=False, eq=False)
class RealBranch(Displayed):
    """Real solutions of neighbouring members of a sweep that lie on one curve, between its folds.

    `FamilySolutions.branches` makes these. `branch["x"]` is the column of `points` for an unknown.

    Attributes
    ----------
    variables : tuple of str
        The names of the columns of `points`.
    parameter : str
        The name of the parameter that varies.
    values : numpy.ndarray
        Its values, increasing, of shape (n,).
    points : numpy.ndarray
        The solution at each value, of shape (n, variables), as the sweep lists it.
    members : numpy.ndarray
        The index in the sweep of each value.
    folds : numpy.ndarray
        A row (value, *point) for each end at which the branch turns into another one. These are
        estimates, without a certificate: about 8 digits of the value and 4 of the point.

    Examples
    --------
    >>> import zerolocus as zl
    >>> lower, upper = zl.Family("x^2 = a", parameters="a").solve([-1, 1, 4, 9]).branches()
    >>> upper
    <RealBranch: 3 points for a from 1 to 9, 1 fold>
    >>> upper.values.tolist(), upper["x"].tolist()
    ([1.0, 4.0, 9.0], [1.0, 2.0, 3.0])
    """

    variables: tuple[str, ...]
    parameter: str
    values: NDArray[np.float64]
    points: NDArray[np.float64]
    members: NDArray[np.int64]
    folds: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, variable: object) -> NDArray[np.float64]:
        """One unknown's values along the branch.

        Parameters
        ----------
        variable : str or symbol
            The unknown.

        Returns
        -------
        numpy.ndarray
            Its column of `points`.

        Raises
        ------
        KeyError
            If there is no such unknown.

        Examples
        --------
        >>> import zerolocus as zl
        >>> [line] = zl.Family("x = 2*a", parameters="a").solve([1, 2]).branches()
        >>> line["x"].tolist()
        [2.0, 4.0]
        """
        return self.points[:, Space(self.variables).place_of(variable)]

    def __repr__(self) -> str:
        span = f"{self.parameter} from {self.values[0]:.6g} to {self.values[-1]:.6g}"
        folds = f", {plural(len(self.folds), 'fold')}" * bool(len(self.folds))
        return f"<RealBranch: {plural(len(self), 'point')} for {span}{folds}>"
