"""Local minima from descents: many starts, distinct ends, and a certificate for each."""

from collections.abc import Sequence

import numpy as np

from zerolocus.nonlinear.fitting.candidate import Standing
from zerolocus.nonlinear.fitting.descent import Ends, LocalDescent
from zerolocus.nonlinear.fitting.minima import Examiner
from zerolocus.nonlinear.fitting.objective import Objective
from zerolocus.nonlinear.intervals import Floats
from zerolocus.solvers.measured.findings import Findings

# Starts for one problem: as many as this many operations in each step pay for, within these ends.
_OPERATIONS, _STARTS = 2e5, (24, 256)
# A member of a family gets fewer. The search of boxes supplies what they miss.
_MEMBER_STARTS = 8
_STARTS_AT_ONCE = 4096
# So many distinct ends are certified, the best first, and so many failures are borne.
_ENDS_EXAMINED, _FAILURES = 64, 4
# Ends this close, relative to their size, are one; norms this close are equal.
_SAME_POINT, _SAME_NORM = 1e-4, 1e-8
# A valley is probed from starts this far away, relative to the point's size.
_PROBE = 0.05
# The best descent goes on for so many more rounds if it has not come to rest.
_CONTINUATIONS = 3
# A point this many times larger than every constant has run off. A norm below this may be noise.
_FAR, _NOISE = 1e5, 1e-10
# Only a coordinate beyond this can lie on a plateau.
_PLATEAU = 3


class LocalSearch:
    """Adds local minima to findings."""

    def __init__(self, objective: Objective, examiner: Examiner) -> None:
        self._objective, self._examiner, self._descent = (
            objective,
            examiner,
            LocalDescent(objective),
        )

    def _generator(self, purpose: str) -> np.random.Generator:
        """The same for each member, so that a row's answer does not depend on the other rows."""
        return np.random.default_rng(self._objective.run.random(purpose).getrandbits(64))

    def from_random_starts(self, members: Sequence[Findings]) -> None:
        """Descend from seeded starts of all sizes, and keep what is found."""
        count = int(np.clip(_OPERATIONS / self._descent.cost, *_STARTS))
        count = _MEMBER_STARTS if self._objective.parameters or self._objective.is_convex else count
        starts = [self._descent.starts(count, m.floats, self._generator("starts")) for m in members]
        self.from_starts(members, starts)

    def from_starts(self, members: Sequence[Findings], starts: Sequence[Floats]) -> list[bool]:
        """Returns whether each member gained a point. All have equally many starts."""
        gains, count = [], len(starts[0]) if starts else 1
        size = max(_STARTS_AT_ONCE // count, 1)
        for first in range(0, len(members), size):
            batch = members[first : first + size]
            parameters = np.repeat([findings.floats for findings in batch], count, axis=0)
            ends = self._descent.ends(np.vstack(starts[first : first + size]), parameters)
            for k, findings in enumerate(batch):
                own = Ends._make(part[k * count : (k + 1) * count] for part in ends)
                gains.append(self._take(findings, own))
        return gains

    def _take(self, findings: Findings, ends: Ends) -> bool:
        seen = [c.point for c in findings.critical if c.proof]
        examined, failures, has_gained = 0, 0, False
        for k in np.argsort(ends.norms, kind="stable"):
            point, norm = ends.points[k], ends.norms[k]
            if norm == np.inf or examined == _ENDS_EXAMINED:
                break
            is_hopeless = examined and (not ends.is_at_rest[k] or failures >= _FAILURES)
            if is_hopeless or any(_are_close(point, other) for other in seen):
                continue
            seen.append(point)
            if not ends.is_at_rest[k]:
                point = self._continued(point, findings)
            examined += 1
            found = self._examiner.near(point, findings.values)
            if found.proof:
                has_gained |= findings.add(found, self._examiner)
                seen.append(found.point)
                continue
            failures += 1
            if not found.total.is_finite():
                continue
            # An end just outside a constraint is as good a guess as one just inside.
            found.standing = Standing.UNDECIDED
            bar = float(findings.rough[0].total) if findings.rough else np.inf
            if float(found.total) < bar * (1 - _SAME_NORM) - 1e-40:
                findings.rough = [found]
                findings.is_running_off = self._falls_outwards(found.point, findings)
                has_gained |= bool(findings.best_rough)
            elif float(found.total) <= bar * (1 + _SAME_NORM) + 1e-40:
                is_new = not any(_are_close(found.point, c.point) for c in findings.rough)
                findings.rough += [found] * is_new
                has_gained |= is_new and bool(findings.best_rough)
        return has_gained

    def _continued(self, point: Floats, findings: Findings) -> Floats:
        """The end of a descent that was cut short."""
        for _ in range(_CONTINUATIONS):
            ends = self._descent.ends(point[None], findings.floats[None])
            point = ends.points[0] if ends.norms[0] < np.inf else point
            if ends.is_at_rest[0]:
                break
        return point

    def _falls_outwards(self, point: Floats, findings: Findings) -> bool:
        """Whether the point is far beyond the data, or better ones lie much further out."""
        size = np.abs(point).max()
        if size > _FAR * self._descent.extent(findings.floats):
            return True
        # Arb sees the fall of 1 + exp(x) long after doubles have stopped.
        here = self._examiner.at(point.tolist(), findings.values).total
        for doubled in (point * (1 + np.eye(len(point))))[np.abs(point) > _PLATEAU]:
            there = self._examiner.at(doubled.tolist(), findings.values)
            if there.is_feasible and there.total < here and there.total > here * (1 - _SAME_NORM):
                return True
        starts = point * np.array([[1], [2], [8]])
        ends = self._descent.ends(starts, np.repeat([findings.floats], len(starts), axis=0))
        [own] = self._descent.norms(point[None], findings.floats)
        is_further = np.abs(ends.points).max(axis=1) > max(1.2 * size, 1)
        # Along a valley of zeros the norms are rounding noise, which rises and falls at random.
        is_lower = ends.norms < own * (1 - _SAME_NORM if own > _NOISE else _NOISE)
        return bool((is_further & is_lower).any())

    def is_in_valley(self, findings: Findings, point: Floats) -> bool:
        """Whether descents from around the point end at other points that are just as good."""
        scale = np.abs(point) + max(float(np.abs(point).max()), 1e-2) / 10
        shifts = _PROBE * scale * self._generator("valley").normal(size=(4, len(point)))
        starts = np.vstack([point, point + shifts, point - shifts])
        ends = self._descent.ends(starts, np.repeat([findings.floats], len(starts), axis=0))
        before = self._descent.norms(starts, findings.floats)
        gap = np.nanmax(before[1:] - ends.norms[0], initial=0)
        is_level = ends.norms <= ends.norms[0] * (1 + 1e-13) + 1e-6 * gap
        distances = (np.abs(ends.points - ends.points[0]) / scale).max(axis=1)
        return bool((is_level & (distances > _PROBE / 20)).sum() >= 2)


def _are_close(point: Floats, other: Floats) -> bool:
    size = np.abs(point) + 1e-3 * np.abs(point).max() + 1e-6
    return bool((np.abs(point - other) <= _SAME_POINT * size).all())
