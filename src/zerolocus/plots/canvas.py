"""What a picture is drawn on: a whole figure, or axes that the user has made."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zerolocus.model.errors import InputError
from zerolocus.model.result import plural


class Canvas:
    """Hands out panels and places the legend. Given axes, it draws on nothing else."""

    def __init__(self, figure: Figure, given: Sequence[Axes] = ()) -> None:
        self.figure, self._given = figure, given
        self.used: list[Axes] = []

    @classmethod
    def of_axes(cls, axes: Any) -> "Canvas":
        """The canvas of one `Axes`, or of a list or an array of them."""
        given = np.ravel(np.array(axes, dtype=object)).tolist()
        if not given or not all(isinstance(own, Axes) for own in given):
            raise InputError("ax must be a matplotlib Axes, or a list of them")
        return cls(given[0].figure.figure, given)

    @property
    def is_whole(self) -> bool:
        """Whether the picture has the figure to itself."""
        return not self._given

    def panels(self, count: int = 1, columns: int = 1, is_stacked: bool = False) -> list[Axes]:
        """So many panels, row by row. Stacked ones share their horizontal axis."""
        if self._given and len(self._given) < count:
            raise InputError(
                f"this picture has {plural(count, 'panel')}: pass as many axes, or choose fewer "
                "unknowns with variables="
            )
        if self._given:
            self.used = list(self._given[:count])
        elif is_stacked:
            self.used = list(self.figure.subplots(count, sharex=True, squeeze=False)[:, 0])
        else:
            rows = -(-count // columns)
            self.used = [self.figure.add_subplot(rows, columns, k + 1) for k in range(count)]
        return self.used

    def legend(self, columns: int, handles: Sequence[Any] = (), title: str | None = None) -> None:
        """One entry for each label of the handles, or else of whatever the first panel holds."""
        named = {h.get_label(): h for h in handles or self.used[0].get_legend_handles_labels()[0]}
        entries = list(named.values()), list(map(str, named))
        if self._given and (named or title):
            self.used[0].legend(*entries, title=title)
        elif named or title:
            self.figure.legend(*entries, loc="outside lower center", ncols=columns, title=title)
