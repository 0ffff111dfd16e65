"""`print(result)`."""

import zerolocus as zl


def test_a_long_table_is_cut_with_a_hint_for_python():
    assert str(zl.solve("x^30 - 2")).endswith("... and 10 more; to_pandas() lists them")


def test_a_stored_answer_prints_the_same():
    for result in (
        zl.solve("x = 1; x = 2"),
        zl.decompose("x*y"),
        zl.eliminate("x^2 = 2", form="x"),
    ):
        assert str(zl.load(result.to_json())) == str(result)
    assert "T^2 - 2" in str(result)
