"""Blocks of a family's members, solved here or each as a whole on a cluster's worker."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from zerolocus.homotopy.parameter import Members, ParameterHomotopy
from zerolocus.homotopy.tracking import Points
from zerolocus.model.run import Run
from zerolocus.model.tasks import Arrays

# Fewer blocks would leave most workers idle, so their paths are shared out instead.
_LEAST_BLOCKS = 4


def solved_blocks(
    homotopy: ParameterHomotopy,
    blocks: Iterable[Points],
    count: int,
    prove: bool,
    run: Run,
    poll: Callable[[], None],
) -> Iterator[tuple[int, Members]]:
    """The number and the roots of each of about `count` blocks of values, in any order.

    A checkpoint keeps batches of paths, so with one the caller still starts the paths itself.
    """
    dispatcher = run.dispatcher
    if dispatcher is None or dispatcher.has_checkpoint or count < _LEAST_BLOCKS:
        for number, exact in enumerate(blocks):
            poll()
            yield number, homotopy.solve(exact, run, prove)
        return
    job = _MembersJob(homotopy, run.seed, prove)
    for number, arrays in dispatcher.results(job, blocks, run.threads, poll):
        # Arrays that have travelled may be read-only.
        yield number, Members(**arrays | {"good": arrays["good"].copy()})


@dataclass(frozen=True)
class _MembersJob:
    """The `model.tasks.Job` of starting, tracking, mending and certifying a block's paths."""

    homotopy: ParameterHomotopy
    seed: int
    prove: bool

    is_stored_whole = False

    def record(self, batch: Points) -> None:
        return None

    def perform(
        self, batch: Points, stored: Arrays | None, threads: int, poll: Callable[[], None]
    ) -> Arrays:
        return vars(self.homotopy.solve(batch, Run(self.seed, threads), self.prove))
