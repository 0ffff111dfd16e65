"""From the roots of a generic member to the certified roots of the user's own."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from zerolocus.homotopy.attempt import Attempt
from zerolocus.homotopy.family_tape import family_tape
from zerolocus.homotopy.monodromy.member_roots import MemberRoots
from zerolocus.homotopy.monodromy.segments import follow
from zerolocus.homotopy.monodromy.square_family import SquareFamily
from zerolocus.homotopy.monodromy.symmetry import SymmetryGroup
from zerolocus.homotopy.neighbours import is_shared
from zerolocus.homotopy.roots import CertifiedRoots, certify_points
from zerolocus.homotopy.settings import Settings, Status
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.starts.linear_products import Start
from zerolocus.homotopy.tape import double_double
from zerolocus.homotopy.tracking import Flags, Homotopy, Indices, Paths, resume, track
from zerolocus.model.builder import Value
from zerolocus.model.run import Run
from zerolocus.model.written import Written, WrittenBuilder

_PLAIN = Settings(divergence_size=1e30, least_time=1e-30, max_steps=400)
# For paths that end at no root of their own: shorter steps, then relative to tiny coordinates too.
_RETRIES = (
    replace(_PLAIN, caution=8, max_steps=1_000),
    replace(_PLAIN, caution=8, max_steps=1_000, torus=True, divergence_size=1e140),
    replace(_PLAIN, caution=8, max_steps=600, limbs=2),
)
# A step in quad-double costs a whole path in doubles, and a path that needs more is crawling.
_QUAD_STEPS = 120
# When more than so many paths and this share fail, the member is special. Most of them then diverge
# or turn singular, and more care goes only to those that show no sign of it.
_FEW_FAILURES, _FEW_FAILURES_SHARE = 16, 0.005
# Those signs: a path has come within this time of its end, or has grown for so many decades.
_LATE_TIME, _LATE_DECADES = 1e-8, 2
# A parameter larger than this is approached geometrically first: a segment would lose its start.
GROWTH = 16
_LARGEST = 1e150
# A diverging path must grow larger than the longest coefficient by so many bits.
_SPARE_FAR_BITS = 20


class Landing:
    """The paths from one generic member to the user's, which may be fed as its roots are found.

    `roots` are certified against the user's exact values, and satisfy the conditions.
    """

    def __init__(self, family: SquareFamily, generic: MemberRoots, is_real: bool, run: Run) -> None:
        self.family, self.generic, self._is_real, self.run = family, generic, is_real, run
        n = family.unknowns
        self.roots = CertifiedRoots.none(n)
        self.root_of_path: Indices = np.zeros(0, dtype=np.int64)
        """For each of `starts`, the number of the root at which its path ends, or -1."""
        self._ended_late: Flags = np.zeros(0, dtype=bool)
        self._taken, self._retried = 0, 0
        self._unknown = MemberRoots(generic.parameters, n, SymmetryGroup(n))
        self.origins = Paths.starting_at(self._unknown.high)
        """The generic roots, with the orbits of the symmetries written out."""
        self.starts = self.origins
        """The same roots where `homotopy` begins, after the parameters have grown."""
        with np.errstate(all="ignore"):
            values = np.array([double_double(v)[0] for v in family.values], dtype=complex)
            sizes = np.minimum(np.abs(values), _LARGEST)
        self.powers: Indices = (np.log(np.maximum(sizes, 1)) / np.log(GROWTH)).astype(np.int64)
        """First each parameter is multiplied by this power of a factor that rises to GROWTH."""
        self._growth = float(GROWTH) ** self.powers
        self.written = _about_values(family)
        """The family, with the user's values at 0."""
        slope = generic.parameters * self._growth - values
        tape = family_tape(self.written, n)
        self.homotopy = Homotopy(tape, np.zeros((1, len(values)), dtype=complex), slope[np.newaxis])

    @property
    def waiting(self) -> int:
        """How many orbits of the generic member have not been carried yet."""
        return len(self.generic) - self._taken

    @property
    def open(self) -> Flags:
        """The paths that have no root to themselves."""
        return (self.root_of_path < 0) | is_shared(self.root_of_path + 1)

    def carry(self) -> None:
        """Follow one path of each waiting orbit, and certify its end and the images of that."""
        if not self.waiting:
            return
        group, n = self.generic.group, self.family.unknowns
        paths = self.generic.paths(np.arange(self._taken, len(self.generic)))
        taken = len(self.generic)

        def images(some: Paths) -> Paths:
            result = some[np.repeat(np.arange(len(some)), len(group))]
            result.high, result.low = (
                np.ascontiguousarray(group.images(a).reshape(-1, n)) for a in (some.high, some.low)
            )
            return result

        orbits = images(paths)
        distinct = np.sort(np.unique(self._unknown.places(orbits.high), return_index=True)[1])
        self._approach(paths)
        starts = images(paths)[distinct]
        self._follow(paths, _PLAIN)
        ends = images(paths)[distinct]
        places = self._certify(ends)
        self._ended_late = np.concatenate([self._ended_late, _is_late(ends)])
        self._taken, self.root_of_path = taken, np.concatenate([self.root_of_path, places])
        self.origins, self.starts = (
            _joined(self.origins, orbits[distinct]),
            _joined(self.starts, starts),
        )

    def finish(self) -> None:
        """Carry what waits, retry the open paths once, and add missing conjugates."""
        self.carry()
        is_new = np.arange(len(self.starts)) >= self._retried
        for settings in _RETRIES:
            again = self.open
            if not _are_few(again):
                again &= ~self._ended_late | (self.root_of_path >= 0)
            if not (again & is_new).any():
                break
            paths = self.starts[again]
            self._follow(paths, settings)
            places = self._certify(paths)
            self.root_of_path[again] = np.where(places < 0, self.root_of_path[again], places)
            self._ended_late[again] = _is_late(paths)
        self._retried = len(self.starts)
        self.add_conjugates()

    def add_conjugates(self) -> None:
        """A real system has the conjugate of each root. One that was missing shows a lost root."""
        if self._is_real and len(roots := self.roots[~self.roots.real]):
            conjugates = replace(roots, high=roots.high.conj(), low=roots.low.conj())
            self.roots = self.roots.merged(conjugates)[0]

    def _approach(self, paths: Paths) -> None:
        """Move the roots to a generic member whose parameters are as large as the user's."""
        if (self._growth > 1).any():
            target = (self.generic.parameters * self._growth)[np.newaxis]
            rates = np.log(self._growth).astype(complex)[np.newaxis]
            homotopy = Homotopy(self.family.tape, target, rates, exponential=True)
            follow(homotopy, paths, self.run, Settings(caution=4, max_steps=2_000))
            paths.reports[:] = Paths.starting_at(paths.high).reports

    def _follow(self, paths: Paths, settings: Settings) -> None:
        """In doubles; then in more precision for the paths that stall."""
        track(self.homotopy, paths, settings, self.run)
        if settings.limbs == 1:
            hard = _lack_precision(paths, 1) | paths.having(Status.EXHAUSTED)
            resume(self.homotopy, paths, hard, replace(settings, limbs=2), self.run)
        hard = _lack_precision(paths, 2)
        if settings is not _PLAIN or not _are_few(hard):
            hard &= ~_is_late(paths)
        quad = replace(settings, limbs=4, max_steps=_QUAD_STEPS)
        resume(self.homotopy, paths, hard, quad, self.run)

    def _certify(self, paths: Paths) -> Indices:
        """The root that each path has reached, or -1."""
        arrived = np.flatnonzero(paths.having(Status.REACHED))
        zeros = np.zeros((len(arrived), 2 * len(self.family.values)), dtype=complex)
        high, low = paths.high[arrived], paths.low[arrived]
        found, proved = certify_points(
            self.homotopy.tape, high, low, self._is_real, self.run, zeros
        )
        places = np.full(len(paths), -1)
        if proved.any():
            self.roots, places[arrived[proved]] = self.roots.merged(found[proved])
        return places


