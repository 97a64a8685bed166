import pytest

from stockflow.errors import InputError


def test_a_grid_past_the_limit_is_refused_before_it_is_built(load):
    axes = "".join(f"  axis_{number}: {{low: {{}}, high: {{}}}}\n" for number in range(30))
    with pytest.raises(InputError, match=f"{2**30} scenarios. Keep to 20000 or fewer"):
        load(f"scenarios:\n{axes}")
