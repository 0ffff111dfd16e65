"""One curve of a bifurcation diagram."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from zerolocus.model.result import Displayed, plural
from zerolocus.model.solution import Space

End = Literal["last member", "fold", "pitchfork", "pole", "boundary", "undecided"]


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
    ends : (str, str)
        Why it goes no further, at its lower and at its upper end:

        - "last member": the sweep ends.
        - "fold": the curve turns back, into another branch.
        - "pitchfork": it turns back at a point where another curve crosses.
        - "pole": an unknown becomes infinite.
        - "boundary": the next member does not list the solution, as when it is no longer positive;
          or a function's domain ends.
        - "undecided": it could not be followed, and may go on as another branch. That happens at
          a cusp, on a multiple curve, and beside a `partial` member.
    limits : numpy.ndarray
        For each end a row (value, *point) with the place where the curve stops, and NaN for what is
        unknown or infinite. These have no certificate.

    Examples
    --------
    >>> import zerolocus as zl
    >>> lower, upper = zl.Family("x^2 = a", parameters="a").solve([-1, 1, 4, 9]).branches()
    >>> upper
    <RealBranch: 3 points for a from 1 to 9, 1 fold>
    >>> upper.values.tolist(), upper["x"].tolist()
    ([1.0, 4.0, 9.0], [1.0, 2.0, 3.0])
    >>> upper.ends
    ('fold', 'last member')
    """

    variables: tuple[str, ...]
    parameter: str
    values: NDArray[np.float64]
    points: NDArray[np.float64]
    members: NDArray[np.int64]
    ends: tuple[End, End]
    limits: NDArray[np.float64]

    @property
    def folds(self) -> NDArray[np.float64]:
        """The rows (value, *point) of `limits` at which the branch ends in a fold."""
        return self.limits[[end == "fold" for end in self.ends]]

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
        names = [f"{end} end" if end == "undecided" else end for end in self.ends]
        counts = {
            name: names.count(name) for name in names if name not in ("last member", "boundary")
        }
        ends = "".join(f", {plural(count, name)}" for name, count in counts.items())
        return f"<RealBranch: {plural(len(self), 'point')} for {span}{ends}>"
