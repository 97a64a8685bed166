from itertools import combinations
from typing import NamedTuple

import numba
import numpy as np
import pytest

from stockflow.advice.outcomes import new_outcomes
from stockflow.inference.nuts import new_record, new_scratch
from stockflow.model.workspace import new_workspace
from stockflow.references import OVERLAPPING, by_reference, prepared
from tests.model.random_stocks import RandomStock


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


@numba.njit(_nrt=False)
def through_rows(outer):
    row = outer.inner.cube[1, 0][1:]
    row[0] = 5.0
    outer.inner.cube[1, 0, 1] += 1
    outer.inner.flags[0] = True
    return row[0]


def test_a_slice_of_a_field_sees_what_is_written_to_the_field():
    outer = example(np.zeros((2, 3, 5)))
    assert through_rows(outer) == outer.inner.cube[1, 0, 1] == outer.inner.cube.sum() == 6
    assert outer.inner.flags.all()


def arrays_of(named, path=""):
    for name, value in named._asdict().items():
        if isinstance(value, tuple):
            yield from arrays_of(value, f"{path}{name}.")
        elif isinstance(value, np.ndarray) and not name.endswith(OVERLAPPING):
            yield path + name, value


@pytest.mark.parametrize("seed", range(5))
def test_no_array_that_kernels_write_overlaps_another(seed):
    model = RandomStock(seed).model
    written = (
        new_workspace(model.arrays),
        new_outcomes(model, 2),
        new_scratch(3),
        new_record(2, 3),
    )
    for named in written:
        for (name, one), (other_name, other) in combinations(arrays_of(named), 2):
            are_data = name.startswith("model.") and other_name.startswith("model.")
            assert are_data or not np.shares_memory(one, other), (name, other_name)
