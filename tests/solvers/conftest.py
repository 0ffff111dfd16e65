import pytest

from zerolocus.solvers.modular_count import ModularCount
from zerolocus.solvers.other_engines import OtherEngines


@pytest.fixture
def switch_off(monkeypatch):
    """Turns off parts of `solve` by name, so that no other engine hides a fault of the rest."""
    from zerolocus.solvers.presolve import blocks, substitution

    parts = {
        "exact": [
            (OtherEngines, "exact"),
            (OtherEngines, "lift_multiple"),
            (OtherEngines, "substitution"),
            (OtherEngines, "rebuild_multiple"),
        ],
        "count": [(ModularCount, "count")],
        "monodromy": [(OtherEngines, "monodromy")],
        "presolve": [
            (OtherEngines, "split"),
            (blocks, "solve_by_blocks"),
            (substitution, "substituted"),
        ],
    }

    def switch(*names):
        for name in names:
            for owner, attribute in parts[name]:
                monkeypatch.setattr(owner, attribute, lambda *_: None)

    return switch


ENGINES = {
    "all engines": (),
    "no presolve": ("presolve",),
    "no exact solutions": ("exact", "presolve"),
    "homotopy alone": ("exact", "count", "presolve", "monodromy"),
}


@pytest.fixture(params=ENGINES)
def engines(request, switch_off):
    """Runs a test with every engine at hand, and then with ever fewer."""
    switch_off(*ENGINES[request.param])
    return request.param
