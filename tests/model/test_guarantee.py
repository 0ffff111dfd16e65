import pytest

from zerolocus import Guarantee


def test_guarantees_are_ordered_by_strength():
    names = ["partial", "numerical", "conditional", "probable", "proved"]
    assert sorted(Guarantee) == names
    assert max(Guarantee) is Guarantee.PROVED
    assert not Guarantee.PARTIAL >= Guarantee.NUMERICAL


def test_a_name_compares_as_its_guarantee_on_either_side():
    weak, name = Guarantee.PARTIAL, "numerical"
    assert weak < name
    assert name > weak
    with pytest.raises(TypeError):
        assert weak < "certain"
