"""Calls from several threads, which share FLINT's precision; and time and memory limits."""

import threading
from concurrent.futures import ThreadPoolExecutor

import flint
import pytest

import zerolocus as zl
from zerolocus.model import budget
from zerolocus.model.precision import thread_safe, without_flint, working_precision
from zerolocus.model.run import Run, check_deadline

CALLS = [
    lambda: zl.solve("x^3 + y = 2; y^2 + x*y = 5", digits=200),
    lambda: zl.count_real("x^300 - 3*x^100 + y; y^7 - x^3 + 1/3"),
    lambda: zl.solve("x^5 + y = 2; y^4 + x = 5", digits=40),
    lambda: zl.parametrize("x^2 = 2; y^3 = x").solutions(digits=90),
]


def test_threads_get_the_answers_of_a_single_one():
    expected = [call().to_json() for call in CALLS]
    with flint.ctx.workprec(77):
        with ThreadPoolExecutor(4) as pool:
            answers = list(pool.map(lambda call: call().to_json(), CALLS * 10))
        assert flint.ctx.prec == 77
    assert answers == expected * 10


@pytest.mark.parametrize("in_kernel", [True, False])
def test_a_long_call_lets_a_short_one_pass_and_keeps_its_precision(in_kernel):
    seen = []
    short = threading.Thread(target=thread_safe(lambda: seen.append(flint.ctx.prec)))
    with working_precision(500):
        short.start()
        if in_kernel:
            with without_flint():
                short.join()
        while not seen:
            Run().check()
        assert (seen, flint.ctx.prec) == ([53], 500)
    short.join()


def test_arithmetic_without_a_run_heeds_the_deadline_of_its_own_call_only():
    @thread_safe
    def endless():
        Run.start(timeout=1e-3)
        while True:
            check_deadline()

    with pytest.raises(zl.TimeLimitError):
        endless()
    thread_safe(lambda: Run.start(timeout=1e-9))()
    assert thread_safe(check_deadline)() is None


def test_work_past_the_memory_that_is_left_is_refused(monkeypatch):
    monkeypatch.setattr(budget, "memory_left", lambda: 100 * 2**20)
    budget.check_memory("this", 99 * 2**20)
    with pytest.raises(zl.RefusalError, match="only 100 MiB"):
        budget.check_memory("this", 101 * 2**20)
