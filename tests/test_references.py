from typing import NamedTuple

import numba
import numpy as np
import pytest

from stockflow.references import by_reference, prepared


class Inner(NamedTuple):
    cube: np.ndarray
    flags: np.ndarray
    is_on: bool


@by_reference
class Outer(NamedTuple):
    count: int
    inner: Inner
    factor: float
    result: np.ndarray


@numba.njit(_nrt=False)
def read(outer):
    outer.result[0] = outer.inner.cube[1, 2, 3] * outer.factor + outer.count
    return outer.inner.cube.shape, outer.inner.flags[1], outer.inner.is_on


def example(cube):
    return Outer(-7, Inner(cube, np.array([False, True]), False), 0.5, np.zeros(1))


@pytest.mark.parametrize("prepare", [prepared, lambda outer: outer], ids=["prepared", "plain"])
def test_compiled_code_reads_and_writes_every_kind_of_field(prepare):
    outer = example(np.arange(30.0).reshape(2, 3, 5))
    given = prepare(outer)
    assert read(given) == ((2, 3, 5), True, False)
    assert outer.result[0] == 28 * 0.5 - 7
    outer.inner.cube[1, 2, 3] = 100
    read(given)
    assert outer.result[0] == 43


def test_an_array_with_gaps_is_refused_and_not_misread():
    with pytest.raises(TypeError, match=r"Inner\.cube must be contiguous"):
        prepared(example(np.zeros((2, 3, 10))[:, :, ::2]))
