from typing import NamedTuple

import numba
import numpy as np
import pytest

from stockflow.compilation import OPTIONS
from stockflow.lanes import (
    blocks,
    blocks_backwards,
    exp,
    is_any_below,
    log,
    moved_down,
    moved_up,
    total,
    zeros,
)
from stockflow.padding import ByAge, Padded, with_padding
from stockflow.references import by_reference, prepared

compiled = numba.njit(_nrt=False, **OPTIONS)


@by_reference
class Rows(NamedTuple):
    given: ByAge
    found: ByAge
    other: Padded


def rows_of(*given):
    return with_padding(Rows(np.array(given, float), np.zeros((2, len(given[0]))), np.zeros(1)))


@compiled
def exp_and_log(rows):
    for a in blocks(rows.given.shape[1]):
        rows.found[0, a], rows.found[1, a] = exp(rows.given[0, a]), log(rows.given[1, a])


def test_exp_and_log_are_within_three_units_in_the_last_place_of_the_c_library():
    random = np.random.default_rng(0)
    powers = np.concatenate([random.uniform(-size, size, 20_000) for size in (1e-9, 0.5, 5, 699)])
    rows = rows_of(powers, np.exp(powers))
    exp_and_log(rows)
    np.testing.assert_array_max_ulp(rows.found, [np.exp(powers), np.log(np.exp(powers))], 3)


@pytest.mark.parametrize("odd", [0, -1, 5e-324, 709.5, -740, 800, -800, np.inf, -np.inf, np.nan])
def test_an_extreme_argument_gives_what_the_c_library_does_and_spares_its_neighbours(odd):
    given = [1, 2, odd, 0.5]
    rows = rows_of(given, given)
    exp_and_log(rows)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(rows.found, [np.exp(given), np.log(given)], rtol=1e-15)


def shift_and_sum(rows):
    count, before, after, summed, is_low = rows.given.shape[1], zeros(), zeros(), zeros(), False
    for a in blocks(count):
        rows.found[0, a], before = moved_up(rows.given[0, a], before), rows.given[0, a]
        summed += -rows.given[0, a] * (1 - rows.given[0][a]) / 2
        is_low |= is_any_below(-rows.given[0, a], -8.5)
    for a in blocks_backwards(count):
        rows.found[1, a], after = moved_down(rows.given[0, a], after), rows.given[0, a]
    return total(summed), is_low


@pytest.mark.parametrize("run", [shift_and_sum, compiled(shift_and_sum)], ids=["plain", "compiled"])
@pytest.mark.parametrize("count", [1, 3, 4, 5, 8, 9, 11])
def test_blocks_cover_a_row_of_any_length(run, count):
    rows = rows_of(np.arange(1, count + 1))
    # The sum of the triangular numbers.
    assert run(rows) == ((count - 1) * count * (count + 1) / 6, count > 8)
    assert rows.found.tolist() == [list(range(count)), [*range(2, count + 1), 0]]


@pytest.mark.parametrize(
    "spoil", [np.copy, lambda given: given[:, :3], lambda given: given[::2], np.transpose]
)
def test_an_array_that_is_not_padded_is_refused(spoil):
    rows = rows_of(*np.ones((4, 4)))
    with pytest.raises(TypeError, match=r"Rows\.given must be padded"):
        prepared(rows._replace(given=spoil(rows.given)))


def test_arrays_that_disagree_on_their_axis_are_refused():
    with pytest.raises(TypeError, match=r"Rows\.found differs in its ages"):
        prepared(with_padding(Rows(np.zeros((2, 5)), np.zeros((2, 6)), np.zeros(1))))


def test_a_kernel_cannot_slice_a_padded_array():
    with pytest.raises(TypeError, match=r"cannot slice Rows\.given"):
        compiled(lambda rows: rows.given[:, 0][1])(rows_of([1, 2], [3, 4]))