class LandingAttempt(Attempt):
    """Some of a landing's paths, followed again with the care that a search takes."""

    def __init__(self, system: SquareSystem, starts: Paths, homotopy: Homotopy, run: Run) -> None:
        self._starts = starts
        start = Start(lambda _: [], len(starts), starts.high.__getitem__)
        super().__init__(system, start, True, run, homotopy)
        self.has_own_polytopes = True

    def _origin(self, chosen: Flags) -> Paths:
        return self._starts[chosen]

    @property
    def _far_bits(self) -> int:
        """The data themselves move, so a path turns when t is their distance from special ones.

        The horizon covers that. The size need only pass the roots that one cancellation makes.
        """
        return min(super()._far_bits, self._system.height + _SPARE_FAR_BITS)


def _lack_precision(paths: Paths, limbs: int) -> Flags:
    is_rough = paths.having(Status.REACHED) & (paths.condition > 1e10**limbs)
    return paths.having(Status.STALLED) | is_rough


def _are_few(failed: Flags) -> bool:
    return bool(failed.sum() <= _FEW_FAILURES + _FEW_FAILURES_SHARE * len(failed))


def _is_late(paths: Paths) -> Flags:
    return (paths.time < _LATE_TIME) | (paths.growth_decades >= _LATE_DECADES)


def _joined(first: Paths, second: Paths) -> Paths:
    return Paths(
        *map(np.concatenate, zip(vars(first).values(), vars(second).values(), strict=True))
    )


def _about_values(family: SquareFamily) -> Written:
    """The family with value + q in place of each parameter. The tape holds the values to 60 digits,
    where a parameter of the kernel has 16, and ill-conditioned roots need them.
    """
    builder, n = WrittenBuilder(), family.unknowns
    symbols = builder.new_inputs(family.written.symbol_count)
    moved = [builder.add([Value(v), q]) for v, q in zip(family.values, symbols[n:], strict=True)]
    values = family.written.evaluate(builder, symbols[:n] + moved, builder.functions)
    return builder.written(symbols, values.equations, (), values.nonzero)
